"""The Open Fibre Data Standard's own JSON. Its GeoJSON is read as any other."""

from gmplsd.topology.errors import unknown
from gmplsd.topology.formats.attributes import gather
from gmplsd.topology.formats.draft import Draft
from gmplsd.topology.formats.geojson import location, shapes
from gmplsd.topology.formats.maps import FibreMap, Line, join, map_site
from gmplsd.topology.formats.overrides import Overrides
from gmplsd.topology.formats.records import Record


def read(root: Record, overrides: Overrides) -> Draft:
    """Read the `nodes` and `spans` of a network, or of every network in a package."""
    networks = list(root.each("networks")) if "networks" in root.data else [root]
    names = ", ".join(str(network.data["name"]) for network in networks if network.has("name"))
    found = FibreMap(Draft("OFDS", names))
    for number, network in enumerate(networks, 1):
        keys = {}
        for node in network.each("nodes"):
            name = node.name("id")
            keys[name] = f"{name} of {number}" if networks[1:] else name
            found.draft.add_site(
                map_site(keys[name], node.data.items(), node.place, location(node, found))
            )
        for span in network.each("spans"):
            a, b = (_end(span, end, keys) for end in ("start", "end"))
            attributes = gather(pair for pair in span.data.items() if pair[0] != "route")
            found.add_line(
                Line(shapes(span.child("route"), found)[1], attributes, span.place, a, b)
            )
    return join(found, overrides.snap_km)


def _end(span: Record, end: str, keys: dict[str, str]) -> str | None:
    if not span.has(end):
        return None
    if span.name(end) not in keys:
        raise span.error(unknown("node", span.name(end), keys), end)
    return keys[span.name(end)]
