"""A user's own account of what a file's headings mean."""

from collections.abc import Collection, Mapping, Sequence

from gmplsd.topology.errors import InputError, unknown
from gmplsd.topology.formats.headings import Meaning, meaning, words_of
from gmplsd.topology.names import sample, tidy
from gmplsd.topology.units import LENGTH_UNITS, TIME_UNITS

NAMES = ("from", "to", "id", "km", "srlgs", "mttf", "mttr", "fit", "availability", "ignore")
ADVICE = "`topology.columns` (or `gmplsd topology --column`) settles this"

Column = str | Mapping[str, str | None]
"""A heading, or `heading` and `unit`."""
Stated = Mapping[str, Column | Sequence[Column]]


class Columns:
    """What each heading means: what the user states, or else what its words say."""

    def __init__(self, stated: Stated | None = None) -> None:
        self._stated: dict[str, tuple[str, Meaning]] = {}
        self._units: dict[str, Meaning] = {}
        for name, columns in (stated or {}).items():
            for column in [columns] if isinstance(columns, str | Mapping) else columns:
                parts = {"heading": column} if isinstance(column, str) else column
                self._add(name, parts.get("heading") or "", parts.get("unit") or "")
        self._roles = {its.role for _, its in self._stated.values()}

    def _add(self, name: str, heading: str, unit: str) -> None:
        found = state(name, unit)
        if not heading:
            if not unit:
                raise InputError(f"give {name!r} a heading, a unit or both")
            self._units[found.role] = found
            return
        if _key(heading) in self._stated:
            raise InputError(f"the heading {heading!r} is given twice")
        if not (found.unit or found.per):
            found = _with_unit_of(heading, found)
        self._stated[_key(heading)] = heading, found

    def __bool__(self) -> bool:
        return bool(self._stated or self._units)

    @property
    def states_headings(self) -> bool:
        """Whether the user gave any heading."""
        return bool(self._stated)

    def states(self, role: str) -> bool:
        """Whether the user gave a heading or a unit for a role."""
        return role in self._roles or role in self._units

    def meaning(self, heading: str, presumed: Meaning | None = None) -> Meaning | None:
        """What a heading means. A column that the user has passed over has the role `ignore`."""
        if self._stated and (stated := self._stated.get(_key(heading))):
            return stated[1]
        found = meaning(heading) or presumed
        if found and found.role in self._roles - {"srlgs"} and not found.west:
            return Meaning("ignore")
        if found and (given := self._units.get(found.role)):
            return given._replace(west=found.west)
        return found

    def role(self, heading: str) -> str:
        """The role of a heading; nothing if it has none."""
        return (self.meaning(heading) or Meaning("")).role

    def ends(self, headings: Collection[str]) -> tuple[str, str] | None:
        """The headings of a link's two ends. `source` and `target` come before any others."""
        ordered = sorted(headings, key=lambda heading: heading not in ("source", "target"))
        a, b = (next((h for h in ordered if self.role(h) == end), None) for end in "ab")
        return None if a is None or b is None else (a, b)

    def check(self, headings: Collection[str]) -> None:
        """Refuse a stated heading that the file does not have."""
        present = set(map(_key, headings))
        for key, (heading, _) in self._stated.items():
            if key not in present:
                those = f"the links have {sample([tidy(each) for each in headings], 12) or 'none'}"
                raise InputError(f"{unknown('heading', heading, headings)} ({those})")


def state(name: str, unit: str = "") -> Meaning:
    """What one of our names means, with a unit. Any heading that we understand will do as one."""
    if name.casefold() == "ignore" and not unit:
        return Meaning("ignore")
    if (found := meaning(name)) is None or found.guessed or found.role == "unit":
        raise InputError(f"{unknown('column', name, NAMES)} (one of {', '.join(NAMES)})")
    if found.role in ("duct", "cable"):
        found = Meaning("srlgs")
    if name.casefold() == "km":
        found = Meaning("km")  # our name for the length, in whatever unit
    if not unit:
        return found
    measured = meaning(f"{'length' if found.role == 'km' else found.role} ({unit})")
    if found.role == "fit":
        measured = measured or meaning(f"failure rate ({unit})")
    if measured is None or measured.role != found.role or measured.guessed:
        raise InputError(f"{unit!r} is not a unit of {name!r}")
    return measured._replace(west=found.west)


def _with_unit_of(heading: str, stated: Meaning) -> Meaning:
    """`Reach (mi)` keeps its miles, whatever else it says."""
    if (own := meaning(heading)) and own.role == stated.role:
        return stated._replace(unit=own.unit, per=own.per)
    units = {"km": LENGTH_UNITS, "mttf": TIME_UNITS, "mttr": TIME_UNITS, "unavailability": ("%",)}
    named = [word for word in words_of(heading) if word in units.get(stated.role, ())]
    return stated._replace(unit=named[-1]) if named else stated


def _key(heading: str) -> str:
    """A column with no heading is `column 3`, or just 3."""
    return "".join(tidy(heading).casefold().removeprefix("column ").split())
