"""Each class's figures, measured and predicted, with their bounds, verdicts and promises."""

from collections.abc import Iterator, Mapping
from typing import get_args

from prometheus_client.core import Metric

from gmplsd.metrics.exporter.families import gauge
from gmplsd.metrics.measurement.standings import Standing
from gmplsd.metrics.measurement.verdicts import Verdict
from gmplsd.metrics.report.reading import Json

# By name in the report: the metric's name, with a gap for its bounds, and its meaning
_FIGURES = {
    "unavailability": ("availability{}_ratio", "Share of service time with light"),
    "disruptions_per_year": ("disruptions_per_year{}", "Disruptions a year of one connection"),
    "recovery_blocking": ("recovery_blocking{}_ratio", "Share of recoveries that got no backup"),
    "already_on_backup": ("already_on_backup{}_ratio", "Share of failures met on the backup"),
    "setup_blocking": ("setup_blocking{}_ratio", "Share of dynamic requests that were refused"),
    "recovery_seconds": ("mean_recovery{}_seconds", "Mean dark time of a hit"),
    "attempt_seconds": ("mean_attempt{}_seconds", "Mean time that a recovery spends in checks"),
}
_BOUNDS = {
    ("measured", "low"): "low",
    ("measured", "high"): "high",
    ("predicted", "low"): "predicted_low",
    ("predicted", "high"): "predicted_high",
}
_OPPOSITES = {
    "measured": "measured",
    "predicted": "predicted",
    "low": "high",
    "high": "low",
    "predicted_low": "predicted_high",
    "predicted_high": "predicted_low",
}


def figure_families(classes: Mapping[str, Json]) -> Iterator[Metric]:
    """The families that come of a report's `classes`."""
    for key, (pattern, meaning) in _FIGURES.items():
        figures = {name: entry[key] for name, entry in classes.items() if key in entry}
        if key == "unavailability":
            figures = {name: _complement(figure) for name, figure in figures.items()}
        yield from _value_and_bounds(pattern, meaning, figures)
    yield gauge(
        "verdict",
        "1 for the present verdict on a figure, 0 for the others.",
        "class figure verdict",
        (
            (name, key, verdict, entry[key]["verdict"] == verdict)
            for name, entry in classes.items()
            for key in _FIGURES
            if key in entry
            for verdict in get_args(Verdict)
        ),
    )
    yield gauge(
        "resolution_ratio",
        "The largest factor by which a figure and its prediction could differ and still agree.",
        "class figure",
        (
            (name, key, entry[key]["resolution"])
            for name, entry in classes.items()
            for key in _FIGURES
            if key in entry
        ),
    )
    yield from _promise_families(classes)


def _promise_families(classes: Mapping[str, Json]) -> Iterator[Metric]:
    yield gauge(
        "promise",
        "1 for the present standing of a promise, 0 for the others.",
        "class promise standing",
        (
            (name, kind, standing, promise["standing"] == standing)
            for name, entry in classes.items()
            for kind, promise in entry["promises"].items()
            for standing in get_args(Standing)
        ),
    )
    yield gauge(
        "satisfaction_bound_ratio",
        "Share of connections shown to meet their availability, and not shown to miss it.",
        "class bound",
        (
            (name, bound, entry["promises"]["availability"]["satisfaction"][bound])
            for name, entry in classes.items()
            if "availability" in entry["promises"]
            for bound in ("low", "high")
        ),
    )
    yield gauge(
        "worst_recovery_seconds",
        "The longest that a connection has been dark with no excuse.",
        "class",
        ((name, entry["worst_recovery_seconds"]) for name, entry in classes.items()),
    )
    for promise, metric, meaning in (
        ("availability", "promised_availability_ratio", "The availability that a class promises."),
        ("recovery_limit", "recovery_limit_seconds", "The recovery time that a class promises."),
    ):
        terms = {name: entry["promises"].get(promise, {}) for name, entry in classes.items()}
        yield gauge(metric, meaning, "class", ((c, t.get("promised")) for c, t in terms.items()))


def _value_and_bounds(pattern: str, meaning: str, figures: Mapping[str, Json]) -> Iterator[Metric]:
    yield gauge(
        pattern.format(""),
        f"{meaning}, since the start.",
        "class source",
        (
            (name, source, figure[source])
            for name, figure in figures.items()
            for source in ("measured", "predicted")
        ),
    )
    yield gauge(
        pattern.format("_bound"),
        f"{meaning}: the measurement's 95% interval, and the range that the model proves.",
        "class source bound",
        (
            (name, source, bound, figure[field])
            for name, figure in figures.items()
            for (source, bound), field in _BOUNDS.items()
        ),
    )


def _complement(figure: Json) -> Json:
    """Availability from unavailability, whose high bound gives the low one."""
    return {
        field: None if figure[opposite] is None else 1 - figure[opposite]
        for field, opposite in _OPPOSITES.items()
    }
