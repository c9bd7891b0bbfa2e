"""The published networks that topohub ships, such as `sndlib/germany50`."""

from functools import cache
from pathlib import Path

import topohub

from gmplsd.topology.claims import claim_input
from gmplsd.topology.formats.draft import Draft, Fibre, Site, Traffic
from gmplsd.topology.formats.lengths import are_degrees, looks_drawn

_ROOT = Path(topohub.__file__).parent / "data"


@cache
def names() -> tuple[str, ...]:
    """Every name, in order."""
    files = _ROOT.rglob("*.json")
    return tuple(sorted(file.relative_to(_ROOT).with_suffix("").as_posix() for file in files))


def read(name: str) -> Draft:
    """One of `names()`."""
    claim_input(_ROOT / f"{name}.json")
    document = topohub.get(name)
    family = name.partition("/")[0]
    draft = Draft("topohub", name, one_way=False)
    for node in document["nodes"]:
        x, y = node["pos"]
        draft.add_site(Site(str(node["id"]), node.get("name"), (x, y)))
    if family == "gabriel" or (family == "sndlib" and looks_drawn(draft.points)):
        draft.axes = "plane"
    # topohub takes SNDlib's pixels for degrees, which makes Atlanta 216,151 km of fibre.
    trusted = family == "gabriel" or are_degrees(draft)
    for edge in document["edges"]:
        km = edge["dist"] if trusted else None
        draft.add_fibre(Fibre(str(edge["source"]), str(edge["target"]), km))
    draft.traffic = [
        Traffic(str(source), str(target), value)
        for source, row in document["graph"]["demands"].items()
        for target, value in row.items()
    ]
    return draft
