"""Metric families in Prometheus's text format, from rows of label values and then a number.

The text is that of prometheus_client, which takes five times as long to write it.
"""

from collections.abc import Iterable
from typing import Any

from prometheus_client.utils import floatToGoString

Rows = Iterable[tuple[Any, ...]]

_PLAIN = 1_000_000  # Below it, Go writes a number as Python does.


def gauge(name: str, meaning: str, labels: str, rows: Rows) -> str:
    """A gauge. `labels` are separated by spaces."""
    return heading(name, meaning, "gauge") + samples(name, labels, rows)


def counter(name: str, meaning: str, labels: str, rows: Rows) -> str:
    """A counter. `labels` are separated by spaces."""
    return heading(name, meaning, "counter") + samples(name, labels, rows)


def heading(name: str, meaning: str, kind: str) -> str:
    """The two lines that begin a family."""
    return f"# HELP gmpls_{name} {meaning}\n# TYPE gmpls_{name} {kind}\n"


def samples(name: str, labels: str, rows: Rows) -> str:
    """A line for each row. What is unknown has no series, since NaN would spoil a sum."""
    known = [row for row in rows if row[-1] is not None]
    if not known:
        return ""
    *columns, numbers = zip(*known, strict=True)
    by_label = dict(sorted(zip(labels.split(), columns, strict=True)))
    pairs = ",".join(f'{label}="%s"' for label in by_label)
    line = f"gmpls_{name}{{{pairs}}} %s\n" if pairs else f"gmpls_{name} %s\n"
    fields = zip(*map(_escaped, by_label.values()), map(_number, numbers), strict=True)
    return "".join([line % each for each in fields])


def _escaped(values: Iterable[str]) -> list[str]:
    return [each.replace("\\", r"\\").replace("\n", r"\n").replace('"', r"\"") for each in values]


def _number(value: float) -> str:
    return repr(float(value)) if 0 <= value < _PLAIN else floatToGoString(value)  # type: ignore[no-untyped-call]
