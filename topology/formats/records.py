"""Checked access to the objects in a JSON document."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from gmplsd.topology.documents import Document, Where
from gmplsd.topology.errors import InputError
from gmplsd.topology.formats.draft import refuse_excess


@dataclass(frozen=True, slots=True)
class Record:
    """One JSON object, and where it stands."""

    document: Document
    where: Where
    data: dict[str, Any]

    @property
    def place(self) -> str | None:
        """Its line and its path."""
        return self.error("").place

    def error(self, cause: str, *steps: str | int) -> InputError:
        """An error about this object, or about a value in it."""
        return self.document.error(cause, (*self.where, *steps))

    def has(self, key: str) -> bool:
        """Whether a key is there, and not null."""
        return self.data.get(key) is not None

    def name(self, key: str) -> str:
        """A value that must be there, and names something."""
        value = self.data.get(key)
        if value is None:
            raise self.error(f"{key!r} is missing")
        if isinstance(value, dict):
            raise self.error("expected a name", key)
        if isinstance(value, float) and value.is_integer():  # pandas writes the id 7 as 7.0
            return str(int(value))
        return ",".join(map(str, value)) if isinstance(value, list) else str(value)

    def child(self, key: str) -> "Record":
        """The object under a key; an empty one if there is none."""
        return self._record(self.data.get(key) or {}, key)

    def each(self, key: str) -> Iterator["Record"]:
        """The objects in the list under a key."""
        values = self.data.get(key, [])
        if not isinstance(values, list):
            raise self.error("expected a list", key)
        refuse_excess(len(values), key)
        return (self._record(value, key, index) for index, value in enumerate(values))

    def _record(self, value: object, *steps: str | int) -> "Record":
        if not isinstance(value, dict):
            raise self.error("expected an object", *steps)
        return Record(self.document, (*self.where, *steps), value)
