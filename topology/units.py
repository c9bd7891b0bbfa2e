"""Numbers, ratios, lengths, rates and durations, as people write them."""

import re
import reprlib
from collections.abc import Mapping
from fractions import Fraction

from gmplsd.topology.errors import InputError
from gmplsd.topology.hints import did_you_mean, misspelt
from gmplsd.topology.timing import DAY, HOUR, MICROSECOND, MILLISECOND, MINUTE, SECOND, YEAR

MAX_DURATION = 10**12 * YEAR

_SYMBOLS = {
    "y": YEAR, "d": DAY, "h": HOUR, "min": MINUTE, "s": SECOND,
    "ms": MILLISECOND, "us": MICROSECOND, "ns": 1,
}  # fmt: skip
_WORDS = {
    "year": YEAR, "yr": YEAR, "month": YEAR // 12, "week": 7 * DAY, "day": DAY,
    "hour": HOUR, "hr": HOUR, "minute": MINUTE, "min": MINUTE, "second": SECOND, "sec": SECOND,
    "millisecond": MILLISECOND, "msec": MILLISECOND,
    "microsecond": MICROSECOND, "usec": MICROSECOND, "nanosecond": 1,
}  # fmt: skip
TIME_UNITS = _SYMBOLS | _WORDS | {f"{word}s": ns for word, ns in _WORDS.items()}
"""Nanoseconds in each."""
TIME_UNITS |= {"μs": MICROSECOND, "w": 7 * DAY}
_METRE, _MILE, _FOOT = Fraction(1, 1000), Fraction("1.609344"), Fraction("0.0003048")
LENGTH_UNITS: Mapping[str, Fraction | int] = {
    **dict.fromkeys(("km", "kms", "kilometre", "kilometres", "kilometer", "kilometers"), 1),
    **dict.fromkeys(("m", "metre", "metres", "meter", "meters"), _METRE),
    **dict.fromkeys(("mi", "mile", "miles"), _MILE),
    **dict.fromkeys(("ft", "foot", "feet"), _FOOT),
    **dict.fromkeys(("yd", "yard", "yards"), 3 * _FOOT),
    "kft": 1000 * _FOOT,
    "kkm": 1000,  # Cuts are counted over a thousand km or miles.
    "kmi": 1000 * _MILE,
    "nmi": Fraction("1.852"),
}
"""Kilometres in each."""
_LENGTH_UNITS = {"": 1, **LENGTH_UNITS}
_RATE_UNITS: Mapping[str, Fraction | int] = {"": 1} | {
    prefix + unit: gigabits
    for prefix, gigabits in (("g", 1), ("t", 1000), ("m", Fraction(1, 1000)))
    for unit in ("", "b", "bit", "bps")
}
_RATIO_UNITS: Mapping[str, Fraction | int] = {"": 1, "%": Fraction(1, 100)}

# What people write for a unit. These are not read, as `m` may mean minutes or months.
_MEANT_UNITS = {
    "m": "min", "mn": "min", "mo": "months", "mos": "months", "mon": "months", "mth": "months",
    "mths": "months", "a": "y", "wk": "w", "wks": "w", "millis": "ms", "nsec": "ns", "k": "km",
    "ge": "G", "gbe": "G", "gbs": "G", "gig": "G", "percent": "%", "pct": "%",
}  # fmt: skip
_USUAL_UNITS = {
    "a duration": "ns, us, ms, s, min, h, d or y",
    "a length": "km, m or miles",
    "a rate": "Mb/s, Gb/s or Tb/s",
    "a ratio": "% or no unit",
}

_NUMBER = r"[+-]?(?:\d[\d.,_' ]*|[.,]\d+)(?:e[+-]?\d{1,3}(?!\d))?"
_QUANTITY = re.compile(rf"({_NUMBER}) *(%|[^\W\d_]*)")
_PLAIN = re.compile(r"-?[0-9]{1,15}(?:\.[0-9]{1,20})?")
_TERM = re.compile(rf"{_NUMBER} *[^\W\d_]+")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,_' ])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d*)?")
_MAX_CHARACTERS = 100
_FULL_WIDTH = {code + 0xFEE0: chr(code) for code in range(0x21, 0x7F)}
_AS_ASCII = _FULL_WIDTH | {ord("−"): "-", ord("’"): "'"}


def parse_number(value: object, *, decimal_comma: bool = False) -> float:
    """A finite number: `1e-5`, `12,5`, `1,234.5` or `1 234,5`.

    `1,234` could mean two things, and is refused unless the file is known to use decimal commas.
    """
    if isinstance(value, str) and _PLAIN.fullmatch(value):  # the usual case, without fractions
        return float(value) or 0.0
    return float(_measure(value, "a number", {"": 1}, decimal_comma))


def parse_ratio(value: object, *, decimal_comma: bool = False) -> float:
    """A share from 0 to 1: `0.99999` or `99.999%`."""
    ratio = _measure(value, "a ratio", _RATIO_UNITS, decimal_comma)
    if not 0 <= ratio <= 1:
        hint = did_you_mean([f"{value}%"] if 1 < ratio <= 100 and "%" not in str(value) else [])
        raise InputError(f"{value!r} is not between 0 and 1 (or 0% and 100%){hint}")
    return float(ratio)


