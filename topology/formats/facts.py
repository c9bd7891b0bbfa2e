"""Read lengths, SRLGs, rates and ids from the attributes of links, and rates from nodes'."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

from gmplsd.topology.errors import InputError
from gmplsd.topology.failures import FIT_PERIOD, NEVER
from gmplsd.topology.formats.attributes import at, is_blank
from gmplsd.topology.formats.columns import ADVICE, Columns
from gmplsd.topology.formats.directions import differences, joined
from gmplsd.topology.formats.draft import Attributes, Draft, Fibre, mean_time
from gmplsd.topology.formats.headings import QUANTITIES, RISKS, Meaning, words_of
from gmplsd.topology.formats.notation import Notation
from gmplsd.topology.formats.overrides import Overrides
from gmplsd.topology.formats.selection import Selection
from gmplsd.topology.names import tidy
from gmplsd.topology.timing import HOUR
from gmplsd.topology.units import (
    LENGTH_UNITS,
    MAX_DURATION,
    TIME_UNITS,
    parse_duration,
    parse_km,
    parse_number,
    parse_ratio,
)

_NO_SRLG = ("no", "No", "?", "unknown", "Unknown", "tbd", "TBD", "NA")
_BETWEEN_SRLGS = re.compile(r"\s*[/+&]\s*|\s+and\s+")


class _Rates(NamedTuple):
    mttf: float | None
    mttr: float | None
    fit_per_km: float | None


def read_attributes(draft: Draft, overrides: Overrides) -> None:
    """Fill in the draft's fibres and sites from their attributes."""
    links = Selection((fibre.attributes for fibre in draft.fibres), overrides.columns, draft)
    overrides.columns.check(dict.fromkeys([*draft.headings, *links.values]))
    reader = _Reader(links, draft, overrides.failures.mttr)
    links.report()
    reader.take_cables_as_ids(draft.fibres)
    pairs = []
    for index, fibre in enumerate(draft.fibres if links.meanings else ()):
        with at(fibre.place):
            draft.fibres[index] = out = reader.fibre(fibre)
            if reader.has_west(fibre):
                pairs.append((out, reader.fibre(fibre, west=True)))
                draft.fibres[index] = joined(*pairs[-1])
    draft.warnings += differences(pairs)
    _split_srlg_lists(draft.fibres)
    nodes = Selection((site.attributes for site in draft.sites), Columns(), draft)
    nodes.report_rates()
    reader = _Reader(nodes, draft, overrides.failures.mttr)
    for site in draft.sites if nodes.headings(*QUANTITIES) else ():
        with at(site.place):
            site.mttf, site.mttr, _ = reader.rates(site.attributes)


