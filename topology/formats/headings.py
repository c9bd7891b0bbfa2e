"""What the heading of a column or an attribute means, judged by its words and its units."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from gmplsd.topology.formats import vocabulary as known
from gmplsd.topology.units import LENGTH_UNITS, TIME_UNITS

QUANTITIES = ("km", "weight", "mttf", "mttr", "fit", "availability", "unavailability")
RISKS = ("srlgs", "duct", "cable")

_LONGEST = 100  # characters
_CHUNK = re.compile(r"[^\W\d_]+|\d+|[%/]")
_CAMEL = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])")
_SERIAL = re.compile(r"(?: #|\.)\d+$|^\w+/0/")  # a repeated heading's, or a flattened list's


class Meaning(NamedTuple):
    """What a link's column holds."""

    role: str
    """`a`, `b`, `id`, `name`, `unit`, or one of QUANTITIES or RISKS."""
    unit: str = ""
    """For a count of failures, the time that it is counted over; for `unit`, whose unit it is."""
    per: str = ""
    """The unit of length that failures are counted over."""
    guessed: bool = False
    """Whether the heading holds unknown words too."""
    west: bool = False
    """Whether it speaks of the direction from `b` to `a` alone."""


@lru_cache(maxsize=4096)
def words_of(text: str) -> tuple[str, ...]:
    """The words of a heading in lower case and English, however they were joined."""
    plain = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    words: list[str] = []
    for chunk in _CHUNK.findall(plain):
        parts = _unjoined(chunk.casefold())
        words += parts or (
            word
            for part in _CAMEL.split(chunk)
            for word in _unjoined(part.casefold()) or [part.casefold()]
        )
    line = " ".join(known.TRANSLATIONS.get(word, word) for word in words)
    for phrase, word in known.PHRASES.items():
        line = re.sub(rf"\b(?:{phrase})\b", word, line)
    return tuple(line.split())


@lru_cache(maxsize=4096)
def _unjoined(letters: str) -> tuple[str, ...]:
    """`linklength` as two known words; nothing if it is not made of them."""
    if letters in known.WORDS:
        return (letters,)
    for cut in range(len(letters) - 1 if len(letters) < _LONGEST else 0, 1, -1):
        if letters[:cut] in known.WORDS and (rest := _unjoined(letters[cut:])):
            return letters[:cut], *rest
    return ()


def _heading_words(heading: str) -> tuple[str, ...]:
    return words_of(_SERIAL.sub("", heading)[:_LONGEST])


def _whole(heading: str, spellings: dict[str, str]) -> str | None:
    joined = "".join(word for word in _heading_words(heading) if word != "/")
    return next((role for role, form in spellings.items() if re.fullmatch(form, joined)), None)


@lru_cache(maxsize=4096)
def node_role(heading: str) -> str | None:
    """What a node's attribute holds, unless it is a rate."""
    return _whole(heading, known.NODE_SPELLINGS)


@lru_cache(maxsize=4096)
def meaning(heading: str) -> Meaning | None:
    """What a link's heading stands for: `Fibre length (miles)` is the role `km`, in miles."""
    if role := _whole(heading, known.LINK_SPELLINGS):
        return Meaning(role)
    words = _heading_words(heading)
    roles = {known.KEYWORDS[word] for word in words if word in known.KEYWORDS}
    quantities = roles.intersection(QUANTITIES)
    if "unit" in words and len(quantities) < 2:
        plain = known.OF_QUANTITIES.issuperset(_others(words) - {"unit"})
        return Meaning("unit", min(quantities, default="km")) if plain else None
    if not quantities and any(word in LENGTH_UNITS for word in words):
        quantities = {"km"}
    found = None
    if len(quantities) == 1 and roles <= quantities | {"cable", "duct"}:
        found = _quantity(quantities.pop(), words, roles)
    elif roles and not quantities:
        found = _risk(roles, words)
    return found and found._replace(west="west" in words)


def _others(words: Iterable[str]) -> set[str]:
    return {word for word in words if word not in known.KEYWORDS and word not in known.LINK}


def _quantity(role: str, words: Sequence[str], roles: set[str]) -> Meaning | None:
    lengths = {word for word in words if word in LENGTH_UNITS}
    times = {word for word in words if word in TIME_UNITS}
    others = _others(words) - lengths - times - known.OF_QUANTITIES
    if len(lengths) > 1 or len(times) > 1 or ("duct" in roles and role != "km"):
        return None
    if role == "fit":
        # `failures per year` and `FIT/km` are rates, and `failures` alone is not.
        counted = bool(times) and not {"per", "/", "rate"}.isdisjoint(words)
        if others - {"per", "/", "rate", "1"} or counted == ("fit" in words):
            return None
        return Meaning(role, min(times, default=""), min(lengths, default=""))
    units = {"km": lengths, "mttf": times, "mttr": times}.get(role, others & {"%"})
    unit = min(units, default="")
    if role in roles:
        others.discard("/")  # as in `length/km`
    elif len(unit) < 3 and unit != "km" and (others or len(words) == 1):
        return None  # `depth (m)`
    others -= units
    if lengths | times != units - {"%"} or ("repair" in words and not unit):
        return None
    if others and (not unit or _changes_meaning(others)):
        return None
    return Meaning(role, unit, guessed=bool(others))


def _risk(roles: set[str], words: Sequence[str]) -> Meaning | None:
    others = {word for word in _others(words) if len(word) > 1 and not word.isdecimal()}
    others -= known.OF_RISKS
    if others and (_changes_meaning(others) or known.SRLG.isdisjoint(words)):
        return None
    return Meaning(min(roles, key=RISKS.index), guessed=bool(others))


def _changes_meaning(words: set[str]) -> bool:
    return any(w in known.MODIFIERS or w in known.DESCRIPTIVE or w.isdecimal() for w in words)


def could_matter(heading: str, values: Iterable[object]) -> bool:
    """Whether an unread column might change a result. One that is not known might."""
    words = set(_heading_words(heading))
    if "".join(_heading_words(heading)) in known.QUIET_HEADINGS:
        return False
    if words & known.SIGNIFICANT:
        return True
    roles = {known.KEYWORDS[word] for word in words if word in known.KEYWORDS}
    if roles - {"duct", "cable"} or (roles and words & known.IDENTIFYING):
        return True
    if words - known.LINK == {"status"}:
        return not known.IN_SERVICE.issuperset(str(value).casefold() for value in values)
    if words & known.REMARKS and words <= known.REMARKS | known.LINK:
        return any(known.TELLING_REMARK.search(str(value)) for value in values)
    return known.DESCRIPTIVE.isdisjoint(words) and heading != "#"


def length_unit_in(remarks: str) -> str | None:
    """The unit of length that a title or a comment names; km if it speaks only of lengths."""
    words = words_of(re.sub(r"[(\[]", " in ", remarks[:2000]))
    for before, word in pairwise(words):
        if word in LENGTH_UNITS and (
            before in ("in", "unit") or known.KEYWORDS.get(before) == "km"
        ):
            return word
    return "km" if any(known.KEYWORDS.get(word, word) == "km" for word in words) else None


def speaks_of_traffic(text: str) -> bool:
    """Whether a title or a header is that of demands, and not of lengths."""
    return not known.TRAFFIC.isdisjoint(words_of(text[:2000])) and not length_unit_in(text)
