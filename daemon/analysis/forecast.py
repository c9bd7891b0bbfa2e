"""The forecast of a scenario: theory's predictions, less those that its own events make void."""

from gmplsd.daemon.analysis.cuts import conditions_of
from gmplsd.daemon.scenario.actions import Action, Connect, Cut, Disconnect, Flap, Operate, Repair
from gmplsd.daemon.scenario.model import Scenario
from gmplsd.metrics.prediction import TRAFFIC_NOTES, Forecast
from gmplsd.metrics.theory import predict
from gmplsd.topology.layout import Layout, Placement
from gmplsd.topology.progress import phase


@phase("Predicting")
def forecast(scenario: Scenario, layout: Layout) -> Forecast:
    """The predictions that a long run of the scenario can be compared with."""
    network, actions = scenario.network, [event.action for event in scenario.events]
    disturbed = {
        name
        for name, placement in layout.placements.items()
        if not network.failures.random
        or any(_disturbs(scenario, action, placement) for action in actions)
    }
    found = predict(
        network,
        scenario.services,
        layout,
        scenario.timing,
        scenario.attempts,
        disturbed=disturbed,
        retransmit=conditions_of(scenario).retransmit,
    )
    for action in actions:
        if isinstance(action, Connect):
            found.classes.pop(action.connection.service.name, None)
    if actions:
        found.rates.clear()
        for service in (each for flow in scenario.services.traffic for each in flow.classes):
            found.classes.pop(service.name, None)
    if disturbed and not network.failures.random:
        kept = [note for note in found.notes if note in TRAFFIC_NOTES]
        found.notes = ["Random failures are off, so no connection's figures are predicted.", *kept]
    return found


def _disturbs(scenario: Scenario, action: Action, placement: Placement) -> bool:
    """Whether an action bears on a connection directly. Its rivals are found from there."""
    connection, traits = placement.connection, placement.connection.traits
    anywhere = traits.reroutes or connection.policy.blocked == "reroute"
    match action:
        case Cut(risks=risks):
            pass
        case Flap(risk=risk) | Repair(risk=risk):
            risks = (risk,)
        case Operate(target=target) | Disconnect(connection=target):
            return target in (connection.id, connection.group)
        case Connect(connection=newcomer):
            joins = newcomer.group is not None and newcomer.group in (
                connection.id,
                connection.group,
            )
            shares = newcomer.protection is connection.protection or newcomer.traits.chooses
            replaces = newcomer.id == connection.id
            return replaces or joins or (shares and traits.pooled)
        case _:  # a fault of the control plane leaves lit paths lit, but hinders recovery
            return traits.protected or traits.extra
    struck = {link for risk in risks for link in scenario.network.links_of[risk]}
    return anywhere or not struck.isdisjoint(placement.links)
