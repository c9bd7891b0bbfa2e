"""The blocking of dynamic traffic: exact on one link, and approximate in a network."""

from collections import defaultdict

from gmplsd.metrics.prediction import SETUP_BY_PLUGIN, SETUP_TOO_LARGE, Forecast, Prediction
from gmplsd.metrics.theory.bounded import Bounded, weighted_mean
from gmplsd.metrics.theory.inputs import ModelInputs
from gmplsd.metrics.theory.traffic.offers import Blocking, rate_shares
from gmplsd.metrics.theory.traffic.one_link import one_link_blocking
from gmplsd.metrics.theory.traffic.reduced_load import approximate_blocking
from gmplsd.topology.equipment import Equipment
from gmplsd.topology.modulation import rate_name
from gmplsd.topology.routing.assignments import ASSIGNMENT
from gmplsd.topology.routing.plugins import routed_by_plugin
from gmplsd.topology.services import Services


def predict_traffic(
    forecast: Forecast, inputs: ModelInputs, services: Services, equipment: Equipment
) -> None:
    """Add the set-up blocking of each class, if a model covers all the traffic."""
    if routed_by_plugin(services.routing):
        forecast.notes.append(SETUP_BY_PLUGIN)
        return
    if not _is_modelled(inputs, services, equipment):
        return
    blocking = one_link_blocking(inputs, services, equipment)
    if blocking is None and ASSIGNMENT.find(services.routing.assignment).built_in:
        blocking = approximate_blocking(inputs, services)
        forecast.notes += [] if blocking else [SETUP_TOO_LARGE]
    if blocking:
        _by_class(forecast, blocking, services)


def _is_modelled(inputs: ModelInputs, services: Services, equipment: Equipment) -> bool:
    """Whether each request is one lightpath that no queue holds up, and all are one-way or none."""
    flows = services.traffic
    if inputs.network.externals or any(flow.traits.planned for flow in flows):
        return False
    ends = {node for flow in flows for pair in flow.pairs for node in pair}
    return len({flow.one_way for flow in flows}) == 1 and not equipment.queues_at(ends)


def _by_class(forecast: Forecast, blocking: Blocking, services: Services) -> None:
    def mean(terms: list[tuple[float, Bounded]]) -> Prediction:
        found = weighted_mean([(Bounded.exactly(weight), share) for weight, share in terms])
        low, high = (None, None) if blocking.approximate else (found.low, found.high)
        return Prediction(found.value, low, high, blocking.model)

    # By class: each rate, with how often it arrives and its blocking
    offers: defaultdict[str, list[tuple[float, float, Bounded]]] = defaultdict(list)
    for place, flow in enumerate(services.traffic):
        for service in flow.classes:
            for rate, share in rate_shares(flow).items():
                arrivals = flow.erlangs / flow.holding * share / len(flow.classes)
                offers[service.name].append((rate, arrivals, blocking.shares[place, rate]))
    for name, offered in offers.items():
        forecast.classes[name] = {"setup_blocking": mean([each[1:] for each in offered])}
    for name, rates in services.mixed_rates().items():
        by_volume = [(rate * arrivals, share) for rate, arrivals, share in offers[name]]
        forecast.classes[name]["bandwidth_blocking"] = mean(by_volume)
        forecast.rates[name] = {
            rate_name(rate): mean([each[1:] for each in offers[name] if each[0] == rate])
            for rate in rates
        }
