"""A drill's result as lines and tables."""

from collections.abc import Iterator
from itertools import groupby

from gmplsd.daemon.experiments.drill.entries import DrillData
from gmplsd.metrics.prediction import Range
from gmplsd.metrics.report.blocks import Block, Table, Text
from gmplsd.metrics.report.formatting import duration
from gmplsd.metrics.report.queues import bounds_of, queue_table
from gmplsd.metrics.report.wording import TO_SERVE
from gmplsd.topology.names import counted, sample

ROWS = 10
SLOWEST = 5
NAMES = 3


def drill_blocks(result: DrillData, notebook: bool = False) -> Iterator[Block]:
    """The classes, the slowest and most harmful cases, the worst misses, and a summary."""
    if result.refused:
        first = next(miss for miss in result.missed if miss.promise == "service")
        asked = counted(result.refused + len(result.connections), "connection")
        yield f"Not drilled: {result.refused:,} of {asked}. {first.connection} was {first.cause}."
        yield TO_SERVE
        yield ""
    headings = ("class", ">connections", ">R1", ">R2", ">worst recovery", ">limit", ">late")
    yield Table(headings, _class_rows(result))

    harmful = [case for case in result.cases if case.down]
    harmful.sort(key=lambda case: (len(case.cut), -len(case.down)))
    cases = [
        (" then ".join(case.cut), str(case.affected), str(len(case.down)), sample(case.down, NAMES))
        for case in harmful
    ]
    whole = "to_dict()" if notebook else "--json"
    yield from _first_rows(_time_table(result), whole)
    yield from _first_rows(_slowest_cuts(result), whole, SLOWEST)
    yield from _first_rows(queue_table(result.nodes), whole, SLOWEST)
    yield from _first_rows(Table(("cut", ">affected", ">down", "who went down"), cases), whole)
    for _, misses in groupby(result.missed, lambda miss: miss.promise):
        rows = ((miss.connection, miss.promise, miss.cause) for miss in misses)
        yield from _first_rows(Table(("missed by", "promise", "cause"), rows), whole)
    yield ""
    yield from (Text(line, wrap=False) for line in _summary(result))
    yield from (Text("Note: ", "faint", note) for note in result.notes)


def _first_rows(table: Table, whole: str, most: int = ROWS) -> Iterator[Block]:
    if table.rows:
        yield from ("", Table(table.headings, table.rows[:most]))
    if len(table.rows) > most:
        yield f"and {len(table.rows) - most:,} more; {whole} lists them all"


def _time_table(result: DrillData) -> Table:
    """Each class's recovery times over the single cuts, beside the prediction."""
    rows = []
    for name, entry in result.classes.items():
        if entry.recovery_percentiles:
            unknown = Range(None, None, None)
            *_, mean, worst = entry.predicted or (unknown, unknown)
            percentiles = map(duration, entry.recovery_percentiles)
            means = duration(entry.mean_recovery_seconds), duration(mean.predicted)
            rows.append((name, *percentiles, *means, bounds_of(worst)))
    return Table(
        ("one cut", ">50%", ">95%", ">99%", ">mean", ">predicted", ">worst's bounds"), rows
    )


def _slowest_cuts(result: DrillData) -> Table:
    """The cases in which something waited, the slowest first."""
    waited = [case for case in result.cases if case.bottleneck and case.mean_recovery_seconds]
    waited.sort(key=lambda case: -(case.worst_recovery_seconds or 0))
    rows = (
        (
            " then ".join(case.cut),
            str(case.affected),
            duration(case.mean_recovery_seconds),
            duration(case.worst_recovery_seconds),
            case.bottleneck or "",
        )
        for case in waited
    )
    return Table(("slowest cuts", ">affected", ">mean", ">worst", "bottleneck"), rows)


def _class_rows(result: DrillData) -> Iterator[tuple[str, ...]]:
    for name, entry in result.classes.items():
        worst = "until repair" if entry.unrecovered else _ms(entry.worst_recovery_seconds)
        ratios, limit = (_ratio(entry.r1), _ratio(entry.r2)), _ms(entry.recovery_limit_seconds)
        yield name, str(entry.connections), *ratios, worst, limit, str(entry.late)


def _summary(result: DrillData) -> Iterator[str]:
    kinds = (("Single failures", result.r1), ("Ordered pairs", result.r2))
    for cuts, (kind, restorability) in enumerate(kinds[: result.depth], 1):
        cases = [case for case in result.cases if len(case.cut) == cuts]
        harmful = sum(bool(case.down) for case in cases)
        counts = f"{len(cases):,} drilled, {harmful:,} with a connection down"
        yield f"{kind}: {counts}. R{cuts} = {_ratio(restorability)}"
    if plans := [case.plan for case in result.cases if case.plan]:
        fewer = sum(plan.down < plan.unrestored for plan in plans)
        more = sum(plan.down > plan.unrestored for plan in plans)
        yield (
            f"Span connections down, against the plan's N(i,j): the same in "
            f"{len(plans) - fewer - more:,} pairs, fewer in {fewer:,}, more in {more:,}"
        )
    yield f"Missed promises: {len(result.missed):,}. Misconnections: {result.misconnections}"


def _ratio(value: float | None) -> str:
    return "-" if value is None else f"{value:.6f}"


def _ms(seconds: float | None) -> str:
    return "-" if seconds is None else f"{seconds * 1e3:,.2f} ms"
