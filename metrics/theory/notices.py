"""Notice times: how long the ingress takes to hear of a failure or a repair, in ns."""

from collections.abc import Iterator

from gmplsd.metrics.theory.inputs import ModelInputs
from gmplsd.metrics.theory.masks import bits
from gmplsd.topology.network import Network, Route
from gmplsd.topology.timing import Timing


def failure_notices(network: Network, route: Route, timing: Timing) -> Iterator[int]:
    """For each link of a route, the time from its failure until the ingress acts."""
    lengths = [network.links[link].km for link in route]
    for place in range(len(route)):
        travel = timing.message(sum(lengths[:place])) if place else 0
        yield timing.detection + timing.hold_off + travel


def repair_notices(network: Network, route: Route, timing: Timing) -> Iterator[int]:
    """For each link of a route, the time from its repair until the ingress has heard both ends."""
    lengths = [network.links[link].km for link in route]
    for place in range(len(route)):
        yield timing.detection + timing.message(sum(lengths[: place + 1]))


def notices_by_risk(inputs: ModelInputs, route: Route) -> dict[int, int]:
    """For each risk of a route, the time from its failure until the ingress acts."""
    found: dict[int, int] = {}
    notices = failure_notices(inputs.network, route, inputs.timing)
    for link, time in zip(route, notices, strict=True):
        found = dict.fromkeys(bits(inputs.risks.on([link])), time) | found
    return found
