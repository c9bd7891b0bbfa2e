"""What theory says of a scenario's promises in the long run, connection by connection."""

from dataclasses import replace
from functools import cached_property

from gmplsd.daemon.analysis.forecast import forecast
from gmplsd.daemon.analysis.provision import TheoryBounds, provision
from gmplsd.daemon.scenario.model import Scenario
from gmplsd.metrics.judgements import Standing
from gmplsd.metrics.measurement.standings import allowance, proven_standing
from gmplsd.metrics.prediction import Prediction
from gmplsd.topology.provisioning.promises import in_time
from gmplsd.topology.services import Connection


def long_run(scenario: Scenario) -> Scenario:
    """A scenario under its random failures alone, which is what a design is judged by."""
    network = scenario.network
    failures = replace(network.failures, random=True)
    return replace(scenario, network=replace(network, failures=failures), events=())


def long_run_notes(scenario: Scenario) -> list[str]:
    """What `long_run` leaves out or puts in, for its user to know."""
    notes = []
    if scenario.events:
        notes.append("The scripted events are left out: the figures are for random failures.")
    if not scenario.network.failures.random:
        notes.append("Random failures are off in the scenario, but are taken to be on here.")
    return notes


def allowed_of(connection: Connection) -> float:
    """The most unavailability that keeps a connection's promise, if it has one."""
    promised = connection.service.availability
    return 1.0 if promised is None else allowance(promised)


class Assessment:
    """A scenario's layout and forecast, and the promises that they do not show to be kept."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.layout = provision(scenario).layout
        self.forecast = forecast(scenario, self.layout)
        self.bounds = TheoryBounds(scenario)

    def unavailability(self, name: str) -> Prediction | None:
        """A connection's predicted unavailability, if it has a model."""
        return self.forecast.connections.get(name, {}).get("unavailability")

    def standing(self, connection: Connection) -> Standing | None:
        """The standing of its availability, if one is promised."""
        if (promised := connection.service.availability) is None:
            return None
        if connection.id in self.layout.refused:
            return "missed"
        return proven_standing(promised, self.unavailability(connection.id))

    @cached_property
    def late(self) -> set[str]:
        """The connections that some recovery may keep dark for longer than their limit."""
        placements = self.layout.placements
        slow = {name for name, one in placements.items() if not in_time(self.bounds, one)}
        queued = self.bounds.may_be_late(self.layout, self.scenario.network.links)
        return slow | queued | set(self.forecast.late)

    @cached_property
    def wanting(self) -> list[Connection]:
        """The connections that are refused, or not shown to keep their promises, as asked for."""
        return [
            one
            for one in self.scenario.services.connections
            if one.id in self.layout.refused
            or one.id in self.late
            or self.standing(one) not in ("kept", None)
        ]
