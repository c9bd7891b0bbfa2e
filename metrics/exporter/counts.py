"""Each class's exact counts. Every series exists from the start, so its first event has a rate."""

from collections.abc import Iterator, Mapping
from itertools import accumulate

from gmplsd.metrics.exporter.families import counter, heading, samples
from gmplsd.metrics.measurement.counters import RECOVERY_BUCKETS, Counters
from gmplsd.topology.timing import SECOND

# The metric's name, the field of Counters, that field's unit, and the meaning
_TOTALS = (
    (
        "service_seconds_total",
        "service",
        SECOND,
        "Emulated seconds in service, of all connections.",
    ),
    ("downtime_seconds_total", "down", SECOND, "Emulated seconds dark, of all connections."),
    ("disruptions_total", "disruptions", 1, "Interruptions that their own recovery did not end."),
    ("preemptions_total", "preempted", 1, "Times that a connection of this class was preempted."),
    ("reversions_total", "reversions", 1, "Returns to the working path."),
    ("crankbacks_total", "crankbacks", 1, "Paths that a node refused, and sent back."),
    ("late_recoveries_total", "late", 1, "Times dark with no excuse for longer than the limit."),
)
_BUCKETS = (*(str(bound / SECOND) for bound in RECOVERY_BUCKETS), "+Inf")


def count_families(classes: Mapping[str, Counters]) -> Iterator[str]:
    """The families that come of the meter's counters."""
    for metric, field, unit, meaning in _TOTALS:
        rows = ((name, getattr(counts, field) / unit) for name, counts in classes.items())
        yield counter(metric, meaning, "class", rows)
    yield counter(
        "recovery_requests_total",
        "Working-path failures of protected connections.",
        "class outcome",
        (
            (name, *outcome)
            for name, counts in classes.items()
            for outcome in counts.outcomes.items()
        ),
    )
    yield counter(
        "setup_requests_total",
        "Set-up requests of dynamic traffic.",
        "class outcome",
        (
            (name, *outcome)
            for name, counts in classes.items()
            for outcome in (
                ("accepted", counts.offered - counts.refused),
                ("refused", counts.refused),
            )
        ),
    )
    yield from _histogram(classes)
    yield from _percentiles(classes)


def _histogram(classes: Mapping[str, Counters]) -> Iterator[str]:
    name = "recovery_duration_seconds"
    yield heading(name, "Emulated dark time of each hit.", "histogram")
    for service, counts in classes.items():
        buckets = zip(_BUCKETS, accumulate(counts.histogram), strict=True)
        yield samples(f"{name}_bucket", "class le", ((service, *each) for each in buckets))
        yield _count_and_sum(name, service, counts)


def _percentiles(classes: Mapping[str, Counters]) -> Iterator[str]:
    """A summary since the start. Its quantiles are finer than the histogram's could be."""
    name = "recovery_time_seconds"
    yield heading(name, "Percentiles of the dark time of hits.", "summary")
    for service, counts in classes.items():
        quantiles = zip(("0.5", "0.95", "0.99"), counts.percentiles() or (), strict=False)
        yield samples(name, "class quantile", ((service, *each) for each in quantiles))
        yield _count_and_sum(name, service, counts)


def _count_and_sum(name: str, service: str, counts: Counters) -> str:
    count = samples(f"{name}_count", "class", [(service, counts.hits)])
    return count + samples(f"{name}_sum", "class", [(service, counts.recovering / SECOND)])
