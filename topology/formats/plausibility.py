"""Warnings of lengths, places and rates that a file states, but that cannot be right."""

from collections.abc import Iterator, Mapping
from statistics import median

from gmplsd.topology.formats.columns import ADVICE
from gmplsd.topology.formats.draft import Draft, Fibre
from gmplsd.topology.formats.lengths import MOST_DETOUR, are_degrees
from gmplsd.topology.formats.overrides import Overrides
from gmplsd.topology.geography import great_circle_km
from gmplsd.topology.names import counted, sample
from gmplsd.topology.network import Network

LONGEST_KM = 20_000  # half the equator
_USUAL_KM = 5_000
# Coordinates are often a town's centre, and lengths are rounded.
_LEAST_SHARE = 0.95
_SLACK_KM = 3


def doubts(
    network: Network, fibres: Mapping[str, Fibre], draft: Draft, overrides: Overrides
) -> Iterator[str]:
    """What makes no sense in a network, leaving out the lengths that a scenario gives."""
    own = {link: fibre for link, fibre in fibres.items() if link not in overrides.lengths}
    located = bool(draft.points) and draft.axes == "degrees" and are_degrees(draft)
    if located and _on_a_grid(draft):
        located = False
        if any(not fibre.km for fibre in own.values()):
            yield (
                "every longitude and latitude is a whole number, as on a drawing's grid; "
                "lengths are taken from them as degrees"
            )
    faults: dict[str, list[str]] = {}
    for link in map(network.links.__getitem__, own):
        a, b = network.nodes[link.a].point, network.nodes[link.b].point
        apart = great_circle_km(a, b) if located and a and b else None
        if (own[link.id].km or own[link.id].weight or link.waypoints) and (
            fault := _fault(link.km, apart)
        ):
            against = f" for {apart:,.0f}" if apart else ""
            faults.setdefault(fault, []).append(f"{link.id} ({link.km:,.6g} km{against})")
    for fault, links in faults.items():
        yield f"{counted(len(links), 'link')} {fault}: {sample(links, 3)}"
    kms = [fibre.km for fibre in own.values() if fibre.km]
    unchecked = not (faults or located or overrides.columns.states("km"))
    if unchecked and len(kms) > 2 and median(kms) > _USUAL_KM:
        yield f"most links are over {_USUAL_KM:,} km long (are the lengths metres?); {ADVICE}"
    usual = overrides.failures.mttr
    if down := [k.id for k in network.links.values() if k.mttf and k.mttf < (k.mttr or usual)]:
        yield f"{counted(len(down), 'link')} down for longer than up: {sample(down, 3)}; {ADVICE}"


def _on_a_grid(draft: Draft) -> bool:
    """Two places may be whole degrees by chance."""
    points = {*draft.points, *(point for fibre in draft.fibres for point in fibre.route)}
    return len(points) > 2 and all(number == round(number) for point in points for number in point)


def _fault(km: float, apart: float | None) -> str | None:
    if km > LONGEST_KM:
        return "longer than half the equator, so the lengths cannot be km (are they metres?)"
    if apart is not None and km < _LEAST_SHARE * apart - _SLACK_KM:
        return "shorter than the great circle between the ends"
    if apart is not None and km > MOST_DETOUR * (apart + _SLACK_KM):
        return f"over {MOST_DETOUR} times longer than the great circle between the ends"
    return None
