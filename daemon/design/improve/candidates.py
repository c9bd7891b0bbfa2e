"""The fibres that may be laid: those of a list, or those between nodes with coordinates."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from heapq import nsmallest
from statistics import median

from gmplsd.daemon.scenario.ids import Namer
from gmplsd.topology.errors import InputError, unknown
from gmplsd.topology.formats.lengths import SAME_SITE_KM
from gmplsd.topology.geography import great_circle_km
from gmplsd.topology.names import counted
from gmplsd.topology.network import Link, Network, Srlg

_PAIRS = 2_000  # In a network with more pairs of nodes, each node has only its nearest.
_FEWEST_NEAR = 4


def between_nodes(network: Network) -> list[Link]:
    """A great circle between any two nodes with coordinates, those that a link joins included."""
    points = {name: point for name in network.emulated if (point := network.nodes[name].point)}
    order = {name: place for place, name in enumerate(points)}
    near = max(2 * _PAIRS // max(len(points), 1), _FEWEST_NEAR)
    pairs = {
        (link.a, link.b) for link in network.links.values() if {link.a, link.b} <= order.keys()
    }
    for a, here in points.items():
        distances = {b: great_circle_km(here, there) for b, there in points.items() if b != a}
        pairs.update((a, b) for b in nsmallest(near, distances, distances.__getitem__))
    places = sorted({(min(order[a], order[b]), max(order[a], order[b])) for a, b in pairs})
    names = list(points)
    return from_list(network, (Link("", names[a], names[b], 0) for a, b in places))


def from_list(network: Network, links: Iterable[Link], file: str | None = None) -> list[Link]:
    """Links that fit into a network. One of 0 km is measured, and one whose id is taken renamed."""
    taken = {risk.id for risk in network.links_of}
    namer, fitted = Namer(taken), []
    for link in links:
        place = f"the candidate from {link.a!r} to {link.b!r}"
        for end in (link.a, link.b):
            if end not in network.emulated:
                cause = unknown("node", end, network.emulated)
                raise InputError(
                    f"{end!r} is external" if end in network.nodes else cause, file, place
                )
        a, b = network.nodes[link.a].point, network.nodes[link.b].point
        if not link.km:
            if not (a and b):
                raise InputError("give its km, since its ends have no coordinates", file, place)
            link = replace(link, km=max(round(great_circle_km(a, b), 2), SAME_SITE_KM))
        name = link.id if link.id and link.id not in taken else namer.name(link.a, link.b)
        taken.add(name)
        fitted.append(replace(link, id=name, waypoints=link.waypoints if a and b else ()))
    return fitted


def with_fibres(network: Network, fibres: Iterable[Link]) -> Network:
    """A network with more links, and with any SRLG that only they name."""
    links = {**network.links, **{link.id: link for link in fibres}}
    named = {srlg: Srlg(srlg) for link in links.values() for srlg in link.srlgs}
    new = {name: srlg for name, srlg in named.items() if name not in network.srlgs}
    return replace(network, links=links, srlgs={**network.srlgs, **new})


def assumptions(network: Network, fibres: list[Link], *, listed: bool) -> Iterator[str]:
    """How the new fibres may be better on paper than in the ground."""
    if not fibres:
        return
    if not listed:
        yield (
            "A new fibre follows the great circle, and shares no duct with another. "
            "--candidates gives real lengths and SRLGs."
        )
        if (detour := _detour(network)) > 1.1:
            yield f"The median link that is there is {detour:.2f} times its great circle."
    own = sum(link.mttf is not None for link in network.links.values())
    if own and any(link.mttf is None for link in fibres):
        yield (
            f"A new fibre fails by `failures.fit_per_km`, unlike {counted(own, 'link')} "
            "with an `mttf`. A candidate may have one too."
        )


def _detour(network: Network) -> float:
    ends = (
        (link, network.nodes[link.a].point, network.nodes[link.b].point)
        for link in network.links.values()
    )
    ratios = [link.km / km for link, a, b in ends if a and b and (km := great_circle_km(a, b)) > 1]
    return median(ratios or [1])
