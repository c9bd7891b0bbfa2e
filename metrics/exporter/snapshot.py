"""All that one scrape says, as plain data that the emulation no longer touches."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from gmplsd.metrics.measurement.counters import Counters
from gmplsd.metrics.measurement.spectrum import SpectrumUse
from gmplsd.metrics.report.result import Report
from gmplsd.metrics.report.serialising import Json
from gmplsd.topology.timing import QueueName


class Pace(NamedTuple):
    """The pace of the clock, and whatever else only the live daemon knows."""

    speed: float = 1.0
    paused: bool = False
    lag_seconds: float = 0.0  # of the wall clock
    bad_datagrams: int = 0


class LinkUse(NamedTuple):
    """A link's state, and how many of its wavelengths carry light, and are provisioned."""

    up: bool
    lit: int
    reserved: int


@dataclass(frozen=True, slots=True)
class Snapshot:
    """One moment of an emulation. The report needs no per-connection part."""

    report: Report | Json
    counters: Mapping[str, Counters]
    connections: Mapping[tuple[str, str], bool]
    """By id and class, whether each is lit. Dynamic traffic is left out."""
    census: Mapping[tuple[str, str], int]
    """By class and state, how many connections there are. Dynamic traffic is counted."""
    links: Mapping[str, LinkUse]
    wavelengths: int
    controllers: Mapping[str, bool]
    messages: Mapping[str, int]
    lost_messages: int
    active_faults: int
    pace: Pace
    queue_lengths: Mapping[tuple[str, QueueName], int] = field(default_factory=dict)
    """By node and queue, how many jobs wait now."""
    ospf_packets: Mapping[str, int] = field(default_factory=dict)
    spectrum: Mapping[str, SpectrumUse] = field(default_factory=dict)
    """Each link as it is now."""
