"""A drill's result as lines and tables."""

from collections.abc import Iterator

from gmplsd.daemon.experiments.drill.entries import DrillData
from gmplsd.metrics.report.blocks import Block, Table, Text
from gmplsd.topology.names import counted, sample

ROWS = 10
NAMES = 3


def drill_blocks(result: DrillData, notebook: bool = False) -> Iterator[Block]:
    """The classes, the most harmful cases, the promises missed, and a summary."""
    if result.refused:
        first = next(miss for miss in result.missed if miss.promise == "service")
        asked = counted(result.refused + len(result.connections), "connection")
        yield f"Not drilled: {result.refused:,} of {asked}. {first.connection} was {first.cause}."
        yield ""
    headings = ("class", ">connections", ">R1", ">R2", ">worst recovery", ">limit", ">late")
    yield Table(headings, _class_rows(result))

    harmful = [case for case in result.cases if case.down]
    harmful.sort(key=lambda case: (len(case.cut), -len(case.down)))
    cases = (
        (" then ".join(case.cut), str(case.affected), str(len(case.down)), sample(case.down, NAMES))
        for case in harmful[:ROWS]
    )
    missed = ((miss.connection, miss.promise, miss.cause) for miss in result.missed[:ROWS])
    for table, count in (
        (Table(("cut", ">affected", ">down", "who went down"), cases), len(harmful)),
        (Table(("missed by", "promise", "cause"), missed), len(result.missed)),
    ):
        if count:
            yield from ("", table)
        if count > ROWS:
            whole = "to_dict()" if notebook else "--json"
            yield f"and {count - ROWS:,} more; {whole} lists them all"
    yield ""
    yield from (Text(line, wrap=False) for line in _summary(result))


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
