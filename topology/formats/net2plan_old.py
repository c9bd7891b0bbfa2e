"""Net2Plan's first layout, in which an element's place in its list is its id."""

from dataclasses import replace

from gmplsd.topology.formats import net2plan
from gmplsd.topology.formats.draft import Draft
from gmplsd.topology.formats.markup import Element
from gmplsd.topology.formats.refusals import TrafficError

_TAGS = {"demandEntry": "demand", "linkEntry": "link", "nodeEntry": "node"}
_NAMES = {
    "linkLengthInKm": "lengthInKm",
    "offeredTrafficInErlangs": "offeredTraffic",
    "mttf": "meanTimeToFailInHours",
    "mttr": "meanTimeToRepairInHours",
}
_OF_EVERY_LINK = ("originNodeId", "destinationNodeId", "linkLengthInKm", "linkCapacityInErlangs")


def read(root: Element) -> Draft:
    """Read a <network> that holds a <physicalTopology>, by putting it in the present layout."""
    if not root.all("physicalTopology"):
        raise TrafficError
    links = root.all("physicalTopology", "link")
    for link in links:
        link.children = [
            Element("attribute", {"key": key, "value": value}, link.place)
            for key, value in link.attributes.items()
            if key not in _OF_EVERY_LINK
        ]
    demands = _renamed(root.all("demandSet", "demandEntry"))
    layer = Element("layer", {}, root.place, children=_numbered(links) + demands)
    nodes, srgs = _numbered(root.all("physicalTopology", "node")), root.all("srgInfo", "srg")
    return net2plan.read(replace(root, children=[*nodes, layer, *_numbered(srgs)]))


def _numbered(elements: list[Element]) -> list[Element]:
    for index, element in enumerate(elements):
        element.attributes["id"] = str(index)
    return _renamed(elements)


def _renamed(elements: list[Element]) -> list[Element]:
    return [
        replace(
            element,
            tag=_TAGS.get(element.tag, element.tag),
            attributes={_NAMES.get(key, key): value for key, value in element.attributes.items()},
            children=_renamed(element.children),
        )
        for element in elements
    ]
