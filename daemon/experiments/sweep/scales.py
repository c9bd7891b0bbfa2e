"""An axis of a sweep as a plot shows it: its title, and a place and a label for each value."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any

from matplotlib.axes import Axes

from gmplsd.daemon.experiments.sweep.grid import Axis, label
from gmplsd.daemon.experiments.sweep.naming import key_words
from gmplsd.metrics.report.images import is_wide, labels, plain_ticks, title
from gmplsd.topology.errors import InputError
from gmplsd.topology.units import (
    TIME_UNITS,
    parse_duration,
    parse_km,
    parse_number,
    parse_rate,
    parse_ratio,
)

_MOST_TICKS = 9
_TIMES = ("y", "d", "h", "min", "s", "ms", "μs", "ns")
_QUANTITIES: dict[str, Callable[[Any], float]] = {
    "": parse_number,
    "%": lambda value: 100 * parse_ratio(value),
    "ns": parse_duration,
    "km": parse_km,
    "Gb/s": parse_rate,
}
# Keys whose values are names, though they may look like numbers.
_NAMING = ("scenario", "name", "id", "class", "group", "from", "to", "a", "b")


class Scale:
    """The places of an axis's values: by size if all are quantities, or else in turn."""

    def __init__(self, axis: Axis, keys: Sequence[str]) -> None:
        self.key = axis.key
        self._words, self._unit = key_words(axis.key, keys)
        written = [*map(label, axis.values)]
        measured = None if axis.key.rpartition(".")[2] in _NAMING else _measure(axis.values)
        self.continuous = measured is not None
        if measured:
            sizes, self._unit = measured[0], measured[1] or self._unit
            texts = [f"{size:,.10g}" for size in sizes]
        else:
            sizes, texts = [*range(len(written))], [*map(_in_words, axis.values)]
        self._places = dict(zip(written, sizes, strict=True))
        self._texts = dict(zip(written, texts, strict=True))
        self._labels = dict(zip(written, labels(texts, 56), strict=True))

    @property
    def title(self) -> str:
        """Such as `Mean time to repair (h)`."""
        return title(self._words, self._unit)

    def place(self, settings: Mapping[str, Any]) -> float:
        """Where a point stands along it."""
        return self._places[label(settings[self.key])]

    def text(self, settings: Mapping[str, Any]) -> str:
        """A point's value, in the unit of the title."""
        return self._labels[label(settings[self.key])]

    def apply(self, panel: Axes) -> None:
        """Make it a panel's x axis. Ticks are at the values, less those that would collide."""
        order = sorted(self._places, key=self._places.__getitem__)
        places, texts = [self._places[at] for at in order], [self._texts[at] for at in order]
        panel.set(xlabel=self.title, xscale="log" if is_wide(places) else "linear")
        plain_ticks(panel)
        if not self.continuous:
            upright = len(texts) <= 5
            texts = labels(texts, 44 // len(texts), 4) if upright else labels(texts, 28)
            crowded = (
                max(len(line) for text in texts for line in text.split("\n")) * len(texts) > 48
            )
            slant: dict[str, Any] = (
                {"rotation": 35, "ha": "right", "rotation_mode": "anchor"} if crowded else {}
            )
            step = 1 + len(places) // 25
            panel.set_xticks(places[::step], texts[::step], **slant)
            panel.set_xlim(-0.5, len(places) - 0.5)
            return
        along = panel.xaxis.get_transform().transform(places).ravel()
        gap = (along[-1] - along[0]) / min(_MOST_TICKS, 36 / (1 + max(map(len, texts))))
        ticks, last = {}, None
        for place, text, position in zip(places, texts, along, strict=True):
            if last is None or position - last >= 0.99 * gap:
                ticks[place], last = text, position
        panel.set_xticks(list(ticks), ticks.values())


def _measure(values: list[Any]) -> tuple[list[float], str] | None:
    """The values in one unit, if all are quantities of one kind and no two are equal."""
    for unit, parse in _QUANTITIES.items():
        with suppress(InputError):
            sizes = [float(parse(value)) for value in values]
            if len(set(sizes)) < len(sizes):
                return None
            if unit != "ns":
                return sizes, unit
            # The largest unit in which each has two decimals at most, and none is below a half.
            unit = next(
                each
                for each in _TIMES
                if all(100 * size % TIME_UNITS[each] == 0 for size in sizes)
                and min(filter(None, sizes)) >= TIME_UNITS[each] / 2
            )
            return [size / TIME_UNITS[unit] for size in sizes], unit
    return None


def _in_words(value: object) -> str:
    if isinstance(value, bool):
        return "on" if value else "off"
    if isinstance(value, list) and value and all(isinstance(each, str | int) for each in value):
        return ", ".join(map(label, value))
    return label(value)
