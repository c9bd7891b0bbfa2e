"""Which of a file's columns gives each fact, with a warning wherever that was a choice."""

import re
from collections.abc import Iterable, Iterator

from gmplsd.topology.formats.columns import ADVICE, Columns
from gmplsd.topology.formats.draft import Attributes, Draft
from gmplsd.topology.formats.headings import (
    QUANTITIES,
    RISKS,
    Meaning,
    could_matter,
    length_unit_in,
    meaning,
    words_of,
)
from gmplsd.topology.formats.vocabulary import FIBRE_COUNTS, KEYWORDS, QUALITY
from gmplsd.topology.names import counted, sample, tidy
from gmplsd.topology.units import LENGTH_UNITS, TIME_UNITS

_MOST_NAMED = 12
_NUMBER = re.compile(r"\s*[+-]?[.,]?\d")
_NOUNS = {"km": "length", "mttf": "failure rate", "mttr": "repair time", "srlgs": "SRLGs"}
_FACTS = dict.fromkeys(("fit", "availability", "unavailability"), "mttf")


class Selection:
    """The columns of a draft's links or nodes, by what they mean."""

    def __init__(self, records: Iterable[Attributes], columns: Columns, draft: Draft) -> None:
        self._columns, self._draft = columns, draft
        self.values: Attributes = {}
        for record in records:
            for heading, values in record.items():
                self.values.setdefault(heading, []).extend(values)
        order = {heading: index for index, heading in enumerate(draft.headings)}
        headings = sorted(self.values, key=lambda heading: order.get(heading, 0))
        found = {heading: self._meaning(heading) for heading in headings}
        sure = {its.role for its in found.values() if its and not its.guessed} - set(RISKS)
        self.meanings = {
            heading: its
            for heading, its in found.items()
            if its and not (its.guessed and its.role in sure)
        }
        self._by_role: dict[tuple[str, bool], list[str]] = {}
        for heading, its in self.meanings.items():
            self._by_role.setdefault((its.role, its.west), []).append(heading)
        self._unread = [heading for heading in headings if heading not in self.meanings]
        self.length_unit = length_unit_in(draft.remarks)
        """The unit of a length that names none, where a title gives it."""

    def headings(self, *roles: str, west: bool = False) -> list[str]:
        """The headings that have some roles, the one to prefer first."""
        return [heading for role in roles for heading in self._by_role.get((role, west), ())]

    def _meaning(self, heading: str) -> Meaning | None:
        presumed = Meaning("km") if heading == self._draft.unnamed else None
        found = self._columns.meaning(heading, presumed)
        if found is None or self._columns.states(found.role):
            return found
        texts = {str(value).strip().casefold() for value in self.values[heading]}
        if found.role in RISKS:
            return None if self._describes(heading, texts) else found
        if found.role == "unit":
            units = LENGTH_UNITS if found.unit == "km" else TIME_UNITS
            return found if texts & units.keys() else None
        # `availability` may be a date or a yes, and `length` can only be a length.
        if found.guessed or found.role in _FACTS:
            return found if any(map(_NUMBER.match, texts)) else None
        return found

    def _describes(self, heading: str, texts: set[str]) -> bool:
        """Whether a column of risks holds qualities, ticks or counts, and not names."""
        is_one_of_several = any(map(str.isdecimal, words_of(heading)))
        may_be_ids = "srlg" in words_of(heading) and not is_one_of_several
        return (
            all(map(QUALITY.fullmatch, texts))
            or texts == {"y", "n"}
            or (texts == {"0", "1"} and not may_be_ids)
            or (words_of(heading) == ("cable",) and texts <= FIBRE_COUNTS)
        )

    def report(self) -> None:
        """Tell the draft of what was left unread, guessed or preferred."""
        draft = self._draft
        noun = "link attribute" if draft.separator is None else "column"
        unread = {h: could_matter(h, self.values[h]) for h in self._unread + self._idle_weights()}
        unread |= dict.fromkeys(self._shared_ids(), True)
        doubts = [*self._guesses(*_NOUNS), *self._rivals(), *self._unitless()]
        if named := [_short(heading) for heading, matters in unread.items() if matters]:
            doubts.insert(0, f"{counted(len(named), noun)} not read: {sample(named, _MOST_NAMED)}")
        draft.warnings += [f"{doubt}; {ADVICE}" for doubt in doubts]
        if noun == "column" and (rest := [_short(h) for h in unread if not unread[h]]):
            draft.notes.append(f"{counted(len(rest), noun)} of description: {sample(rest)}")

    def report_rates(self) -> None:
        """As `report`, for nodes, of whose attributes only rates could matter."""
        rates = ("mttf", "mttr", "fit")
        unread = [
            h for h in self._unread if any(KEYWORDS.get(w) in rates for w in words_of(_short(h)))
        ]
        unread += [heading for heading, its in self.meanings.items() if its.per]
        if unread:
            self._draft.warnings.append(
                f"rates of nodes not read: {sample([*map(_short, unread)])}"
            )
        self._draft.warnings += [f"of a node, {guess}" for guess in self._guesses(*rates)]

    def _shared_ids(self) -> list[str]:
        """Only one column names the links. Another whose values recur may name what they share."""
        others = self.headings("id", "name")[1:]
        return [h for h in others if len(set(map(str, self.values[h]))) < len(self.values[h])]

    def _idle_weights(self) -> list[str]:
        """A weight beside a length is not read. Gephi gives every link the weight 1."""
        lengths = [self.values[heading] for heading in self.headings("km")]
        return [
            heading
            for heading in self.headings("weight")
            if lengths
            and not self._columns.states("km")
            and self.values[heading] not in lengths
            and any(str(value) not in ("1", "1.0") for value in self.values[heading])
        ]

    def _guesses(self, *facts: str) -> Iterator[str]:
        for heading, its in self.meanings.items():
            if its.guessed and (fact := _FACTS.get(its.role, its.role)) in facts:
                yield f"{_short(heading)!r} is taken as the {_NOUNS[fact]}"

    def _rivals(self) -> Iterator[str]:
        rates = self.headings("mttf", "fit")
        # With a failure rate, an availability gives the repair time.
        if self.headings("mttr") or not rates or any(self.meanings[h].per for h in rates):
            rates += self.headings("availability", "unavailability")
        rivals = {"km": self.headings("km"), "mttf": rates, "mttr": self.headings("mttr")}
        for role, headings in rivals.items():
            if len(headings) > 1:
                first, *others = (repr(_short(heading)) for heading in headings)
                yield f"the {_NOUNS[role]} is taken from {first} in preference to {sample(others)}"

    def _unitless(self) -> Iterator[str]:
        if self._columns.states("km") or self.headings("unit"):
            return
        for heading in self.headings("km"):
            bare = any(str(value)[-1:].isdigit() for value in self.values[heading])
            if not bare or self.meanings[heading].unit:
                continue
            if self.length_unit and LENGTH_UNITS[self.length_unit] != 1:
                yield f"lengths are taken as {self.length_unit}, which the file names elsewhere"
            elif not self.length_unit and meaning(heading) is None:
                yield f"{heading} has no heading or unit, and is taken as km"

    def numbers(self) -> Iterator[object]:
        """Every value that could hold a mark of thousands."""
        for heading, its in self.meanings.items():
            if its.role in QUANTITIES and not its.role.endswith("availability"):
                yield from self.values[heading]


def _short(heading: str) -> str:
    return tidy(heading)[:40]
