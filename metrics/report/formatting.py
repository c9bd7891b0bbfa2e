"""Numbers and names, as they are written for people."""

from collections.abc import Callable
from decimal import ROUND_FLOOR, Decimal
from typing import Protocol

from gmplsd.topology.timing import DAY, HOUR, MILLISECOND, MINUTE, SECOND, YEAR

UNKNOWN = "–"
PROMISED = (">available", ">down/year")
"""The headings over an `availability` and a `down_time`."""

_VAGUE = 0.5  # Bounds that reach this far from a prediction are shown in its place.
_UNITS = (("y", YEAR), ("d", DAY), ("h", HOUR), ("min", MINUTE), ("s", SECOND))


class Compared(Protocol):
    """A record with a measurement and a prediction, such as a figure or a row of a sweep."""

    @property
    def measured(self) -> float | None: ...
    @property
    def low(self) -> float | None: ...
    @property
    def high(self) -> float | None: ...
    @property
    def predicted(self) -> float | None: ...
    @property
    def predicted_low(self) -> float | None: ...
    @property
    def predicted_high(self) -> float | None: ...


def printable(text: str) -> str:
    """Text that cannot steer a terminal, whatever a user's names hold."""
    if text.isprintable():
        return text
    return "".join(each if each.isprintable() else repr(each)[1:-1] for each in text)


def number(value: float | None) -> str:
    """Three or four significant digits, with a short exponent for small values."""
    if value is None:
        return UNKNOWN
    if value == 0 or 0.01 <= value < 1000:
        return f"{value:.4g}" if value >= 1 else f"{value:.3g}"
    if value >= 1000:
        return f"{value:,.0f}"
    return f"{value:.2e}".replace("e-0", "e-")


def duration(seconds: float | None) -> str:
    """A time in the largest unit that it fills."""
    if seconds is None:
        return UNKNOWN
    if seconds == 0:
        return "0 s"
    nanoseconds = seconds * SECOND
    unit, size = next((each for each in _UNITS if nanoseconds >= each[1]), ("ms", MILLISECOND))
    return f"{number(nanoseconds / size)} {unit}"


def percent(share: float | None, digits: int = 4) -> str:
    """A share as a percentage. Only the whole is written as 100%."""
    if share is None:
        return UNKNOWN
    text = f"{100 * share:.{digits}g}"
    return percent(share, digits + 1) if text in ("100", "1e+02") and share < 1 else f"{text}%"


def availability(unavailability: float | None) -> str:
    """An unavailability as promises are written, such as 99.9876%. It is never rounded up."""
    if unavailability is None:
        return UNKNOWN
    if unavailability <= 0:
        return "100%"
    # Two digits after the last nine. Twelve digits hide the error of a promise's own 1 − A.
    lost = 100 * Decimal(f"{min(unavailability, 1):.12f}") or 100 * Decimal(unavailability)
    places = min(max(1 - lost.adjusted(), 1), 12)
    kept = (100 - lost).quantize(Decimal(10) ** -places, ROUND_FLOOR)
    return f"{min(kept, 100 - Decimal(10) ** -places).normalize():f}%"


def down_time(unavailability: float | None) -> str:
    """An unavailability as the time that is lost in a year, such as 52.56 min."""
    return duration(None if unavailability is None else unavailability * YEAR / SECOND)


def as_promised(unavailability: float) -> str:
    """An unavailability in a sentence, such as `99.99% available, down 52.56 min a year`."""
    return f"{availability(unavailability)} available, down {down_time(unavailability)} a year"


def predicted_as_promised(figure: Compared) -> tuple[str, str]:
    """A predicted unavailability as an availability and a down time: if it is vague, its bound."""
    best, low, high = figure.predicted, figure.predicted_low, figure.predicted_high
    if best is not None and low is high is None:
        return f"≈ {availability(best)}", f"≈ {down_time(best)}"
    if best is not None and _arm(figure) < _VAGUE:
        return availability(best), down_time(best)
    if high is not None:
        return f"≥ {availability(high)}", f"≤ {down_time(high)}"
    return (UNKNOWN, UNKNOWN) if low is None else (f"≤ {availability(low)}", f"≥ {down_time(low)}")


def down_times(low: float | None, high: float | None) -> str:
    """A range of unavailability as time that is lost in a year."""
    return UNKNOWN if low is None or high is None else _range(down_time(low), down_time(high))


def signed(amount: float | None, write: Callable[[float], str]) -> str:
    """A difference, with its sign."""
    if amount is None:
        return UNKNOWN
    return ("+" if amount > 0 else "-" if amount else "") + write(abs(amount))


def value(name: str, amount: float | None) -> str:
    """A value of the named figure."""
    return duration(amount) if name.endswith("_seconds") else number(amount)


def span(name: str, low: float | None, high: float | None) -> str:
    """A range of the named figure, with its unit once."""
    if low is None or high is None:
        return UNKNOWN
    return _range(value(name, low), value(name, high))


def _range(first: str, last: str) -> str:
    unit = last.partition(" ")[2]
    return f"{first.removesuffix(f' {unit}')} to {last}"


def predicted(name: str, figure: Compared) -> str:
    """A prediction's value or, where the model has none, its bounds."""
    low, high = figure.predicted_low, figure.predicted_high
    if figure.predicted is not None and low is high is None:
        return f"≈ {value(name, figure.predicted)}"
    if figure.predicted is not None or low is high is None:
        return value(name, figure.predicted)
    if high is None:
        return f"≥ {value(name, low)}"
    return f"≤ {value(name, high)}" if low is None else span(name, low, high)


def bounds(name: str, figure: Compared) -> str:
    """The range that a figure's model proves."""
    low, high = figure.predicted_low, figure.predicted_high
    return "exact" if low is not None and low == high else span(name, low, high)


def predicted_within(name: str, figure: Compared) -> str:
    """A prediction with its bounds, in little room: as a share of it where they are near."""
    best, low, high = figure.predicted, figure.predicted_low, figure.predicted_high
    if not best or low is None or high is None:
        return predicted(name, figure)
    if (arm := _arm(figure)) >= _VAGUE:
        return span(name, low, high)
    return value(name, best) + (f" ±{arm:.0%}" if arm > 0.005 else "")


def _arm(figure: Compared) -> float:
    """How far a prediction's bounds reach from it, as a share of it."""
    best, low, high = figure.predicted, figure.predicted_low, figure.predicted_high
    return max(high - best, best - low) / best if best and low is not None and high else 0.0


def resolution(factor: float | None) -> str:
    """A figure's resolution, such as ×1.25."""
    if factor is None:
        return UNKNOWN
    return f"×{factor:.2f}" if factor < 10 else f"×{factor:,.0f}"


def compared(name: str, figure: Compared) -> tuple[str, str, str]:
    """A figure's measurement, its interval and its prediction."""
    interval = span(name, figure.low, figure.high)
    return value(name, figure.measured), interval, predicted(name, figure)
