"""Net2Plan's .n2p designs: the fibre layer, its demands, and shared-risk groups with rates."""

from gmplsd.topology.errors import InputError, unknown
from gmplsd.topology.failures import NEVER
from gmplsd.topology.formats.attributes import gather
from gmplsd.topology.formats.draft import Draft, Fibre, Site, Traffic
from gmplsd.topology.formats.markup import Element
from gmplsd.topology.names import counted
from gmplsd.topology.network import Srlg
from gmplsd.topology.timing import HOUR
from gmplsd.topology.units import MAX_DURATION


def read(root: Element) -> Draft:
    """Read a <network> element."""
    draft = Draft("Net2Plan", root.attributes.get("name", ""), one_way=True, axes="unnamed")
    for node in root.all("node"):
        point = node.number("xCoord"), node.number("yCoord")
        draft.add_site(Site(node.value("id"), node.attributes.get("name"), point, node.place))
    layer = _fibre_layer(root)
    if len(root.all("layer")) > 1:
        draft.notes.append(f"only the layer {layer.attributes.get('name', '')!r} was read")
    fibres = {}
    for link in layer.all("link"):
        ends = link.value("originNodeId"), link.value("destinationNodeId")
        fibre = fibres[link.value("id")] = Fibre(*ends, link.number("lengthInKm"), link.place)
        own = [(each.value("key"), each.attributes.get("value")) for each in link.all("attribute")]
        fibre.attributes = gather([("lengthInKm", fibre.km), *own])
        draft.add_fibre(fibre)
    for demand in layer.all("demand"):
        ends = demand.value("ingressNodeId"), demand.value("egressNodeId")
        draft.traffic.append(Traffic(*ends, demand.number("offeredTraffic"), demand.place))
    _add_srgs(draft, root, fibres)
    return draft


def _fibre_layer(root: Element) -> Element:
    """A layer that rides on no other; among several, the default one."""
    carried = {each.attributes.get("upperLayerLinkId") for each in root.all("layerCouplingDemand")}

    def unfitness(layer: Element) -> tuple[bool, bool, bool]:
        links = [link.value("id") for link in layer.all("link")]
        is_default = layer.attributes.get("isDefaultLayer") == "true"
        return not links, not carried.isdisjoint(links), not is_default

    return min(root.all("layer"), key=unfitness)


def _add_srgs(draft: Draft, root: Element, fibres: dict[str, Fibre]) -> None:
    """A node in an SRG stands for all of its links."""
    known: dict[str, dict[str, list[Fibre]]] = {
        "link": {link.value("id"): [] for link in root.all("layer", "link")}
        | {link: [fibre] for link, fibre in fibres.items()},
        "node": {site.key: [] for site in draft.sites},
    }
    for fibre in draft.fibres:
        for end in (fibre.a, fibre.b):
            known["node"].get(end, []).append(fibre)
    for srg in root.all("srg"):
        mttf, mttr = _time(srg, "meanTimeToFailInHours"), _time(srg, "meanTimeToRepairInHours")
        srlg = Srlg(f"srg{srg.value('id')}", mttf, mttr)
        draft.srlgs.append(srlg)
        for kind, members in known.items():
            listed = srg.attributes.get(f"{kind}s", "").split()
            for member in listed + [each.value("id") for each in srg.all(kind)]:
                if member not in members:
                    raise InputError(unknown(kind, member, ()), place=srg.place)
                for fibre in members[member]:
                    fibre.srlgs = tuple(dict.fromkeys((*fibre.srlgs, srlg.id)))
                    # The SRG's rate is this link's; one by length too would count cuts twice.
                    if kind == "link" and mttf:
                        fibre.mttf = NEVER
    if any(fibre.mttf == NEVER for fibre in draft.fibres):
        srgs = counted(len(draft.srlgs), "SRG")
        draft.notes.append(f"links in the {srgs} fail at those rates alone, as in Net2Plan")


def _time(srg: Element, name: str) -> float | None:
    """Net2Plan writes zero or the largest double for a time that is not set."""
    text = srg.attributes.get(name, "Infinity")
    if text == "Infinity" or text.endswith("E308"):
        return None
    ns = srg.number(name) * HOUR
    return round(ns) if 0 < ns < MAX_DURATION else None
