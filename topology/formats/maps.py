"""Fibre maps: join drawn lines to the sites at their ends."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import NamedTuple

from gmplsd.topology.errors import InputError
from gmplsd.topology.formats.attributes import Pairs, read_site
from gmplsd.topology.formats.draft import Attributes, Draft, Fibre, Site, refuse_excess
from gmplsd.topology.formats.headings import node_role
from gmplsd.topology.formats.proximity import Proximity
from gmplsd.topology.formats.routes import gaps, settle_routes
from gmplsd.topology.geography import Point, great_circle_km, is_on_earth, km_along
from gmplsd.topology.names import counted, sample, tidy
from gmplsd.topology.units import parse_number

Polyline = tuple[Point, ...]
"""The points of a drawn route."""

_PLACES = ("lon", "lat", "x", "y", "pos")
_ADVICE = "`topology.snap_km` (or `gmplsd topology --snap-km`) sets the distance"


class Line(NamedTuple):
    """One feature of a map. An end that it does not name is None."""

    parts: list[Polyline]
    attributes: Attributes
    place: str | None
    a: str | None = None
    b: str | None = None


@dataclass
class FibreMap:
    """What a reader found on a map. The sites are in the draft."""

    draft: Draft
    lines: list[Line] = field(default_factory=list)
    other_shapes: list[str] = field(default_factory=list)

    def add_line(self, line: Line) -> None:
        """Add a feature, within the limit on size."""
        refuse_excess(max(len(self.lines) + 1, len(line.parts)), "lines", line.place)
        if any(len(part) < 2 for part in line.parts):
            raise InputError("a line needs two points or more", place=line.place)
        self.lines.append(line)


def map_site(key: str, pairs: Pairs, place: str | None, point: Point | None) -> Site:
    """A site whose place is its shape's. With no name, it takes that of its city or the like."""
    site = read_site(key, [p for p in pairs if node_role(p[0]) not in _PLACES], place)
    names = (v[0] for h, v in site.attributes.items() if h != "id" and node_role(h) == "site")
    site.label, site.point = site.label or tidy(str(next(names, ""))) or None, point
    return site


def read_position(numbers: object) -> Point:
    """A longitude and a latitude, without any height."""
    if not isinstance(numbers, list) or len(numbers) < 2:
        raise InputError(f"expected a longitude and a latitude, not {str(numbers)[:40]!r}")
    lon, lat = (n if type(n) is float else parse_number(n) for n in numbers[:2])
    if 180 < abs(lon) <= 360:  # a map whose middle is the Pacific
        lon = (lon + 180) % 360 - 180
    if not is_on_earth((lon, lat)):
        cause = f"({lon:g}, {lat:g}) is not a longitude and a latitude"
        raise InputError(f"{cause}; export the map in WGS 84 (EPSG:4326), longitude first")
    return lon, lat


def join(found: FibreMap, snap_km: float) -> Draft:
    """Make a link of each line. An end that it does not name takes the nearest site."""
    draft = found.draft
    if found.other_shapes:
        shapes = sample(sorted(set(found.other_shapes)))
        draft.warnings.append(f"{counted(len(found.other_shapes), 'shape')} not read: {shapes}")
    if not found.lines:
        raise InputError("the map holds no lines; put its sites and its fibres in one file")
    _add_fibres(found.lines, draft, _Finder(draft.sites, snap_km))
    _resolve_names(draft, snap_km)
    _snap_ends(draft, snap_km)
    settle_routes(draft)
    _warn_of_strays(draft, snap_km)
    routes = {fibre.route for fibre in draft.fibres if fibre.route}
    if routes:  # a way back along another line is another link
        draft.one_way = 2 * sum(route[::-1] in routes for route in routes) > len(routes)
    return draft


class _Finder:
    """A search for the nearest of some sites, within a distance."""

    def __init__(self, sites: Sequence[Site], km: float) -> None:
        self.km = km
        self._sites = list({site.point: site for site in reversed(sites) if site.point}.values())
        self._index = Proximity([site.point for site in self._sites if site.point], km)

    def nearest(self, point: Point) -> Site | None:
        return next(iter(self.along((point,))), None)

    def along(self, route: Polyline) -> list[Site]:
        return [self._sites[index] for index in self._index.nearest(route) if index is not None]


def _add_fibres(lines: list[Line], draft: Draft, finder: _Finder) -> None:
    """An end that is not named is left empty."""
    broken = []
    for line in lines:
        named = bool(line.a and line.b)
        routes = _chained(line.parts, finder, named) or [()]
        total = sum(map(km_along, routes)) if routes[1:] else 0
        if routes[1:]:
            broken.append(line.place or "")
        for route in routes:
            a, b = (line.a or "", line.b or "") if len(routes) == 1 else ("", "")
            fibre = Fibre(a, b, place=line.place, attributes=line.attributes, route=route)
            if total and km_along(route):
                fibre.share = km_along(route) / total
            if not route and not named:
                raise InputError("this link has no line, and no named ends", place=line.place)
            draft.add_fibre(fibre)
    if broken:
        draft.warnings.append(
            f"{counted(len(broken), 'line')} in parts that do not follow on, or that meet at a "
            f"site; each part is taken as a link: {sample(broken, 3)}"
        )


