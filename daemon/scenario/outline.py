"""The outline of a scenario: which keys stand where, and so where a misplaced one belongs."""

from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from typing import Any, get_args, get_origin

from pydantic import BaseModel, PlainValidator

from gmplsd.daemon.scenario.problems import Problem
from gmplsd.topology.documents import Where
from gmplsd.topology.hints import MOST_HINTS, did_you_mean, either, equivalents, misspelt

EACH = "*"

Home = tuple[str, ...]
"""The keys that lead to a section. EACH stands for any entry of a list, or any class."""

# The same word means different things in different parts, as `rate` and `delay` do.
_PHYSICAL = ("topology", "failures", "timing", "modulations")
_KEPT_WITHIN = {"topology": _PHYSICAL, "failures": _PHYSICAL, "events": ("events",)}


class Outline:
    """The keys of a section, and of each section within it."""

    def __init__(self, top: type[BaseModel]) -> None:
        self.keys: dict[Home, list[str]] = {}
        for home, section in _sections(top, ()):
            self.keys[home] = list(dict.fromkeys((*self.keys.get(home, ()), *keys_of(section))))

    def home(self, where: Where) -> Home:
        """The section that some keys, indices and names of entries lead to."""
        home: Home = ()
        for step in where:
            home = (*home, EACH if (*home, EACH) in self.keys else str(step))
        return home

    def meanings(self, key: str, here: Home, own: Iterable[str]) -> list[Home]:
        """The paths that an unknown key may stand for, from a section whose keys are `own`."""
        own = list(own)
        others = [home for home in self.keys if home != here and _is_related(home, here)]
        known = list(dict.fromkeys(each for home in others for each in self.keys[home]))

        def elsewhere(keys: list[str]) -> list[Home]:
            return [(*home, each) for each in keys for home in others if each in self.keys[home]]

        return (
            [(*here, each) for each in equivalents(key, own)]
            or elsewhere([key])
            or [(*here, each) for each in misspelt(key, own)]
            or elsewhere(equivalents(key, known) or misspelt(key, known))
        )

    def hinted(self, problem: Problem) -> Problem:
        """A problem with its hint, if it is an unknown key."""
        if not problem.beside:
            return problem
        here, key = self.home(problem.where[:-1]), str(problem.where[-1])
        paths = plainest(self.meanings(key, here, problem.beside))
        keys = list(dict.fromkeys(path[-1] for path in paths))
        homes = [".".join(step for step in path[:-1] if step != EACH) for path in paths]
        place = f"under {either(homes)}" if any(homes) else "at the top level"
        if all(path[:-1] == here for path in paths):
            hint = did_you_mean(keys)
        elif keys == [key]:
            hint = f" here; it belongs {place}"
        else:
            hint = f"; did you mean {keys[0]!r}, {place}?" if len(keys) == 1 else ""
        return problem._replace(cause=problem.cause + hint)


@cache
def outline_of(top: type[BaseModel]) -> Outline:
    """A section's outline."""
    return Outline(top)


@cache
def keys_of(section: type[BaseModel]) -> Mapping[str, str]:
    """A section's keys, each with the name of its field."""
    return {field.alias or name: name for name, field in section.model_fields.items()}


def plainest(paths: list[Home]) -> list[Home]:
    """The shortest paths: a setting for everything, before the same for one node or link."""
    depths = [len(path) - path.count(EACH) for path in paths]
    shortest = [path for path, depth in zip(paths, depths, strict=True) if depth == min(depths)]
    return shortest if len(shortest) <= MOST_HINTS + 1 else []


def _is_related(home: Home, here: Home) -> bool:
    if home and here and here[0] in _KEPT_WITHIN:
        return home[0] in _KEPT_WITHIN[here[0]]
    return home[:1] != ("events",)


def _sections(kind: Any, home: Home) -> Iterator[tuple[Home, type[BaseModel]]]:
    """The sections that a type's annotation holds."""
    if get_origin(kind) is None and isinstance(kind, type) and issubclass(kind, BaseModel):
        yield home, kind
        for key, name in keys_of(kind).items():
            yield from _sections(kind.model_fields[name].annotation, (*home, key))
    elif isinstance(kind, PlainValidator):  # the forms of an event
        yield from _sections(kind.json_schema_input_type, home)
    else:
        inner = (*home, EACH) if get_origin(kind) in (list, dict) else home
        for part in [kind.__value__] if hasattr(kind, "__value__") else get_args(kind):
            yield from _sections(part, inner)
