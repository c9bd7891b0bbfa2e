"""A saved state as many small JSON records, so that a save writes only those that have changed.

A record is named by the path to its field. A long dictionary is cut into several records.
"""

import json
from collections.abc import Iterator, Mapping
from functools import cache
from itertools import islice
from typing import Any, TypeVar, get_args, get_origin, get_type_hints

from pydantic import ConfigDict, TypeAdapter
from pydantic_core import to_json

from gmplsd.topology.saved import Saved

Path = tuple[str | int, ...]
"""Names of fields and keys. A number at the end says which piece of a dictionary it is."""

_State = TypeVar("_State", bound=Saved)

NOTHING = object()
"""The state before the first save."""

_PIECE = 64  # items; any other size would be read as well
_CONFIG = ConfigDict(extra="forbid", val_json_bytes="hex")


def differences(old: object, new: object, path: Path = ()) -> Iterator[tuple[str, bytes | None]]:
    """The JSON of each record that has changed, by name; None for one that is gone."""
    if _is_unchanged(old, new):
        return
    before, after = _parts(old), _parts(new)
    if before is None and after is None:
        yield json.dumps(path), None if new is NOTHING else to_json(new, bytes_mode="hex")
        return
    if before is None:  # It has been one record, or none.
        yield from differences(old, NOTHING, path)
    if after is None:
        yield from differences(NOTHING, new, path)
    before, after = before or {}, after or {}
    for key in before | after:
        was, now = before.get(key, NOTHING), after.get(key, NOTHING)
        if was is not now:
            yield from differences(was, now, (*path, key))


def _is_unchanged(old: object, new: object) -> bool:
    """Whether two values are sure to give the same records. A dictionary's order counts."""
    if isinstance(old, Saved) or isinstance(new, Saved):
        return old is new
    if not (isinstance(old, dict) and isinstance(new, dict)):
        return old == new
    return not _holds_parts(new) and old == new and list(old) == list(new)


class _Piece(dict[Any, Any]):
    """Some items of a long dictionary."""


def _parts(value: object) -> dict[Any, Any] | None:
    """What a value is split into; None if it is one record."""
    if isinstance(value, Saved):
        return vars(value)
    if not isinstance(value, dict) or not value or isinstance(value, _Piece):
        return None
    if _holds_parts(value):
        return value
    items = iter(value.items())
    return {place: _Piece(islice(items, _PIECE)) for place in range(0, len(value), _PIECE)}


def _holds_parts(value: dict[Any, Any]) -> bool:
    return not isinstance(value, _Piece) and isinstance(next(iter(value.values()), None), Saved)


def join(kind: type[_State], records: Mapping[str, bytes]) -> _State:
    """The state that these records hold. It raises ValueError if they hold none."""
    tree: dict[Any, Any] = {}
    for path, name in sorted((json.loads(name), name) for name in records):
        parent = tree
        for key in path[:-1]:
            parent = parent.setdefault(key, {})
        parent[path[-1]] = name
    try:
        state: _State = _build(kind, tree, records)
    except (KeyError, TypeError) as error:
        raise ValueError("the records have other fields") from error
    return state


def _build(kind: Any, tree: dict[Any, Any] | str, records: Mapping[str, bytes]) -> Any:
    """Undo `_parts`. The leaves of `tree` are the names of records."""
    if isinstance(tree, str):
        return _adapter(kind).validate_json(b"[%s]" % records[tree])[0]
    if get_origin(kind) is not dict:
        part = (get_args(kind) or [kind])[0]  # It may be optional.
        fields = _fields(part)
        return part(**{name: _build(fields[name], field, records) for name, field in tree.items()})
    if 0 in tree:
        pieces = (_build(kind, piece, records) for piece in tree.values())
        return {key: item for piece in pieces for key, item in piece.items()}
    return {key: _build(get_args(kind)[1], item, records) for key, item in tree.items()}


_fields = cache(get_type_hints)


@cache
def _adapter(kind: Any) -> TypeAdapter[list[Any]]:
    """Of a list, since pydantic takes no configuration for a bare dataclass."""
    return TypeAdapter(list[kind], config=_CONFIG)
