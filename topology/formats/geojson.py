"""GeoJSON: points are sites, and lines are links."""

from collections.abc import Iterator

from gmplsd.topology.formats.attributes import at, gather, is_blank
from gmplsd.topology.formats.draft import Draft, Site
from gmplsd.topology.formats.maps import FibreMap, Line, Polyline, join, map_site, read_position
from gmplsd.topology.formats.overrides import Overrides
from gmplsd.topology.formats.records import Record
from gmplsd.topology.geography import Point
from gmplsd.topology.names import tidy

TYPES = ("FeatureCollection", "Feature", "GeometryCollection", "LineString", "MultiLineString")


def read(root: Record, overrides: Overrides) -> Draft:
    """Read features. A line may name its ends, or hold them whole as OFDS's spans do."""
    found = FibreMap(Draft("GeoJSON", str(root.data.get("name") or "")))
    sites: dict[str, Site] = {}
    for feature in _features(root):
        properties = feature.child("properties")
        geometry = feature.child("geometry") if "geometry" in feature.data else feature
        points, parts = shapes(geometry, found)
        ends = overrides.columns.ends(properties.data)
        if parts or (ends and not points):
            a, b = (_end(properties, end, sites, found) for end in ends) if ends else (None, None)
            pairs = [pair for pair in properties.data.items() if pair[0] not in (ends or ())]
            found.draft.headings = list(ends or found.draft.headings)
            found.add_line(Line(parts, gather(pairs), feature.place, a, b))
        elif not geometry.data:
            found.other_shapes.append("a feature with no geometry")
        else:
            for point in points:
                _add_point(feature, point, sites)
    for site in sites.values():
        found.draft.add_site(site)
    return join(found, overrides.snap_km)


def _features(root: Record) -> Iterator[Record]:
    key = {"FeatureCollection": "features", "GeometryCollection": "geometries"}
    return root.each(key[root.data["type"]]) if root.data["type"] in key else iter([root])


def shapes(geometry: Record, found: FibreMap) -> tuple[list[Point], list[Polyline]]:
    """The points and the lines of a geometry. The map is told of any other shape."""
    kind = geometry.data.get("type")
    if kind == "GeometryCollection":
        inner = [shapes(each, found) for each in geometry.each("geometries")]
        return [p for points, _ in inner for p in points], [r for _, lines in inner for r in lines]
    if kind not in ("Point", "MultiPoint", "LineString", "MultiLineString"):
        found.other_shapes += [tidy(str(kind))[:40]] if geometry.data else []
        return [], []
    coordinates = geometry.data.get("coordinates")
    each = coordinates if kind.startswith("Multi") else [coordinates]
    if not isinstance(each, list) or not all(isinstance(one, list) for one in each):
        raise geometry.error("expected a list", "coordinates")
    with at(geometry.place):
        if kind.endswith("Point"):
            return [read_position(one) for one in each], []
        return [], [tuple(map(read_position, one)) for one in each if one]


def location(node: Record, found: FibreMap) -> Point | None:
    """Where a node of OFDS is."""
    return next(iter(shapes(node.child("location"), found)[0]), None)


def _add_point(feature: Record, point: Point, sites: dict[str, Site]) -> None:
    properties = feature.child("properties")
    name = next((each.name("id") for each in (properties, feature) if each.has("id")), None)
    key = _scoped(properties, name or f"P{len(sites) + 1}")
    while key in sites and sites[key].point not in (point, None):
        key = f"{key}.{len(sites)}"  # an id that two layers both use
    site = sites[key] = map_site(key, properties.data.items(), feature.place, point)
    site.label = site.label or name


def _scoped(properties: Record, name: str) -> str:
    """In OFDS, an id holds only within its network."""
    network = properties.data.get("network")
    return f"{name} of {network['id']}" if isinstance(network, dict) and "id" in network else name


def _end(properties: Record, heading: str, sites: dict[str, Site], found: FibreMap) -> str | None:
    value = properties.data.get(heading)
    if not isinstance(value, dict):
        return None if is_blank(value) else properties.name(heading).strip()
    node = properties.child(heading)
    name = node.name("id" if node.has("id") else "name")
    key = _scoped(properties, name)
    site = sites.setdefault(key, map_site(key, node.data.items(), node.place, None))
    site.label, site.point = site.label or name, site.point or location(node, found)
    return key
