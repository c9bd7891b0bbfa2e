"""YAML 1.2 and JSON as plain data, with line numbers and with limits.

A bare YAML scalar becomes a number or a truth value only when that loses nothing of its spelling.
So the nodes `NO`, `007` and `1.10` keep their names, and `1e-5` is left to `units.parse_number`.
"""

import json
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from io import StringIO
from typing import Any

from gmplsd.topology.errors import InputError

MAX_DEPTH = 50
MAX_YAML_CHARACTERS = 8 * 2**20
MAX_ALIASED_VALUES = 200_000

Where = tuple[str | int, ...]
"""The keys and indices that lead to a value."""

_TOO_DEEP = f"nested deeper than the limit of {MAX_DEPTH} levels"
_CONSTANTS = {"": None, "~": None, "null": None, "true": True, "false": False}
_PASTED_SPACES = re.compile(r"(?:^|(?<=[:,-]))[ \xa0]+", re.MULTILINE)  # as web pages indent
_JSON_TOKEN = re.compile(r'"[^"\\]*(?:\\.[^"\\]*)*"|[{}\[\]\n]|[^\s"{}\[\],:]+')


@dataclass(frozen=True)
class Document:
    """Parsed data, which can say where each of its values was written."""

    data: Any
    file: str | None = None
    json_text: str = field(default="", repr=False)
    yaml_lines: dict[Where, int] = field(default_factory=dict, repr=False)

    @cached_property
    def _lines(self) -> dict[Where, int]:
        return self.yaml_lines or dict(_json_lines(self.json_text))

    def line(self, where: Sequence[str | int]) -> int | None:
        """The line of a value, or of the nearest one that holds it."""
        prefixes = (tuple(where[:length]) for length in range(len(where), -1, -1))
        return next((self._lines[prefix] for prefix in prefixes if prefix in self._lines), None)

    def error(self, cause: str, where: Sequence[str | int] = ()) -> InputError:
        """An error that names the file, the line and the value."""
        line = self.line(where)
        path = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in where)
        path = path.removeprefix(".") if path.isprintable() else ""
        place = ", ".join(filter(None, (f"line {line}" if line else "", path[:200])))
        return InputError(cause, self.file, place or None)


def parse_document(text: str, file: str | None = None) -> Document:
    """Parse JSON or YAML, whichever the text is."""
    if text.lstrip().startswith(("{", "[")):
        try:
            return parse_json(text, file)
        except InputError as error:
            if not isinstance(error.__cause__, json.JSONDecodeError):
                raise
            with suppress(InputError):  # YAML's flow style starts the same way
                return _parse_yaml(text, file)
            raise
    return _parse_yaml(text, file)


def parse_json(text: str, file: str | None = None) -> Document:
    """Parse JSON. A key that stands twice is an error, since one of its values would be lost."""
    try:
        data = json.loads(text, object_pairs_hook=_unique)
    except json.JSONDecodeError as error:
        raise InputError(f"not valid JSON: {error.msg}", file, f"line {error.lineno}") from error
    except (RecursionError, KeyError):
        raise _json_fault(text, file) from None
    except ValueError:
        raise InputError("a number has too many digits", file) from None
    level = [data]
    for _ in range(MAX_DEPTH):
        values = (held.values() if isinstance(held, dict) else held for held in _nested(level))
        level = [value for each in values for value in each]
    if any(True for _ in _nested(level)):
        raise _json_fault(text, file)
    return Document(data, file, json_text=text)


def format_yaml(data: object) -> str:
    """Plain data as YAML 1.2, with each innermost list or mapping on one line."""
    from ruamel.yaml import YAML

    yaml = YAML(typ="safe", pure=True)
    yaml.width = 2**20
    yaml.indent(sequence=4, offset=2)
    yaml.representer.sort_base_mapping_type_on_output = False
    yaml.representer.ignore_aliases = lambda _: True
    yaml.representer.yaml_representers = yaml.representer.yaml_representers | {str: _text_node}
    yaml.dump(data, stream := StringIO())
    return stream.getvalue()


def _text_node(representer: Any, text: str) -> Any:
    """ruamel.yaml would leave `::1` and `?a` bare inside braces, where it cannot read them."""
    style = None if text[:1].isalnum() else "'"
    return representer.represent_scalar("tag:yaml.org,2002:str", text, style)


def _nested(values: list[Any]) -> Iterator[Any]:
    return (value for value in values if isinstance(value, dict | list))


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    mapping = dict(pairs)
    if len(mapping) < len(pairs):
        raise KeyError
    return mapping


def _json_fault(text: str, file: str | None) -> InputError:
    """Find the repeated key or the deep nesting, which `json` cannot place."""
    seen: set[Where] = set()
    for where, line in _json_lines(text):
        if len(where) > MAX_DEPTH:
            return InputError(_TOO_DEEP, file, f"line {line}")
        if where in seen:
            return InputError(f"the key {where[-1]!r} stands twice", file, f"line {line}")
        seen.add(where)
    return InputError(_TOO_DEEP, file)