def _chained(parts: list[Polyline], finder: _Finder, whole: bool) -> list[Polyline]:
    """Join each part to the one before, where they meet away from any site or must be `whole`."""
    chains: list[list[Point]] = []
    for part in parts:
        if chains:
            last = chains[-1]
            joints = [(i, j) for i in (-1, 0) for j in (0, -1)]
            i, j = min(joints, key=lambda at: great_circle_km(last[at[0]], part[at[1]]))
            meet = great_circle_km(last[i], part[j]) <= finder.km
            if whole or (meet and not finder.nearest(last[i])):
                if i == 0:
                    last.reverse()
                last += part[::-1] if j else part
                continue
        chains.append(list(part))
    return [tuple(chain) for chain in chains]


def _resolve_names(draft: Draft, snap_km: float) -> None:
    """An end may name a site's id or its label, or bring in a site of its own."""
    drawn = _Finder(draft.sites, snap_km)
    keys = {tidy(site.label).casefold(): site.key for site in draft.sites if site.label}
    keys |= {site.key: site.key for site in draft.sites}

    def resolved(name: str, route: Polyline) -> str:
        if not name or name in keys or name.casefold() in keys:
            return keys.get(name) or keys.get(name.casefold(), "")
        if route and drawn.nearest(route[0]) and drawn.nearest(route[-1]):
            return ""  # another spelling of a site that is on the map
        draft.add_site(Site(name))
        return keys.setdefault(name, name)

    for fibre in draft.fibres:
        fibre.a, fibre.b = resolved(fibre.a, fibre.route), resolved(fibre.b, fibre.route)


def _snap_ends(draft: Draft, snap_km: float) -> None:
    """Ends with no site near them become nodes, one for all that are near one another."""
    finder = _Finder(draft.sites, snap_km)
    points = {site.key: site.point for site in draft.sites}
    loose: list[tuple[Fibre, str, Point]] = []
    moves = []
    for fibre in draft.fibres:
        if fibre.a and fibre.b:
            continue
        if named := points.get(fibre.a or fibre.b):
            start, end = gaps(named, fibre.route, named)
            if (start > end) == bool(fibre.a):
                fibre.route = fibre.route[::-1]
        for side, point in (("a", fibre.route[0]), ("b", fibre.route[-1])):
            if getattr(fibre, side):
                continue
            if (site := finder.nearest(point)) and site.point:
                setattr(fibre, side, site.key)
                moves.append(great_circle_km(point, site.point))
            else:
                loose.append((fibre, side, point))
    if moves:
        draft.notes.append(
            f"{counted(len(moves), 'end')} of lines joined to the nearest site within "
            f"{snap_km:g} km; the furthest was {max(moves):.2f} km from it"
        )
    if loose:
        _add_junctions(draft, loose, snap_km)


def _add_junctions(draft: Draft, loose: list[tuple[Fibre, str, Point]], snap_km: float) -> None:
    taken = {name for site in draft.sites for name in (site.key, site.label)}
    names = (name for number in count(1) if (name := f"J{number}") not in taken)
    ends, added = Proximity([point for *_, point in loose], snap_km), []
    for fibre, side, point in loose:
        if getattr(fibre, side):
            continue
        site = Site(next(names), point=point)
        draft.add_site(site)
        added.append(f"{site.key} ({point[0]:.3f}, {point[1]:.3f})")
        for other, its_side, _ in map(loose.__getitem__, ends.around(point)):
            setattr(other, its_side, getattr(other, its_side) or site.key)
    draft.warnings.append(
        f"{counted(len(added), 'node')} added where lines end with no site within {snap_km:g} km: "
        f"{sample(added, 3)}; {_ADVICE}"
    )


def _warn_of_strays(draft: Draft, snap_km: float) -> None:
    sites = {site.key: site for site in draft.sites}
    ends = {end for fibre in draft.fibres for end in (fibre.a, fibre.b)}
    if idle := [tidy(site.label or key) for key, site in sites.items() if key not in ends]:
        draft.warnings.append(
            f"{counted(len(idle), 'site')} at the end of no line: {sample(idle)}; {_ADVICE}"
        )
    finder = _Finder(draft.sites, snap_km)
    if passed := {
        tidy(site.label or site.key): None
        for fibre in draft.fibres
        if fibre.route
        for site in finder.along(fibre.route)
        if site.key not in (fibre.a, fibre.b)
    }:
        draft.warnings.append(
            f"lines that pass {counted(len(passed), 'site')} are not taken to stop there: "
            + sample([*passed])
        )
    short = [
        fibre.place or ""
        for fibre in draft.fibres
        if fibre.route
        and (a := sites[fibre.a].point)
        and (b := sites[fibre.b].point)
        and max(gaps(a, fibre.route, b)) > snap_km
    ]
    if short:
        draft.warnings.append(
            f"{counted(len(short), 'line')} ending more than {snap_km:g} km from the site named, "
            f"taken as going straight on to it: {sample(short, 3)}"
        )
