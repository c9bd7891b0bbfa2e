"""The scenario that provisioning and prediction are timed on: a shared mesh in two classes."""

from itertools import combinations
from typing import Any

from gmplsd.topology.formats import load_network

WAVELENGTHS = {
    "sndlib/nobel-us": 80,
    "sndlib/germany50": 400,
    "gabriel/100/0": 800,
    "gabriel/200/0": 2400,
}
"""Enough for all pairs. Only those that a bridge parts are refused."""


def shared_mesh(source: str, every: int = 1) -> dict[str, Any]:
    """All pairs of a network's nodes, or one in `every` of them."""
    pairs: str | list[list[str]] = "all"
    if every > 1:
        pairs = [list(pair) for pair in combinations(load_network(source).nodes, 2)][::every]
    return {
        "topology": {"source": source, "wavelengths": WAVELENGTHS[source]},
        "classes": {"gold": {"priority": 0}, "silver": {"priority": 3}},
        "demands": [{"pairs": pairs, "classes": ["gold", "silver"], "protection": "shared"}],
    }
