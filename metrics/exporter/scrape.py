"""The text of a scrape."""

from collections.abc import Iterator

from prometheus_client import CollectorRegistry, ProcessCollector, generate_latest

from gmplsd.metrics.exporter.counts import count_families
from gmplsd.metrics.exporter.families import counter, gauge
from gmplsd.metrics.exporter.figures import figure_families
from gmplsd.metrics.exporter.snapshot import Snapshot
from gmplsd.metrics.report.queues import each_queue
from gmplsd.metrics.report.result import Report

CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8"
"""Prometheus 3 fails a scrape whose type it does not know. Every version knows this one."""


def expose(snapshot: Snapshot) -> bytes:
    """The body of a scrape.

    Nothing is kept between scrapes, so emulations in one process never meet, and the series of a
    deleted connection are gone.
    """
    process = CollectorRegistry()
    ProcessCollector(registry=process)
    return "".join(_Scrape(snapshot).families()).encode() + generate_latest(process)


class _Scrape:
    """The writer of every gmpls_ family of one snapshot."""

    def __init__(self, snapshot: Snapshot) -> None:
        self._snapshot, report = snapshot, snapshot.report
        if not isinstance(report, Report):
            report = Report.from_dict(report | {"connections": {}})  # No series comes of them.
        self._report = report

    def families(self) -> Iterator[str]:
        """The figures, the counts, and the state of the network and the clock."""
        snapshot = self._snapshot
        yield from figure_families(self._report.classes)
        yield from count_families(snapshot.counters)
        yield from self._connections()
        yield from self._plant()
        yield from self._spectrum()
        yield from self._control_plane()
        yield from self._queues()
        yield from self._clock()

    def _connections(self) -> Iterator[str]:
        lit = ((*labels, up) for labels, up in self._snapshot.connections.items())
        yield gauge("connection_up", "1 while light reaches both ends.", "connection class", lit)
        census = ((*labels, count) for labels, count in self._snapshot.census.items())
        yield gauge("connections", "Connections, dynamic traffic included.", "class state", census)

    def _plant(self) -> Iterator[str]:
        snapshot, report = self._snapshot, self._report
        for metric, field, meaning in (
            ("link_up", "up", "1 while both fibres are whole."),
            ("link_lit_wavelengths", "lit", "Wavelengths on which light is sent into a link."),
            ("link_reserved_wavelengths", "reserved", "Wavelengths provisioned, with backups."),
        ):
            rows = ((link, getattr(use, field)) for link, use in snapshot.links.items())
            yield gauge(metric, meaning, "link", rows)
        yield gauge("fibre_wavelengths", "Wavelengths of a link.", "", [(snapshot.wavelengths,)])
        yield gauge("active_faults", "Faults in force.", "", [(snapshot.active_faults,)])
        yield counter("faults_total", "Faults injected.", "", [(report.faults,)])
        meaning = "Times that light reached the wrong receiver."
        yield counter("misconnections_total", meaning, "", [(report.misconnections,)])

    def _spectrum(self) -> Iterator[str]:
        links, mean = self._snapshot.spectrum.items(), self._report.spectrum
        for field, meaning in (
            ("use", "Share of spectrum that is planned or connected"),
            ("fragmentation", "Share of free spectrum outside its widest block"),
        ):
            rows = ((link, getattr(its, field)) for link, its in links)
            yield gauge(f"link_spectrum_{field}_ratio", f"{meaning}.", "link", rows)
            sampled = [(getattr(mean, field),)] if mean and mean.samples else []
            meaning += ", as dynamic requests have found it since the start."
            yield gauge(f"mean_spectrum_{field}_ratio", meaning, "", sampled)

    def _control_plane(self) -> Iterator[str]:
        snapshot = self._snapshot
        running = snapshot.controllers.items()
        yield gauge("controller_up", "1 while a node's controller runs.", "node", running)
        yield counter("messages_total", "RSVP messages sent.", "type", snapshot.messages.items())
        packets = snapshot.ospf_packets.items()
        yield counter("ospf_packets_total", "OSPF packets sent.", "type", packets)
        meaning = "Messages lost to a fault of the control channel."
        yield counter("lost_messages_total", meaning, "", [(snapshot.lost_messages,)])
        meaning = "Datagrams that were dropped as malformed or foreign."
        yield counter("bad_datagrams_total", meaning, "", [(snapshot.pace.bad_datagrams,)])

    def _queues(self) -> Iterator[str]:
        lengths = ((*labels, count) for labels, count in self._snapshot.queue_lengths.items())
        yield gauge("queue_length", "Jobs that wait in a node's queue.", "node queue", lengths)
        records = list(each_queue(self._report.nodes))
        longest = ((node, name, entry.longest) for node, name, entry in records)
        yield gauge("longest_queue_length", "The most that have waited.", "node queue", longest)
        waits = ((node, name, entry.longest_wait_seconds) for node, name, entry in records)
        yield gauge("longest_queue_wait_seconds", "The longest wait of one.", "node queue", waits)

    def _clock(self) -> Iterator[str]:
        report, pace = self._report, self._snapshot.pace
        meaning = "Emulated time. Divide by its rate for a rate that is right at any speed."
        yield counter("emulated_seconds_total", meaning, "", [(report.emulated_seconds,)])
        meaning = "Emulated seconds asked for in each second of the wall clock."
        yield gauge("clock_speed_ratio", meaning, "", [(pace.speed,)])
        yield gauge("clock_paused", "1 while the clock is paused.", "", [(pace.paused,)])
        meaning = "Seconds of the wall clock by which the emulation is behind."
        yield gauge("clock_lag_seconds", meaning, "", [(pace.lag_seconds,)])
        scenario = [(report.scenario, str(report.seed), 1)]
        yield gauge("scenario_info", "The scenario that is running.", "name seed", scenario)
