"""Give each link a length: as stated, as drawn, the great circle, or a declared assumption."""

from collections.abc import Mapping
from math import dist, isclose
from statistics import median
from typing import NamedTuple

from gmplsd.topology.formats.draft import Draft, Fibre
from gmplsd.topology.formats.overrides import Overrides
from gmplsd.topology.formats.routes import gaps
from gmplsd.topology.geography import Point, great_circle_km, is_on_earth, km_along
from gmplsd.topology.names import counted, sample

FALLBACK_KM = 100.0
SAME_SITE_KM = 1.0
MOST_DETOUR = 5
"""How many times longer than its line on a map a fibre can be."""
_LEAST_SHARE = 0.8  # of its drawn route that a stated length can be
_AGREEMENT = 0.1


class _Length(NamedTuple):
    km: float
    assumption: str | None = None
    """None where the file states the length or the coordinates give it."""


def are_degrees(draft: Draft) -> bool:
    """Whether the coordinates are longitudes and latitudes, and not a drawing's."""
    points = draft.points
    if draft.axes == "plane" or not all(map(is_on_earth, points)):
        return False
    return draft.axes == "degrees" or not looks_drawn(points)


def looks_drawn(points: list[Point]) -> bool:
    """Pixels are whole numbers, and layout programs fill the unit square."""
    numbers = [number for point in points for number in point]
    whole = all(number == round(number) for number in numbers)
    return whole or all(abs(number) <= 1 for number in numbers)


class Ruler:
    """The lengths of one draft's links, as stated or else measured."""

    def __init__(self, draft: Draft, overrides: Overrides) -> None:
        self._draft = draft
        self._overrides = overrides
        self._degrees = are_degrees(draft)
        self._points = {site.key: site.point for site in draft.sites if site.point}
        self._drawn = {id(fibre): self._along(fibre) for fibre in draft.fibres if fibre.route}
        # Gephi gives every link the weight 1.
        weights = {fibre.weight for fibre in draft.fibres if fibre.weight is not None}
        self._weighted = weights != {1} and min(weights, default=0) >= 0

    def measure(self, fibres: Mapping[str, Fibre]) -> tuple[dict[str, float], list[str]]:
        """Each link's km, and the links whose km is assumed. Assumptions become warnings."""
        found = {link: self._length(fibre) for link, fibre in fibres.items()}
        fallback = _fallback([each.km for each in found.values() if each and not each.assumption])
        kms: dict[str, float] = {}
        assumed: dict[str, list[str]] = {}
        for link, length in found.items():
            km, assumption = length or fallback
            given = self._overrides.default_km if assumption else None
            given = self._overrides.lengths.get(link, given)
            kms[link] = km if given is None else given
            if assumption and given is None:
                assumed.setdefault(assumption, []).append(link)
        self._report(assumed, fibres)
        return kms, [link for links in assumed.values() for link in links]

    def _length(self, fibre: Fibre) -> _Length | None:
        drawn = self._drawn.get(id(fibre))
        if fibre.km and drawn and not self._is_trusted(fibre.km, drawn):
            return _Length(drawn, "the stated length cannot be km; assumed the drawn route's")
        if fibre.km:
            return _Length(fibre.km, fibre.assumption)
        if drawn:
            return _Length(drawn)
        apart = self._apart(fibre)
        if fibre.weight and self._weighted:
            return _Length(fibre.weight, "no length; assumed that the weight is in km")
        if apart is None and fibre.km is None:
            return None
        if not apart:
            return _Length(SAME_SITE_KM, f"the length comes to zero; assumed {SAME_SITE_KM:g} km")
        if not self._degrees:
            if self._overrides.km_per_unit:
                return _Length(apart)
            return _Length(
                apart,
                "the coordinates are pixels, not degrees; assumed straight lines at 1 km per unit"
                " (`km_per_unit` sets the scale)",
            )
        if fibre.km == 0:
            return _Length(apart, "the stated length is zero; assumed the great-circle distance")
        if self._draft.axes == "unnamed":
            return _Length(apart, "x and y have no unit; assumed longitude and latitude")
        return _Length(apart)

    def _is_trusted(self, km: float, drawn: float) -> bool:
        """A map's own column of lengths is often in metres or in degrees."""
        return self._overrides.columns.states("km") or _LEAST_SHARE <= km / drawn <= MOST_DETOUR

    def _along(self, fibre: Fibre) -> float:
        """A route that stops short of its site goes straight on to it."""
        ends = gaps(self._points[fibre.a], fibre.route, self._points[fibre.b])
        return round(km_along(fibre.route) + sum(e for e in ends if e > self._overrides.snap_km), 3)

    def _apart(self, fibre: Fibre) -> float | None:
        a, b = self._points.get(fibre.a), self._points.get(fibre.b)
        if a is None or b is None:
            return None
        if self._degrees:
            return round(great_circle_km(a, b), 2)
        return round(dist(a, b) * (self._overrides.km_per_unit or 1), 6)

    def _report(self, assumed: dict[str, list[str]], fibres: Mapping[str, Fibre]) -> None:
        for assumption, links in assumed.items():
            self._draft.warnings.append(
                f"{counted(len(links), 'link')} ({sample(links, 3)}): {assumption}. "
                "A scenario overrides this with `default_km` or a link's `km`"
            )
        own = {link: fibre for link, fibre in fibres.items() if link not in self._overrides.lengths}
        derived = sum(f.km is None and not f.route and bool(self._apart(f)) for f in own.values())
        if derived and self._degrees:
            self._draft.notes.append(f"great-circle lengths for {counted(derived, 'link')}")
        if drawn := sum(not fibre.km and bool(fibre.route) for fibre in own.values()):
            self._draft.notes.append(f"lengths along the drawn route for {counted(drawn, 'link')}")
        if not self._overrides.columns.states("km"):
            self._report_disagreements(own)

    def _report_disagreements(self, fibres: Mapping[str, Fibre]) -> None:
        if differing := [
            f"{link} ({fibre.km:,.6g} and {drawn:,.6g} km)"
            for link, fibre in fibres.items()
            if fibre.km
            and (drawn := self._drawn.get(id(fibre)))
            and self._is_trusted(fibre.km, drawn)
            and not isclose(fibre.km, drawn, rel_tol=_AGREEMENT)
        ]:
            self._draft.warnings.append(
                f"the stated length is taken, not the drawn route's, for {sample(differing, 3)}"
            )


def _fallback(known: list[float]) -> _Length:
    km = round(median(known), 2) if known else FALLBACK_KM
    basis = ", the median of the others" if known else ""
    return _Length(km, f"no length, and an end has no coordinates; assumed {km:g} km{basis}")
