"""The saved state of a whole emulation: what each part says of itself."""

from copy import copy
from dataclasses import dataclass, field

from gmplsd.daemon.emulation.channel import SavedChannel
from gmplsd.daemon.emulation.failures import SavedProcess
from gmplsd.daemon.emulation.faults import SavedFaults
from gmplsd.daemon.emulation.flooding import SavedFlooding
from gmplsd.daemon.emulation.gauge import SavedGauge
from gmplsd.daemon.emulation.management import SavedManagement
from gmplsd.daemon.emulation.metering import SavedMetering
from gmplsd.daemon.emulation.plant import SavedPlant
from gmplsd.daemon.emulation.switches import SavedOrders
from gmplsd.daemon.emulation.traffic import SavedSource
from gmplsd.metrics.measurement.meter import SavedMeter
from gmplsd.metrics.measurement.queues import QueueRecord
from gmplsd.protocol.interface.crossconnect import CrossConnect
from gmplsd.protocol.interface.state import ControllerState
from gmplsd.topology.layout import GroupPlacement, Layout, Placement, Refusal
from gmplsd.topology.saved import Saved
from gmplsd.topology.timing import QueueName


@dataclass(frozen=True)
class SavedLayout(Saved):
    """A copy of a layout."""

    placements: dict[str, Placement]
    groups: dict[str, GroupPlacement]
    refused: dict[str, Refusal]
    spare: dict[str, tuple[int, ...]]
    warnings: list[str]
    promised: bool

    @classmethod
    def of(cls, layout: Layout) -> "SavedLayout":
        return cls(*(copy(getattr(layout, name)) for name in Layout.__slots__))

    def layout(self) -> Layout:
        return Layout(**vars(self))


@dataclass(frozen=True)
class SavedEmulation(Saved):
    """The state that an emulation needs to go on from `now`, whatever its past."""

    now: int
    unsettled: bool
    """Whether a recovery may hang on what is not saved: a message on its way, or a stale LSP."""
    layout: SavedLayout
    assignment_stream: bytes
    epochs: dict[str, int]
    controllers: dict[str, ControllerState | None]
    """Those that are running. One that is still recovering from a crash has no state."""
    plant: SavedPlant
    switching: list[tuple[int, int, str, CrossConnect | None, CrossConnect | None]]
    """The cross-connects that have been ordered of a switch with no queue, and are not yet set."""
    channel: SavedChannel
    flooding: SavedFlooding
    management: SavedManagement
    meter: SavedMeter
    metering: SavedMetering
    faults: SavedFaults
    failures: dict[str, SavedProcess]
    traffic: list[SavedSource]
    switch_queues: dict[str, SavedOrders] = field(default_factory=dict)
    queue_records: list[tuple[str, QueueName, QueueRecord]] = field(default_factory=list)
    gauge: SavedGauge = field(default_factory=SavedGauge)
