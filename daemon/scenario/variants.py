"""Variants of a scenario: its document, with other values at some keys."""

from collections.abc import Iterable
from copy import deepcopy

from gmplsd.daemon.scenario.keys import assign, parse_key
from gmplsd.daemon.scenario.model import Origin
from gmplsd.topology.documents import Document, Where
from gmplsd.topology.errors import ArgumentError, InputError


def variant(origin: Origin, changes: Iterable[tuple[str, object]], argument: str) -> Origin:
    """A copy with each key set to its value. An error names the `argument` that gave the key."""
    data, file = deepcopy(origin.document.data), origin.document.file
    setters: dict[Where, str] = {}
    for key, value in changes:
        place = f"`{argument}` {key}"
        try:
            places = dict.fromkeys(assign(data, parse_key(key), value, origin.folder), key)
        except InputError as error:
            raise ArgumentError(str(error), file, place) from None
        for earlier, other in setters.items():
            if any(earlier[:length] in places for length in range(1, len(earlier) + 1)):
                raise ArgumentError(f"it would overwrite {other}", place=place)
        setters |= places
    return Origin(Document(data, file), origin.folder)
