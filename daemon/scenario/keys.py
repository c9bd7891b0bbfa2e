"""Keys such as `topology.links.w*.km`, and setting them in a scenario's document."""

import re
from copy import deepcopy
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from gmplsd.daemon.scenario.ids import read_name
from gmplsd.daemon.scenario.outline import EACH, outline_of, plainest
from gmplsd.daemon.scenario.reading import build_scenario
from gmplsd.daemon.scenario.root import Root
from gmplsd.topology.documents import MAX_DEPTH, Where
from gmplsd.topology.errors import InputError, unknown
from gmplsd.topology.hints import did_you_mean

_STEP = re.compile(r'\.?\[(\d{1,9})\]|\."([^"]+)"|\.([^."\[\]]+)')

# Sections that may be written as the value of their main key alone.
_MAIN_KEYS = {
    "topology": "source", "routing": "algorithm", "repair": "kind", "distribution": "kind",
}  # fmt: skip
_LISTS = {
    "modulations",
    "nodes",
    "links",
    "srlgs",
    "groups",
    "connections",
    "demands",
    "traffic",
    "events",
}


def parse_key(key: str) -> Where:
    """The steps of a key. `[2]` is a place in a list, and quotes shield dots."""
    steps: list[str | int] = []
    rest = f".{key}"
    while rest:
        found = _STEP.match(rest)
        if found is None or len(steps) == MAX_DEPTH:
            raise InputError("this is not a key such as failures.mttr or topology.links.*.km")
        steps.append(int(found[1]) if found[1] else found[2] or found[3].strip())
        rest = rest[found.end() :]
    return tuple(steps)


def assign(document: dict[str, Any], key: Where, value: object, base: Path | None) -> list[Where]:
    """Set all that the key matches, and return those places. A source is looked for in `base`."""
    places: list[Where] = []

    def descend(holder: Any, where: Where) -> None:
        for step in _matches(holder, where, key[len(where)]):
            place = (*where, step)
            if len(place) == len(key):
                holder[step] = deepcopy(value)
                places.append(place)
                continue
            holder[step] = _opened(holder[step] if step in _steps(holder) else None, place)
            if place[0] == "topology" and place[1:] in (("nodes",), ("links",), ("srlgs",)):
                holder[step] += _from_source(holder, str(step), base)
            descend(holder[step], place)

    _check_known(key, document)
    descend(document, ())
    return places


def _check_known(key: Where, document: dict[str, Any]) -> None:
    """Refuse a key that no scenario has, and suggest whole keys that this one can take."""
    outline = outline_of(Root)
    for index, step in enumerate(key):
        known = outline.keys.get(outline.home(key[:index]))
        if known and isinstance(step, str) and step not in known:
            meant = (
                _spelt((*path, *key[index + 1 :])) for path in _meant(key[:index], step, document)
            )
            raise InputError(f"unknown key {step!r}{did_you_mean(list(meant))}")


def _meant(before: Where, step: str, document: dict[str, Any]) -> list[Where]:
    """The paths that an unknown step may stand for. Lists that the document has come first."""
    if not before and isinstance(document.get("classes"), dict) and step in document["classes"]:
        return [("classes", step)]
    outline = outline_of(Root)
    here = outline.home(before)
    paths = outline.meanings(step, here, outline.keys[here])
    usable = [path for path in paths if EACH not in path[:2] or document.get(path[0])]
    return [
        (*before, path[-1]) if path[:-1] == here else path for path in plainest(usable or paths)
    ]


def _spelt(key: Where) -> str:
    steps = (f"[{s}]" if isinstance(s, int) else f'."{s}"' if "." in s else f".{s}" for s in key)
    return "".join(steps).removeprefix(".")


def _steps(holder: Any) -> Any:
    return range(len(holder)) if isinstance(holder, list) else holder


def _opened(value: Any, where: Where) -> Any:
    """A value in its long form, so that a key can go on into it."""
    name, is_class = where[-1], len(where) == 2 and where[0] == "classes"
    if name in _LISTS and not is_class:
        return value if isinstance(value, list) else [] if value is None else [value]
    if value is None or isinstance(value, dict | list):
        return {} if value is None else value
    if name in _MAIN_KEYS:
        return {_MAIN_KEYS[str(name)]: value}
    if len(where) == 3 and where[0] == "topology":
        return {"id": value}
    raise InputError(f"{name!r} is a single value, with no keys in it")


def _matches(holder: Any, where: Where, step: str | int) -> list[str | int]:
    """Lists and classes hold things with names, which must exist. Other keys may be new."""
    section = where[-1] if where else "the scenario"
    names: dict[str | int, str]
    if isinstance(step, int):
        if not isinstance(holder, list) or step >= len(holder):
            raise InputError(f"there is no entry [{step}] in {section}; the first is [0]")
        return [step]
    if isinstance(holder, list):
        names = dict(enumerate(map(_id, holder)))
    elif where == ("classes",):
        names = {name: name for name in holder}
    else:
        return [step]
    if not names:
        raise InputError(f"the scenario lists no {section}")
    exact = [place for place, name in names.items() if name == step]
    if found := exact or [place for place, name in names.items() if fnmatchcase(name, step)]:
        return found
    outline = outline_of(Root)
    if step in outline.keys.get((*outline.home(where), EACH), ()):
        raise InputError(f"say which entry has it{did_you_mean([_spelt((*where, EACH, step))])}")
    hint = f"name an entry by its id, as {section}[0], or all as {section}.*"
    raise InputError(f"in {section}: {unknown('name', step, names.values())} ({hint})")


def _id(entry: object) -> str:
    name = entry.get("id", entry.get("name")) if isinstance(entry, dict) else entry
    return "" if name is None or isinstance(name, list) else read_name(name)


def _from_source(topology: dict[str, Any], section: str, base: Path | None) -> list[dict[str, str]]:
    """Entries that change nothing, for what only the source lists, so that a key can name it."""
    if topology.get("source") is None:
        return []
    listed = set(map(_id, topology[section]))
    network = build_scenario({"topology": topology}, base).network
    return [{"id": name} for name in getattr(network, section) if name not in listed]
