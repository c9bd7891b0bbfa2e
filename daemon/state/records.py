"""A saved state as many small JSON records, so that a save writes only those that have changed.

A record is named by the path to its field. A long dictionary is cut into several records.
"""

import json
from collections.abc import Iterator, Mapping
from itertools import islice
from typing import Any, TypeVar

from pydantic import ConfigDict, TypeAdapter
from pydantic_core import from_json, to_json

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
    document: dict[str, Any] = {}
    for path, text in sorted((json.loads(name), text) for name, text in records.items()):
        *parents, last = path
        parent = document
        for key in parents:
            parent = parent.setdefault(key, {})
        parent.update(from_json(text) if isinstance(last, int) else {last: from_json(text)})
    # Of a list, since pydantic takes no configuration for a bare dataclass.
    adapter = TypeAdapter(list[kind], config=_CONFIG)  # type: ignore[valid-type]
    return adapter.validate_json(to_json([document]))[0]