def parse_km(value: object, *, decimal_comma: bool = False) -> float:
    """A length in kilometres: `850`, `850 km`, `500 m` or `12 miles`."""
    km = _measure(value, "a length", _LENGTH_UNITS, decimal_comma)
    if km < 0:
        raise InputError(f"a length cannot be negative: {value!r}")
    return float(km)


def parse_rate(value: object) -> float:
    """A rate in Gb/s: `100`, `100G`, `100 Gb/s` or `1.2 Tbps`."""
    written = re.sub("(?i) */ *s$", "", value) if isinstance(value, str) else value
    return float(_measure(written, "a rate", _RATE_UNITS, decimal_comma=False))


def parse_duration(value: object, *, decimal_comma: bool = False) -> int:
    """Nanoseconds, exactly, from `50ms`, `12 hours` or `1h 30min`. Only 0 may lack a unit."""
    text = _spelling(value, "a duration")
    if re.fullmatch(_NUMBER, text):
        if _exact(text, decimal_comma):
            raise InputError(f"the duration {value!r} needs a unit: {_USUAL_UNITS['a duration']}")
        return 0
    terms = _TERM.findall(text)
    if not terms or _TERM.sub("", text).strip():
        raise InputError(f"{value!r} is not a duration such as 50ms or 12h")
    _check_units(value, text, "a duration", TIME_UNITS)
    parts = [_measure(term, "a duration", TIME_UNITS, decimal_comma) for term in terms]
    if min(parts) < 0:
        raise InputError(f"a duration cannot be negative: {value!r}")
    if sum(parts) > MAX_DURATION:
        raise InputError(f"{value!r} is longer than the limit of {MAX_DURATION // YEAR:.0e} years")
    return round(sum(parts))


def format_duration(ns: float) -> str:
    """A short spelling that `parse_duration` reads back to the nanosecond."""
    ns = round(ns)
    for symbol, unit in _SYMBOLS.items():
        whole, rest = divmod(ns, unit)
        if whole and not rest:
            return f"{whole}{symbol}"
        if whole and unit <= SECOND:
            return f"{whole}.{rest:0{len(str(unit)) - 1}}".rstrip("0") + symbol
    return "0s"


def _spelling(value: object, what: str) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise InputError(f"expected {what}, not {reprlib.repr(value)}")
    text = " ".join(str(value).split()).translate(_AS_ASCII).casefold()
    if len(text) > _MAX_CHARACTERS:
        raise InputError(f"{reprlib.repr(value)} is too long for {what}")
    return text


def _measure(
    value: object, what: str, units: Mapping[str, Fraction | int], decimal_comma: bool
) -> Fraction:
    """A number times its unit, with no rounding."""
    found = _QUANTITY.fullmatch(_spelling(value, what))
    if found is None or (found[2] not in units and len(units) == 1):
        raise InputError(f"{value!r} is not {what}")
    number, unit = found.groups()
    if unit not in units:
        _check_units(value, found[0], what, units)
    # No percentage reaches a thousand, so the comma of 99,999% is a decimal one.
    amount = _exact(number.strip(), decimal_comma or unit == "%") * units[unit]
    if abs(amount) > 1e300:
        raise InputError(f"{value!r} is too large")
    return amount


def _check_units(value: object, text: str, what: str, units: Mapping[str, Fraction | int]) -> None:
    """Refuse an unknown unit, and say how the whole value may have been meant."""
    if not (strange := [term[2] for term in _QUANTITY.finditer(text) if term[2] not in units]):
        return
    meant = {unit: _meant_unit(unit, units) for unit in strange}
    hint = f"; use {_USUAL_UNITS[what]}"
    if all(meant.values()):
        hint = did_you_mean([re.sub(r"[^\W\d_]+", lambda word: meant.get(word[0], word[0]), text)])
    raise InputError(f"in {value!r}: unknown unit {strange[0]!r}{hint}")


def _meant_unit(unit: str, units: Mapping[str, Fraction | int]) -> str:
    if (meant := _MEANT_UNITS.get(unit)) and meant.casefold() in units:
        return meant
    # One letter makes another unit of a symbol: kbps is no slip for gbps.
    words = misspelt(unit, [word for word in units if word[:1] == unit[:1]])
    return max(words, key=len) if len({units[word] for word in words}) == 1 else ""


def _exact(number: str, decimal_comma: bool) -> Fraction:
    digits = number
    if grouped := _GROUPED.fullmatch(number):
        separator = grouped[1]
        if separator in "_' " or len(re.findall("[.,]", number)) > 1:
            digits = number.replace(separator, "")
        elif separator == "," and not decimal_comma:
            either = f"{number.replace(',', '')} or {number.replace(',', '.')}"
            raise InputError(f"{number!r} could mean two things; write {either}")
    try:
        return Fraction(digits.replace(",", "."))
    except ValueError:
        raise InputError(f"{number!r} is not a number") from None
