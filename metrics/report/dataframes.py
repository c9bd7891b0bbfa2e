"""Typed records as pandas DataFrames. pandas is an extra, and is loaded only here."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, get_origin

from gmplsd.metrics.report.serialising import members, without_none
from gmplsd.topology.errors import InputError

if TYPE_CHECKING:
    from pandas import DataFrame


def check_table(name: str, tables: Collection[str]) -> None:
    """Refuse the name of a table that a result does not have."""
    if name not in tables:
        raise InputError(f"there is no table {name!r}; choose from {', '.join(tables)}")


def named_frame(kind: type, records: Mapping[str, object], index: str) -> "DataFrame":
    """A row for each record, indexed by its name."""
    return frame(kind, list(records.values()), {index: list(records)}).set_index(index)


def frame(
    kind: type, records: Sequence[object], first: Mapping[str, Sequence[object]]
) -> "DataFrame":
    """A row for each record: the columns `first`, then one for each number, flag or word in it.

    The columns come from the type, so they are the same, and numeric, whatever is unknown.
    """
    try:
        import pandas
    except ImportError as error:
        raise ImportError("to_dataframe needs pandas: pip install 'gmplsd[pandas]'") from error
    columns: dict[str, Any] = dict(first)
    for name, values, dtype in _columns(kind, records):
        columns[name] = pandas.Series(values, dtype=dtype)
    return pandas.DataFrame(columns)


def _columns(
    kind: Any, records: Sequence[object], prefix: str = "", optional: bool = False
) -> Iterator[tuple[str, list[Any], type | None]]:
    for member in members(kind):
        inner, name = without_none(member.type), prefix + member.key
        may_lack = optional or inner is not member.type
        values = [None if each is None else getattr(each, member.name) for each in records]
        if members(inner):
            yield from _columns(inner, values, f"{name}_", may_lack)
        elif inner in (int, float):
            # pandas chooses for whole numbers, since a seed may need all 64 bits.
            yield name, values, float if may_lack or inner is float else None if values else int
        elif inner in (str, bool) or get_origin(inner) is Literal:
            yield name, values, None
