"""What provisioning asks of a scheme."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar

from gmplsd.topology.layout import Placement
from gmplsd.topology.planning.plan import Progress
from gmplsd.topology.provisioning.context import Context
from gmplsd.topology.services import Connection
from gmplsd.topology.spectrum import Occupancy


class Placer(ABC):
    """One scheme's way of placing connections."""

    in_turn: ClassVar[bool] = True
    """Whether its connections are placed in the scenario's order. If not, `finish` places them."""
    only_at_start: ClassVar[str | None] = None
    """Why none can be added later, if none can."""

    def __init__(self, context: Context) -> None:
        self.context = context
        self.bookings = context.bookings
        self.layout = context.bookings.layout

    @abstractmethod
    def find(self, connection: Connection, busy: Occupancy) -> Placement:
        """Where a connection could go. It reserves nothing, and raises NoRoute."""

    def begin(self) -> None:  # noqa: B027 - most schemes have nothing to do
        """Book whatever must come before all other connections."""

    def finish(self, asked: Sequence[Connection], progress: Progress | None) -> None:  # noqa: B027
        """Book whatever must come after them. `asked` are the connections of this scheme."""
