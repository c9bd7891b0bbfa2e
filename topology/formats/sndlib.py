"""SNDlib's native and XML network files. Neither states lengths."""

import re
from collections.abc import Iterator

from gmplsd.topology.errors import InputError
from gmplsd.topology.formats.attributes import at, gather
from gmplsd.topology.formats.draft import Draft, Fibre, Site, Traffic
from gmplsd.topology.formats.lengths import looks_drawn
from gmplsd.topology.formats.markup import Element
from gmplsd.topology.units import parse_number

_SECTION = re.compile(r"([A-Za-z_]+)\s*\(\s*(\))?")
_COSTS = ("setupCost", "routingCost")
_PAIR = r"\(\s*([^\s()]+)\s+([^\s()]+)\s*\)"
_ENTRIES = {
    "NODES": (re.compile(rf"([^\s()]+)(?:\s*{_PAIR})?$"), "id ( longitude latitude )"),
    "LINKS": (re.compile(rf"[^\s()]+\s*{_PAIR}"), "id ( source target ) ..."),
    "DEMANDS": (
        re.compile(rf"[^\s()]+\s*{_PAIR}\s*\S+\s+(\S+)"),
        "id ( source target ) unit value",
    ),
}


def read_native(text: str) -> Draft:
    """Read the sections NODES, LINKS and DEMANDS."""
    name = re.search(r"^# network (\S+)", text, re.MULTILINE)
    draft = Draft("SNDlib native", name[1] if name else "")
    for section, entry, place in _entries(text):
        with at(place):
            if section == "NODES":
                point = (parse_number(entry[2]), parse_number(entry[3])) if entry[2] else None
                draft.add_site(Site(entry[1], point=point, place=place))
            elif section == "LINKS":
                draft.add_fibre(Fibre(entry[1], entry[2], place=place))
            else:
                draft.traffic.append(Traffic(entry[1], entry[2], parse_number(entry[3]), place))
    # The format's comments say longitude and latitude even above pixels.
    if looks_drawn(draft.points):
        draft.axes = "plane"
    return draft


def _entries(text: str) -> Iterator[tuple[str, re.Match[str], str]]:
    section, opened, depth = "", "", 0
    for number, raw in enumerate(text.split("\n"), 1):
        line, place = raw.partition("#")[0].strip(), f"line {number}"
        if not line or line.startswith("?"):
            continue
        if depth == 0:
            if not (heading := _SECTION.fullmatch(line)):
                raise InputError("expected a section, such as `NODES (`", place=place)
            section, opened = heading[1].upper(), place
        elif section in _ENTRIES and line != ")":
            pattern, form = _ENTRIES[section]
            if not (entry := pattern.match(line)):
                raise InputError(f"expected `{form}`", place=place)
            yield section, entry, place
        depth += line.count("(") - line.count(")")
    if depth:
        raise InputError(f"the section {section} is never closed", place=opened)


def read_xml(root: Element) -> Draft:
    """Read a <network> element."""
    draft = Draft("SNDlib XML")
    for nodes in root.all("networkStructure", "nodes"):
        if nodes.attributes.get("coordinatesType") != "geographical":
            draft.axes = "plane" if "coordinatesType" in nodes.attributes else "unnamed"
        for node in nodes.all("node"):
            points = ((each.number("x"), each.number("y")) for each in node.all("coordinates"))
            draft.add_site(Site(node.value("id"), point=next(points, None), place=node.place))
    for link in root.all("networkStructure", "links", "link"):
        fibre = Fibre(link.value("source"), link.value("target"), place=link.place)
        fibre.attributes = gather((c.tag, c.text) for c in link.children if c.tag not in _COSTS)
        draft.add_fibre(fibre)
    if looks_drawn(draft.points):  # some call a grid geographical
        draft.axes = "plane"
    draft.traffic = [
        Traffic(each.value("source"), each.value("target"), each.number("demandValue"), each.place)
        for each in root.all("demands", "demand")
    ]
    return draft
