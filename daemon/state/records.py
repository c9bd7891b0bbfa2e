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

_PIECE = 256  # items
_CONFIG = ConfigDict(extra="forbid", val_json_bytes="hex")


def split(state: Saved) -> dict[Path, object]:
    """The value of each record."""
    return dict(_records(state, ()))


def _records(value: object, path: Path) -> Iterator[tuple[Path, object]]:
    if isinstance(value, Saved):
        for name, field in vars(value).items():
            yield from _records(field, (*path, name))
    elif not isinstance(value, dict) or not value:
        yield path, value
    elif isinstance(next(iter(value.values())), Saved):
        for key, item in value.items():
            yield from _records(item, (*path, key))
    else:
        items = iter(value.items())
        for place in range(0, len(value), _PIECE):
            yield (*path, place), dict(islice(items, _PIECE))


def differences(old: Mapping[Path, object], new: Mapping[Path, object]) -> dict[str, bytes | None]:
    """The JSON of each record that has changed, by name; None for one that is gone."""
    changed: dict[str, bytes | None] = {json.dumps(path): None for path in old.keys() - new.keys()}
    for path, value in new.items():
        if path not in old or old[path] != value:
            changed[json.dumps(path)] = to_json(value, bytes_mode="hex")
    return changed


def join(kind: type[_State], records: Mapping[str, bytes]) -> _State:
    """The state that these records hold. It raises ValueError if they hold none."""
    tree: dict[Any, Any] = {}
    for path, text in sorted((json.loads(name), text) for name, text in records.items()):
        parent = tree
        for key in path[:-1]:
            parent = parent.setdefault(key, {})
        parent[path[-1]] = text
    try:
        state: _State = _build(kind, tree)
    except (KeyError, TypeError) as error:
        raise ValueError("the records have other fields") from error
    return state


def _build(kind: Any, tree: dict[Any, Any] | bytes) -> Any:
    """Undo `_records`."""
    if isinstance(tree, bytes):
        return _adapter(kind).validate_json(b"[%s]" % tree)[0]
    if get_origin(kind) is not dict:
        part = (get_args(kind) or [kind])[0]  # It may be optional.
        fields = _fields(part)
        return part(**{name: _build(fields[name], field) for name, field in tree.items()})
    if 0 in tree:
        return {key: item for piece in tree.values() for key, item in _build(kind, piece).items()}
    return {key: _build(get_args(kind)[1], item) for key, item in tree.items()}


_fields = cache(get_type_hints)


@cache
def _adapter(kind: Any) -> TypeAdapter[list[Any]]:
    """Of a list, since pydantic takes no configuration for a bare dataclass."""
    return TypeAdapter(list[kind], config=_CONFIG)
