"""The routes of an M:N group, chosen together so that working routes cannot block the backups."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from itertools import islice

from gmplsd.topology.network import Route
from gmplsd.topology.routing.disjoint import DisjointSearch, unreachable
from gmplsd.topology.routing.results import GroupRoutes, NoRoute, name_risks

# A link that one cut would take along with another route's weighs this many times more.
_OVERLAP_PENALTY = 1_000


def route_group(
    search: DisjointSearch,
    source: str,
    target: str,
    working: Sequence[Route | None],
    backups: Sequence[Route | None],
    avoid: Collection[str],
) -> GroupRoutes:
    """Fill in each None.

    Take as many routes as are disjoint from each other and from those given. Backups have first
    claim on their number, working routes on the best of them. Any still lacking keep clear of the
    other side, and overlap their own side as little as they can.
    """
    conflicts = search.separation.conflicts
    workers, spares = list(filter(None, working)), list(filter(None, backups))
    given_workers, given_spares = len(workers), len(spares)
    lacking_workers, lacking_spares = len(working) - len(workers), len(backups) - len(spares)
    barred = conflicts(workers + spares).union(avoid)
    pool = search.most(source, target, lacking_workers + lacking_spares, barred)
    first_worker = int(bool(lacking_workers) and not workers)
    if len(pool) < 2 and first_worker and lacking_spares and not spares:
        pool = list(search.find(source, target, 2, avoid).routes)  # raises, with the reason
    split = max(len(pool) - lacking_spares, first_worker)
    workers += pool[:split]
    spares += pool[split:]
    for side, size, other in ((spares, len(backups), workers), (workers, len(working), spares)):
        more = least_overlap(search, source, target, side, other, avoid)
        side += list(islice(more, max(size - len(side), 0)))
    return GroupRoutes(
        _fill(working, workers[given_workers:]), _fill(backups, spares[given_spares:])
    )


def least_overlap(
    search: DisjointSearch,
    source: str,
    target: str,
    side: Sequence[Route],
    other: Sequence[Route],
    avoid: Collection[str],
) -> Iterator[Route]:
    """More routes for `side`, each disjoint from all of `other`."""
    conflicts, weights = search.separation.conflicts, search.additive.weights
    overlaps = Counter(link for route in side for link in conflicts([route]))
    barred = conflicts(other).union(avoid)

    def weight(link: str) -> float:
        return weights[link] * (1 + _OVERLAP_PENALTY * overlaps[link])

    while (route := search.additive.graph.shortest(source, target, weight, barred)) is not None:
        yield route
        overlaps.update(conflicts([route]))
    raise _blocked(search, source, target, other, avoid)


def _blocked(
    search: DisjointSearch, source: str, target: str, given: Sequence[Route], avoid: Collection[str]
) -> NoRoute:
    """Say which risks of the given routes leave no way between the ends."""
    graph, separation = search.additive.graph, search.separation
    if target not in graph.reachable(source, avoid):
        return unreachable(source, target, avoid)
    cut = list(dict.fromkeys(risk for route in given for risk in separation.risks(route)))
    for risk in cut[::-1]:
        rest = [kept for kept in cut if kept != risk]
        if target not in graph.reachable(source, separation.links_of(rest).union(avoid)):
            cut = rest
    return NoRoute(
        f"no route between {source} and {target} is {separation.name} from "
        f"{' and '.join('[' + ', '.join(route) + ']' for route in dict.fromkeys(given))}: "
        f"every route{' that is left' if avoid else ''} crosses {name_risks(cut, 'or')}",
        cut,
    )


def _fill(slots: Sequence[Route | None], found: Sequence[Route]) -> tuple[Route, ...]:
    remaining = iter(found)
    return tuple(route or next(remaining) for route in slots)
