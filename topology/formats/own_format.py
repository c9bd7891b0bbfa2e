"""Tell gmplsd's own YAML and JSON, which `gmplsd.daemon.scenario` reads, from others'."""

from difflib import get_close_matches
from typing import Any

from gmplsd.topology.formats.columns import Columns

KEYS = {
    "$schema", "version", "name", "seed", "duration", "topology", "failures", "timing", "attempts",
    "signalling", "preemption", "routing", "spans", "classes", "groups", "connections", "demands",
    "traffic", "events", "source", "wavelengths", "default_km", "km_per_unit", "columns",
    "encoding", "sheet", "snap_km", "nodes", "links", "srlgs", "warnings", "slots", "guard_slots",
    "reach", "modulations",
}  # fmt: skip
"""The keys of a scenario, and of a file that holds its `topology` alone."""
LINK_KEYS = {"id", "a", "b", "km", "srlgs", "mttf", "mttr", "reliability", "waypoints"}


def has_own_keys(document: dict[str, Any]) -> bool:
    """Whether it has `topology`, even misspelt, or half of its keys are ours."""
    own = KEYS.intersection(document)
    # Any program's settings have a name and a version.
    telling = bool(own - {"name", "version"}) or type(document.get("version")) is int
    is_scenario = get_close_matches("topology", document, cutoff=0.8)
    return bool(is_scenario) or (telling and 2 * len(own) >= len(document))


def is_own_link(link: dict[str, Any], document: dict[str, Any], columns: Columns) -> bool:
    """Whether a link is written as ours are: between `a` and `b`, or as a change to a source's."""
    if "topology" in document:
        return True
    if (ends := columns.ends(link)) != ("a", "b"):
        return ends is None and ("source" in document or LINK_KEYS.issuperset(link))
    is_bare = {"name", "nodes", "links"}.issuperset(document)
    return not (is_bare and any(map(columns.role, link.keys() - LINK_KEYS)))
