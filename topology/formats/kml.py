"""KML, as Google Earth and GIS programs write it: points are sites, and lines are links."""

import re
from collections.abc import Iterator
from html import unescape

from gmplsd.topology.errors import InputError
from gmplsd.topology.formats.attributes import at, gather
from gmplsd.topology.formats.draft import Draft
from gmplsd.topology.formats.maps import FibreMap, Line, Polyline, join, map_site, read_position
from gmplsd.topology.formats.markup import Element
from gmplsd.topology.formats.overrides import Overrides
from gmplsd.topology.names import tidy

_OTHER_SHAPES = ("Polygon", "Track", "Model", "NetworkLink")
_TABLE_ROW = re.compile(r"<t[dh]\b[^<>]*+>([^<]*+)</t[dh]>\s*+<td\b[^<>]*+>([^<]*+)</td>", re.I)


def read(roots: list[Element], overrides: Overrides) -> Draft:
    """Read the placemarks of some <kml> elements, in whatever folders."""
    names = (name.text for root in roots for name in root.all("Document", "name"))
    found = FibreMap(Draft("KML", next(names, "")))
    for root in roots:
        found.other_shapes += [tag for tag in _OTHER_SHAPES for _ in root.descendants(tag)]
        for placemark in root.descendants("Placemark"):
            with at(placemark.place):
                _add(placemark, found, overrides)
    if not found.lines and "NetworkLink" in found.other_shapes:
        raise InputError("the map only points to another, which is not fetched; export its data")
    return join(found, overrides.snap_km)


def _add(placemark: Element, found: FibreMap, overrides: Overrides) -> None:
    pairs = list(_data(placemark))
    if parts := [_positions(line) for line in placemark.descendants("LineString")]:
        attributes = gather(pairs)
        ends = overrides.columns.ends(attributes)
        a, b = (tidy(str(attributes[end][0])) for end in ends) if ends else (None, None)
        found.add_line(Line(parts, attributes, placemark.place, a, b))
        return  # a point beside a line only carries its label
    for point in placemark.descendants("Point"):
        key = f"P{len(found.draft.sites) + 1}"
        found.draft.add_site(map_site(key, pairs, placemark.place, _positions(point)[0]))


def _data(placemark: Element) -> Iterator[tuple[str, str]]:
    """Its name and its data. ArcGIS puts the data in a table in the description."""
    own = {name.tag: name.text for name in placemark.all("name")}
    for data in placemark.descendants("Data"):
        own[data.value("name")] = "".join(value.text for value in data.all("value"))
    own |= {data.value("name"): data.text for data in placemark.descendants("SimpleData")}
    yield from own.items()
    for description in placemark.all("description"):
        for heading, value in _TABLE_ROW.findall(description.text):
            if (heading := tidy(unescape(heading))) not in own:
                yield heading, unescape(value).replace("<Null>", "")
        yield "description", _TABLE_ROW.sub("", description.text)


def _positions(shape: Element) -> Polyline:
    text = " ".join(shape.value("coordinates").split()).replace(", ", ",").replace(" ,", ",")
    positions = [each.split(",") for each in text.split()] or [[]]
    if any(len(numbers) > 3 for numbers in positions):
        raise InputError("expected `longitude,latitude` or `longitude,latitude,height`")
    return tuple(map(read_position, positions))
