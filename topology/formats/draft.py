"""A topology as its file states it, before names, directions and lengths are settled."""

import re
from collections import Counter
from dataclasses import dataclass, field
from typing import Literal

from gmplsd.topology.errors import InputError
from gmplsd.topology.failures import FIT_PERIOD, NEVER
from gmplsd.topology.geography import Point
from gmplsd.topology.names import sample
from gmplsd.topology.network import Srlg
from gmplsd.topology.units import MAX_DURATION

MAX_ITEMS = 200_000  # nodes, and link entries; the largest published network has under 6,000
MAX_VALUES = 1_000_000  # XML elements, or GML values

Attributes = dict[str, list[object]]
"""The values under each heading."""


class Numeral(str):
    """A cell that a workbook holds as a number, so that its point is surely decimal."""


@dataclass(slots=True)
class Site:
    """A node. Links refer to it by `key`; people know it by `label`."""

    key: str
    label: str | None = None
    point: Point | None = None
    place: str | None = None
    converter: bool = False
    mttf: float | None = None
    mttr: float | None = None
    attributes: Attributes = field(default_factory=dict)
    bare_axes: bool = False
    """Whether its point is an x and a y, which may or may not be degrees."""
    in_line: bool = False
    """Whether it only amplifies or splices, so that a link runs through it."""


@dataclass(slots=True)
class Fibre:
    """A link, or one direction of one, between two sites' keys."""

    a: str
    b: str
    km: float | None = None
    place: str | None = None
    id: str | None = None
    srlgs: tuple[str, ...] = ()
    mttf: float | None = None
    mttr: float | None = None
    weight: float | None = None
    fit_per_km: float | None = None
    attributes: Attributes = field(default_factory=dict)
    """What the file says of it, from which `read_attributes` sets the fields above."""
    route: tuple[Point, ...] = ()
    """The line that a map draws for it, from either end."""
    share: float = 1.0
    """How much of the line that its attributes describe it is."""
    assumption: str | None = None
    """Why its km is not the file's."""

    def mttf_over(self, km: float) -> float | None:
        """The mean time to failure that the file gives it, once its length is known."""
        if self.mttf is None and self.fit_per_km is not None:
            return mean_time(self.fit_per_km * km / FIT_PERIOD)
        return self.mttf


@dataclass(slots=True)
class Traffic:
    """A demand between two sites' keys."""

    source: str
    target: str
    value: float
    place: str | None = None


@dataclass(slots=True)
class Draft:
    """What a reader found."""

    format: str
    name: str = ""
    sites: list[Site] = field(default_factory=list)
    fibres: list[Fibre] = field(default_factory=list)
    srlgs: list[Srlg] = field(default_factory=list)
    traffic: list[Traffic] = field(default_factory=list)
    one_way: bool | None = None
    """Whether each fibre is one direction of a link; None if the format does not say."""
    axes: Literal["degrees", "plane", "unnamed"] = "degrees"
    """What the file says that its coordinates are."""
    separator: str | None = None
    """What parts a table's cells: nothing in a workbook, and None if it is no table."""
    headings: list[str] = field(default_factory=list)
    """A table's, with values or without."""
    unnamed: str | None = None
    """What to call the numbers that are taken as lengths though they have no heading."""
    remarks: str = ""
    """Titles and comments, which may name a unit."""
    span_km: float | None = None
    """The format's own default for a length."""
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def points(self) -> list[Point]:
        """The coordinates of the sites that have any."""
        return [site.point for site in self.sites if site.point]

    def add_site(self, site: Site) -> None:
        """Add a node, within the limit on size."""
        refuse_excess(len(self.sites) + 1, "nodes", site.place)
        self.sites.append(site)
        if site.bare_axes and self.axes == "degrees":
            self.axes = "unnamed"

    def add_fibre(self, fibre: Fibre) -> None:
        """Add a link entry, within the limit on size."""
        refuse_excess(len(self.fibres) + 1, "links", fibre.place)
        self.fibres.append(fibre)

    def drop_decimal_points(self) -> None:
        """A spreadsheet or pandas may write one column's node 7 as 7.0."""
        if all(re.fullmatch(r"\d+(?:\.0)?", end) for f in self.fibres for end in (f.a, f.b)):
            for fibre in self.fibres:
                fibre.a, fibre.b = fibre.a.removesuffix(".0"), fibre.b.removesuffix(".0")

    def add_sites_of_fibres(self) -> None:
        """Add the nodes of a format that lists only links."""
        for key in dict.fromkeys(end for fibre in self.fibres for end in (fibre.a, fibre.b)):
            self.add_site(Site(key))
        spellings = Counter(site.key.casefold() for site in self.sites)
        if alike := [site.key for site in self.sites if spellings[site.key.casefold()] > 1]:
            self.warnings.append(f"nodes whose names differ only in case: {sample(alike)}")


def mean_time(rate: float) -> float:
    """The mean of whole nanoseconds between failures, from the failures in a nanosecond."""
    return float(max(1, round(1 / rate))) if rate * MAX_DURATION > 1 else NEVER


def refuse_excess(count: int, what: str, place: str | None = None) -> None:
    """Stop at the limit on size."""
    if count > MAX_ITEMS:
        raise InputError(f"more than {MAX_ITEMS:,} {what}, which is the limit", place=place)
