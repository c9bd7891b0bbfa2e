"""Drawn routes: which way they run, and where they put the sites that have no place."""

from collections import defaultdict

from gmplsd.topology.formats.draft import Draft, Fibre
from gmplsd.topology.geography import Point, great_circle_km

_MOST_CONSULTED = 20  # routes at one site


def settle_routes(draft: Draft) -> None:
    """Give a place to both ends of every route, and turn it to run from `a` to `b`."""
    routed = [fibre for fibre in draft.fibres if fibre.route]
    sites = {site.key: site for site in draft.sites}
    fibres_at: defaultdict[str, list[Fibre]] = defaultdict(list)
    for fibre in routed:
        for end in (fibre.a, fibre.b):
            fibres_at[end].append(fibre)
    # The more routes meet at a site, the surer its place.
    for key in sorted(fibres_at, key=lambda key: -len(fibres_at[key])):
        if sites[key].point is None:
            fibres = fibres_at[key][:_MOST_CONSULTED]
            other = sites[fibres[0].b if key == fibres[0].a else fibres[0].a].point
            sites[key].point = _meeting_point(key, fibres, other)
    for fibre in routed:
        a, b = sites[fibre.a].point, sites[fibre.b].point
        if a and b and sum(gaps(a, fibre.route[::-1], b)) < sum(gaps(a, fibre.route, b)):
            fibre.route = fibre.route[::-1]


def gaps(a: Point, route: tuple[Point, ...], b: Point) -> tuple[float, float]:
    """The km between each end of a route and its site."""
    return great_circle_km(a, route[0]), great_circle_km(route[-1], b)


def _meeting_point(key: str, fibres: list[Fibre], other: Point | None) -> Point:
    """The end of the first route that the others share, or that `other`, its far site, leaves."""
    ends = [fibres[0].route[0], fibres[0].route[-1]][:: 1 if key == fibres[0].a else -1]
    if other:
        return max(ends, key=lambda end: great_circle_km(end, other))
    # Parallel routes share both ends, and say nothing of which is which.
    others = [f.route for f in fibres if {f.a, f.b} != {fibres[0].a, fibres[0].b}]
    return min(ends, key=lambda end: sum(min(gaps(end, route, end)) for route in others))
