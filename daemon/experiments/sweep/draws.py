"""Whether two scenarios meet the same failures and requests when they have the same seed.

Each risk has a random stream of its own, named by its id. So the order of the links does not
matter, and one more link moves no other's failures.
"""

from typing import Literal, NamedTuple

from gmplsd.daemon.scenario import Scenario
from gmplsd.topology.failures import NEVER, Rates, Risk
from gmplsd.topology.names import sample

Overlap = Literal["all", "some", "none"]
"""How many of their failures and requests two points have in common."""


class Likeness(NamedTuple):
    """The overlap of two points and, unless it is `all`, why."""

    overlap: Overlap
    reason: str = ""


class Draws:
    """All that decides when a scenario's faults and requests come, apart from the seed."""

    def __init__(self, scenario: Scenario) -> None:
        network, services = scenario.network, scenario.services
        self._risks: dict[Risk, Rates] = {
            risk: rates
            for risk, links in network.links_of.items()
            if network.failures.random and links and (rates := network.rates(risk)).mttf != NEVER
        }
        self._ends = {Risk("link", name): {k.a, k.b} for name, k in network.links.items()}
        self._repair, self._repeat = network.failures.repair, network.failures.repeat
        self._clears = "clear" in {
            *(connection.policy.blocked for connection in services.connections),
            *(flow.policy.blocked for flow in services.traffic),
        }
        self._traffic = [
            (flow.pairs, len(flow.classes), flow.erlangs, flow.holding, bool(flow.rates))
            for flow in services.traffic
        ]
        self._events, self._duration = scenario.events, scenario.duration

    def likeness(self, first: "Draws") -> Likeness:
        """How far these are the first point's."""
        common = [risk for risk in self._risks if risk in first._risks]
        alone = sorted(self._risks.keys() ^ first._risks.keys())
        other_rates = [risk for risk in common if self._risks[risk] != first._risks[risk]]
        moved = [risk for risk in common if self._ends.get(risk) != first._ends.get(risk)]
        other_law = bool(common) and self._repair != first._repair
        reasons = {
            "repair times have another law": other_law,
            f"the failure or repair rates differ for {_named(other_rates)}": other_rates,
            f"the ends differ for {_named(moved)}": moved,
            f"only one of the two has failures of {_named(alone)}": alone,
            "faults repeat in only one": common and self._repeat != first._repeat,
            "`blocked: clear` cuts repairs short": common and (self._clears or first._clears),
            "the dynamic traffic differs": self._traffic != first._traffic,
            "the scripted events differ": self._events != first._events,
            "the durations differ": self._duration != first._duration,
        }
        if not (found := [reason for reason, holds in reasons.items() if holds]):
            return Likeness("all")
        shared = (
            not other_law and len(common) > len({*other_rates, *moved}),
            any(a == b for a, b in zip(self._traffic, first._traffic, strict=False)),
            any(event in first._events for event in self._events),
        )
        return Likeness("some" if any(shared) else "none", "; ".join(found))


def _named(risks: list[Risk]) -> str:
    return sample([f"{risk.kind} {risk.id}" for risk in risks], 3)