def _json_lines(text: str) -> Iterator[tuple[Where, int]]:
    line = 1
    steps: list[Any] = []  # in each open collection, the index or key; None before a key
    for found in _JSON_TOKEN.finditer(text):
        token = found[0]
        if token == "\n":
            line += 1
        elif token in "]}":
            steps.pop()
        elif steps and steps[-1] is None:
            steps[-1] = json.loads(token)
            yield tuple(steps), line
            continue
        else:
            if not steps or isinstance(steps[-1], int):
                yield tuple(steps), line
            if token in "[{":
                steps.append(0 if token == "[" else None)
                continue
        if steps and token != "\n":
            steps[-1] = steps[-1] + 1 if isinstance(steps[-1], int) else None


def _parse_yaml(text: str, file: str | None) -> Document:
    from ruamel.yaml import YAML
    from ruamel.yaml.error import MarkedYAMLError, YAMLError

    if len(text) > MAX_YAML_CHARACTERS:
        limit = MAX_YAML_CHARACTERS >> 20
        raise InputError(f"the file is larger than YAML's limit of {limit} MiB; use JSON", file)
    text = _PASTED_SPACES.sub(lambda spaces: " " * len(spaces[0]), text)
    composer = _Composer(YAML(typ="safe", pure=True).parse(text), file)
    try:
        return Document(composer.document(), file, yaml_lines=composer.lines)
    except MarkedYAMLError as error:
        cause = f"not valid YAML: {error.problem}"
        if "'\\t'" in cause:
            cause = "YAML does not allow a tab here; use spaces"
        elif error.context and error.context_mark:
            cause += f" ({error.context} from line {error.context_mark.line + 1})"
        raise InputError(cause, file, f"line {error.problem_mark.line + 1}") from error
    except (YAMLError, AssertionError, ValueError, OverflowError) as error:
        if isinstance(error, InputError):
            raise
        # ruamel.yaml asserts the %YAML version, and hands escapes to chr() unchecked.
        raise InputError(f"not valid YAML: {str(error).splitlines()[0]}", file) from error


class _Composer:
    """A builder of data from the parser's events, so that limits hold before any expansion."""

    def __init__(self, events: Iterator[Any], file: str | None) -> None:
        self.lines: dict[Where, int] = {}
        self._events = events
        self._file = file
        self._anchors: dict[str, Any] = {}
        self._aliased = 0
        self._event: Any = None

    def document(self) -> Any:
        data = None
        while (kind := self._advance()) != "StreamEnd":
            if kind == "DocumentStart":
                value = self._value(self._advance(), ())
                if data is None:
                    data = value
                elif value is not None:
                    raise self._error("the file holds a second document")
        if data is None:
            raise InputError("the file is empty", self._file)
        return data

    def _advance(self) -> str:
        self._event = next(self._events)
        return type(self._event).__name__.removesuffix("Event")

    def _error(self, cause: str) -> InputError:
        return InputError(cause, self._file, f"line {self._event.start_mark.line + 1}")

    def _value(self, kind: str, where: Where) -> Any:
        event = self._event
        self.lines.setdefault(where, event.start_mark.line + 1)
        if kind == "Alias":
            if event.anchor not in self._anchors:
                raise self._error(f"the alias *{event.anchor} has no finished anchor before it")
            return self._copy(self._anchors[event.anchor], len(where))
        if event.tag and not event.tag.startswith("tag:yaml.org,2002:"):
            raise self._error(f"the tag {event.tag} is not supported")
        value: Any
        if kind == "Scalar":
            is_text = event.style or (event.tag or "").endswith(":str")
            value = event.value if is_text else _scalar(event.value)
        elif len(where) >= MAX_DEPTH:
            raise self._error(_TOO_DEEP)
        elif kind == "MappingStart":
            value = self._mapping(where)
        else:
            value = []
            while (kind := self._advance()) != "SequenceEnd":
                value.append(self._value(kind, (*where, len(value))))
        if event.anchor:
            self._anchors[event.anchor] = value
        return value

    def _mapping(self, where: Where) -> dict[str, Any]:
        own: dict[str, Any] = {}
        merges = False
        while (kind := self._advance()) != "MappingEnd":
            if kind != "Scalar":
                raise self._error("a key must be plain text")
            key = self._event.value
            merges |= key == "<<" and not self._event.style
            if key in own:
                raise self._error(f"the key {key!r} stands twice")
            self.lines[*where, key] = self._event.start_mark.line + 1
            own[key] = self._value(self._advance(), (*where, key))
        merged = own.pop("<<") if merges else []
        for other in merged if isinstance(merged, list) else [merged]:
            if not isinstance(other, dict):
                raise self._error("<< merges only mappings")
            own = other | own
        return own

    def _copy(self, value: Any, depth: int) -> Any:
        self._aliased += 1 + (len(value) // 100 if isinstance(value, str) else 0)
        if self._aliased > MAX_ALIASED_VALUES:
            raise self._error(f"aliases expand past the limit of {MAX_ALIASED_VALUES:,} values")
        if not isinstance(value, dict | list):
            return value
        if depth >= MAX_DEPTH:
            raise self._error(_TOO_DEEP)
        if isinstance(value, list):
            return [self._copy(item, depth + 1) for item in value]
        return {key: self._copy(item, depth + 1) for key, item in value.items()}


def _scalar(text: str) -> Any:
    if text in _CONSTANTS:
        return _CONSTANTS[text]
    if text[-1].isdigit():
        for number in (int, float):
            with suppress(ValueError):
                if str(number(text)) == text:
                    return number(text)
    return text
