"""The connected components of things that are joined by what they have in common."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping


def components(has: Mapping[str, Iterable[Hashable]]) -> list[list[str]]:
    """The names that are joined, directly or through others. All keep the order of `has`."""
    leaders = {name: name for name in has}

    def leader(name: str) -> str:
        while leaders[name] != name:
            leaders[name] = leaders[leaders[name]]
            name = leaders[name]
        return name

    first_with: dict[Hashable, str] = {}
    for name, things in has.items():
        for other in {first_with.setdefault(thing, name) for thing in things}:
            leaders[leader(name)] = leader(other)
    found = defaultdict(list)
    for name in has:
        found[leader(name)].append(name)
    return list(found.values())
