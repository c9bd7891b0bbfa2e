"""Each class's figures, measured and predicted, with their bounds, verdicts and promises."""

from collections.abc import Iterator, Mapping
from typing import get_args

from gmplsd.metrics.exporter.families import gauge
from gmplsd.metrics.judgements import Standing, Verdict
from gmplsd.metrics.report.entries import ClassEntry, Comparison, Figure

# By name in the report: the metric's name, with a gap for its bounds, and its meaning
_FIGURES = {
    "unavailability": ("availability{}_ratio", "Share of service time with light"),
    "disruptions_per_year": ("disruptions_per_year{}", "Disruptions a year of one connection"),
    "recovery_blocking": ("recovery_blocking{}_ratio", "Share of recoveries that got no backup"),
    "already_on_backup": ("already_on_backup{}_ratio", "Share of failures met on the backup"),
    "setup_blocking": ("setup_blocking{}_ratio", "Share of dynamic requests that were refused"),
    "bandwidth_blocking": ("bandwidth_blocking{}_ratio", "Share of dynamic Gb/s that was refused"),
    "recovery_seconds": ("mean_recovery{}_seconds", "Mean dark time of a hit"),
    "attempt_seconds": ("mean_attempt{}_seconds", "Mean time that a recovery spends in checks"),
}


def figure_families(classes: Mapping[str, ClassEntry]) -> Iterator[str]:
    """The families that come of a report's `classes`."""
    figures: list[tuple[str, str, Figure]] = [
        (name, key, figure)
        for name, entry in classes.items()
        for key in _FIGURES
        if (figure := getattr(entry, key))
    ]
    for wanted, (pattern, meaning) in _FIGURES.items():
        by_class = {
            name: _complement(figure) if key == "unavailability" else figure
            for name, key, figure in figures
            if key == wanted
        }
        yield from _value_and_bounds(pattern, meaning, by_class)
    yield gauge(
        "verdict",
        "1 for the present verdict on a figure, 0 for the others.",
        "class figure verdict",
        (
            (name, key, verdict, figure.verdict == verdict)
            for name, key, figure in figures
            for verdict in get_args(Verdict)
        ),
    )
    yield gauge(
        "resolution_ratio",
        "The largest factor by which a figure and its prediction could differ and still agree.",
        "class figure",
        ((name, key, figure.resolution) for name, key, figure in figures),
    )
    yield gauge(
        "rate_blocking_ratio",
        "Share of the dynamic requests of one rate, in Gb/s, that were refused, since the start.",
        "class rate source",
        (
            (name, rate, *value)
            for name, entry in classes.items()
            for rate, figure in (entry.blocking_by_rate or {}).items()
            for value in (("measured", figure.measured), ("predicted", figure.predicted))
        ),
    )
    yield from _promise_families(classes)


def _promise_families(classes: Mapping[str, ClassEntry]) -> Iterator[str]:
    promises = [
        (name, kind, promise)
        for name, entry in classes.items()
        for kind, promise in entry.promises.made().items()
    ]
    yield gauge(
        "promise",
        "1 for the present standing of a promise, 0 for the others.",
        "class promise standing",
        (
            (name, kind, standing, promise.standing == standing)
            for name, kind, promise in promises
            for standing in get_args(Standing)
        ),
    )
    shares = {
        name: entry.promises.availability.satisfaction
        for name, entry in classes.items()
        if entry.promises.availability
    }
    yield gauge(
        "satisfaction_bound_ratio",
        "Share of connections shown to meet their availability, and not shown to miss it.",
        "class bound",
        (
            (name, *bound)
            for name, share in shares.items()
            for bound in (("low", share.low), ("high", share.high))
        ),
    )
    yield gauge(
        "worst_recovery_seconds",
        "The longest that a connection has been dark with no excuse.",
        "class",
        ((name, entry.worst_recovery_seconds) for name, entry in classes.items()),
    )
    for wanted, metric, meaning in (
        ("availability", "promised_availability_ratio", "The availability that a class promises."),
        ("recovery_limit", "recovery_limit_seconds", "The recovery time that a class promises."),
    ):
        rows = ((name, promise.promised) for name, kind, promise in promises if kind == wanted)
        yield gauge(metric, meaning, "class", rows)


def _value_and_bounds(
    pattern: str, meaning: str, figures: Mapping[str, Comparison]
) -> Iterator[str]:
    yield gauge(
        pattern.format(""),
        f"{meaning}, since the start.",
        "class source",
        (
            (name, *value)
            for name, figure in figures.items()
            for value in (("measured", figure.measured), ("predicted", figure.predicted))
        ),
    )
    yield gauge(
        pattern.format("_bound"),
        f"{meaning}: the measurement's 95% interval, and the range that the model proves.",
        "class source bound",
        (
            (name, *bound)
            for name, figure in figures.items()
            for bound in (
                ("measured", "low", figure.low),
                ("measured", "high", figure.high),
                ("predicted", "low", figure.predicted_low),
                ("predicted", "high", figure.predicted_high),
            )
        ),
    )


def _complement(figure: Comparison) -> Comparison:
    """Availability from unavailability, whose high bound gives the low one."""
    measured = figure.measured, figure.high, figure.low
    predicted = figure.predicted, figure.predicted_high, figure.predicted_low
    return Comparison(*(None if each is None else 1 - each for each in (*measured, *predicted)))
