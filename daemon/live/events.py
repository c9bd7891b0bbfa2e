"""The events of a daemon itself."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from gmplsd.protocol.interface.events import Event


@dataclass(slots=True)
class ClockSet(Event):
    """The clock has been paused, stepped or given a speed."""

    kind = "clock"
    clock: Mapping[str, Any]

    @property
    def detail(self) -> dict[str, Any]:
        return dict(self.clock)


@dataclass(slots=True)
class Reset(Event):
    """The experiment has begun again."""

    kind = "reset"