class _Reader:
    """A reader of the values of the selected columns."""

    def __init__(self, selection: Selection, draft: Draft, usual_mttr: float) -> None:
        self._selection = selection
        self._usual_mttr = usual_mttr
        self._notation = Notation(draft, selection.numbers())
        self._ids = selection.headings("id", "name")
        self._risks = {west: selection.headings(*RISKS, west=west) for west in (False, True)}
        kinds = Counter(
            name
            for role in RISKS
            for name in {str(v) for h in selection.headings(role) for v in selection.values[h]}
        )
        # Duct 7 is not cable 7.
        self._ambiguous = {name for name, uses in kinds.items() if uses > 1 and name.isdecimal()}

    def take_cables_as_ids(self, fibres: list[Fibre]) -> None:
        """A `cable id` that no two links share, in a file with no other id, names the links."""
        cables = self._selection.headings("cable")
        if len(cables) != 1 or self._selection.headings("id") or self._risks[True]:
            return
        if {"id", "name"}.isdisjoint(words_of(cables[0])):
            return
        uses = [(name, f.a, f.b) for f in fibres for name in self._names(f.attributes, cables[0])]
        links = {(name, frozenset(ends)) for name, *ends in uses}
        if len(set(uses)) == len(uses) and len(links) == len({name for name, _ in links}):
            self._risks[False].remove(cables[0])
            self._ids.insert(0 if "id" in words_of(cables[0]) else len(self._ids), cables[0])

    def has_west(self, fibre: Fibre) -> bool:
        """Whether anything is said of the direction back alone."""
        meanings = self._selection.meanings
        return any(meanings[heading].west for heading in fibre.attributes if heading in meanings)

    def fibre(self, fibre: Fibre, west: bool = False) -> Fibre:
        """One direction of a fibre. What is not said of the west is as in the east."""
        record = fibre.attributes
        mttf, mttr, fit_per_km = self.rates(record, west)
        risks = [h for h in self._risks[west] if h in record] or self._risks[False]
        srlgs = (name for heading in risks for name in self._names(record, heading))
        ids = (tidy(str(record[heading][0])) for heading in self._ids if heading in record)
        fibre = replace(
            fibre,
            id=next(ids, fibre.id),
            srlgs=tuple(dict.fromkeys((*fibre.srlgs, *srlgs))),
            mttf=mean_time(fibre.share / mttf) if mttf and fibre.share < 1 else mttf or fibre.mttf,
            mttr=mttr,
            fit_per_km=fit_per_km,
        )
        if (km := self._read(record, "km", west, self._km)) is not None:
            fibre.km = km * fibre.share
        else:
            fibre.weight = self._read(record, "weight", west, lambda text, _: self._number(text))
        return fibre

    def rates(self, record: Attributes, west: bool = False) -> _Rates:
        """The rates of a link or a node, from whichever of their forms it has."""
        mttf = self._read(record, "mttf", west, self._duration)
        mttr = self._read(record, "mttr", west, self._duration)
        if mttf is None and (fit := self._read(record, "fit", west, self._fit)) is not None:
            if self._find(record, "fit", west)[1].per:
                return _Rates(None, mttr, fit)
            mttf = mean_time(fit / FIT_PERIOD)
        odds = self._read(record, "availability", west, _odds_down)
        if odds is None:
            odds = self._read(record, "unavailability", west, _odds_down)
        if odds is not None and mttf is None:
            mttf = mean_time(odds / (mttr or self._usual_mttr))
        elif odds and mttf and mttr is None and mttf * odds < MAX_DURATION:
            mttr = max(1, round(mttf * odds))
        return _Rates(mttf, mttr, None)

    def _find(self, record: Attributes, role: str, west: bool) -> tuple[str, Meaning]:
        """The heading that gives a role in this record; an empty one if none does."""
        for side in (True, False) if west else (False,):
            for heading in self._selection.headings(role, west=side):
                if heading in record:
                    return heading, self._selection.meanings[heading]
        return "", Meaning(role)

    def _read(
        self, record: Attributes, role: str, west: bool, parse: Callable[[str, Meaning], float]
    ) -> float | None:
        heading, its = self._find(record, role, west)
        if not heading:
            return None
        for column in self._selection.headings("unit"):
            if column in record and self._selection.meanings[column].unit == role:
                its = its._replace(unit=its.unit or str(record[column][0]))
        value, *more = record[heading]
        try:
            if more:
                raise InputError(f"expected one value, not {len(more) + 1}")
            text = str(value) if role.endswith("availability") else self._notation.plain(value)
            return parse(text.strip(), its)
        except InputError as error:
            raise InputError(f"{error.cause} (in {heading[:40]!r}; {ADVICE})") from None

    def _number(self, text: str) -> float:
        return parse_number(text, decimal_comma=self._notation.decimal_comma)

    def _km(self, text: str, its: Meaning) -> float:
        text = _with_unit(text, its.unit or self._selection.length_unit or "")
        return parse_km(text, decimal_comma=self._notation.decimal_comma)

    def _duration(self, text: str, its: Meaning) -> float:
        if its.role == "mttf" and text.casefold() in ("never", "inf", "infinity", "∞"):
            return NEVER
        text = _with_unit(text, its.unit)
        if ns := parse_duration(text, decimal_comma=self._notation.decimal_comma):
            return ns
        raise InputError(f"the {its.role} must be longer than zero")

    def _fit(self, text: str, its: Meaning) -> float:
        """Failures in 10⁹ hours, for each km if they are counted over a length."""
        if (count := self._number(text.casefold().removesuffix("fit"))) < 0:
            raise InputError(f"a failure rate cannot be negative: {text!r}")
        fit = count * 1e9 * HOUR / TIME_UNITS[its.unit] if its.unit else count
        return fit / LENGTH_UNITS[its.per] if its.per else fit

    def _names(self, record: Attributes, heading: str) -> Iterator[str]:
        kind = self._selection.meanings[heading].role
        for value in record.get(heading, ()):
            for part in re.split("[;,|\n]", str(value)):
                part = re.sub(r"^(\d+)\.0$", r"\1", tidy(part).strip("[]{}'\""))  # pandas' 7.0
                words = part.split()
                if is_blank(part) or part in _NO_SRLG:
                    continue
                if part in self._ambiguous and kind != "srlgs":
                    yield f"{kind} {part}"
                # `7 12` and `d1 d2` are lists, but `north duct` and `duct 7` are names.
                elif all(re.search(r"\d", word) for word in words):
                    yield from words
                else:
                    yield " ".join(words)


def _with_unit(text: str, unit: str) -> str:
    """A value with its heading's unit, unless it has its own."""
    return f"{text} {unit}".strip() if text[-1:].isdigit() or text.endswith(".") else text


def _odds_down(text: str, its: Meaning) -> float:
    """Time down over time up."""
    if its.role == "unavailability":
        down = parse_ratio(_with_unit(text, its.unit), decimal_comma=True)
    else:
        # No link is up for 1% of the time or less, so the size of the number shows its unit.
        percent = parse_number(text.removesuffix("%"), decimal_comma=True) > 1
        down = 1 - parse_ratio(_with_unit(text, "%" if percent else ""), decimal_comma=True)
    if down == 1:
        raise InputError(f"at {text!r} it would never be up")
    return down / (1 - down)


def _split_srlg_lists(fibres: list[Fibre]) -> None:
    """`east west` and `east/west` are two SRLGs if a part is one elsewhere; `duct 2` is one."""
    names = {srlg for fibre in fibres for srlg in fibre.srlgs}

    def parts(srlg: str) -> list[str]:
        for words in (_BETWEEN_SRLGS.split(srlg), srlg.split()):
            if len(words) > 1 and all(words) and names.intersection(words):
                return [srlg] if words[-1].isdigit() and not words[0].isdigit() else words
        return [srlg]

    for fibre in fibres:
        fibre.srlgs = tuple(dict.fromkeys(part for srlg in fibre.srlgs for part in parts(srlg)))
