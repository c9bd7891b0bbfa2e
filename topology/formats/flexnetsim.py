"""Flex Net Sim's network JSON, which numbers each direction of a link."""

from gmplsd.topology.formats import nodelink
from gmplsd.topology.formats.columns import Columns
from gmplsd.topology.formats.draft import Draft
from gmplsd.topology.formats.records import Record


def read(root: Record, columns: Columns) -> Draft:
    """Read `nodes`, and `links` from `src` to `dst`."""
    draft = nodelink.read(root, columns)
    draft.format = "flexnetsim"
    draft.name = draft.name or str(root.data.get("alias") or "")
    if any("slots" in fibre.attributes for fibre in draft.fibres):
        draft.notes.append("the links' slots are not read; a scenario sets the spectrum")
    for fibre in draft.fibres:
        for key in ("id", "slots"):
            fibre.attributes.pop(key, None)
    return draft
