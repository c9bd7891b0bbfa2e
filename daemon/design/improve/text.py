"""An improvement as lines and tables."""

from collections import defaultdict
from collections.abc import Iterator

from gmplsd.daemon.design.formatting import availability_of, down_time_of, money
from gmplsd.daemon.design.improve.entries import Change, ImprovementData
from gmplsd.metrics.report.blocks import Block, Table, Text
from gmplsd.metrics.report.formatting import duration
from gmplsd.metrics.report.result import Report
from gmplsd.metrics.report.text import report_blocks
from gmplsd.topology.names import counted, sample

_SHOWN = 10


def improvement_blocks(result: ImprovementData) -> Iterator[Block]:
    """The fibres and the changes, and then what they come to."""
    if result.name:
        yield Text(result.name, "strong")
    if result.short_before:
        short = f"{result.short_before:,} of {counted(result.connections, 'connection')}"
        yield f"Refused, or not shown to keep their promises: {short}."
    sections: tuple[list[Block], ...] = (
        [_fibres(result)] if result.fibres else [],
        [_changes(result)] if result.changes else [],
        [*_out_of_reach(result)],
        [*_outcome(result), *_drill(result)],
        [*_confirmation(result.confirmation)] if result.confirmation else [],
        [Text("Note: ", "faint", note) for note in result.notes],
    )
    for place, section in enumerate(filter(None, sections)):
        yield from ("", *section) if place or result.short_before else section


def _fibres(result: ImprovementData) -> Table:
    rows = (
        (
            f"{one.a} – {one.b}",
            f"{one.km:,.0f}",
            money(one.cost, "+"),
            counted(len(one.used_by), "connection"),
        )
        for one in result.fibres
    )
    return Table(("new fibre", ">km", ">cost", ">serves"), rows)


def _changes(result: ImprovementData) -> Table:
    rows = (
        (
            one.connection,
            _what(one),
            money(one.cost, "+"),
            "refused" if one.before.refusal else availability_of(one.before.unavailability),
            "refused" if one.after.refusal else availability_of(one.after.unavailability),
            down_time_of(one.after.unavailability),
        )
        for one in result.changes
    )
    return Table(("connection", "change", ">cost", ">was", ">now", ">down/year"), rows)


def _what(change: Change) -> str:
    before, after = change.before, change.after
    if before.refusal or before.scheme != after.scheme:
        words = after.scheme if before.refusal else f"{before.scheme} → {after.scheme}"
    elif before.working != after.working:
        words = "another route"
    else:
        words = "other wavelengths" if before.backups == after.backups else "another backup"
    if after.in_time and not before.in_time and after.slowest_recovery_seconds:
        words += f"; recovers in {duration(after.slowest_recovery_seconds)}"
    return words


def _out_of_reach(result: ImprovementData) -> Iterator[Block]:
    by_reason: defaultdict[str, list[str]] = defaultdict(list)
    for each in result.out_of_reach:
        by_reason[each.reason].append(each.connection)
    if by_reason:
        yield Text(f"Out of reach: {counted(len(result.out_of_reach), 'connection')}", "bad")
    ranked = sorted(by_reason.items(), key=lambda item: -len(item[1]))
    for reason, names in ranked[:_SHOWN]:
        yield f"  {sample(names, 2)}: {reason}"
    if rest := sum(len(names) for _, names in ranked[_SHOWN:]):
        yield Text(f"  and {rest:,} more; --json lists them all", "faint")


def _outcome(result: ImprovementData) -> Iterator[Block]:
    if result.fibres or result.changes:
        fibres = sum(fibre.cost for fibre in result.fibres)
        parts = f"{money(fibres)} for fibre and {money(result.cost - fibres)} for wavelengths"
        within = "" if result.budget is None else f", of a budget of {money(result.budget)}"
        yield Text("Cost: ", "strong", f"{money(result.cost)}{within}; {parts}.")
        yield f"The wavelengths cost {money(result.cost_before)} before."
        if result.other_cost:
            yield f"Spare that is no one connection's accounts for {money(result.other_cost, '+')}."
    else:
        yield "Nothing is changed."
    if result.out_of_reach:
        kept = result.connections - len(result.out_of_reach)
        yield Text("Theory: ", "strong", f"{kept:,} of {result.connections:,} keep their promises.")
    else:
        yield Text(
            "Theory: ",
            "strong",
            "all are served, each promised availability is proven, and none is late.",
        )


def _drill(result: ImprovementData) -> Iterator[Block]:
    drill, known = result.drill, {each.connection for each in result.out_of_reach}
    kind = "single failure" if drill.depth == 1 else "single or double failure"
    cases = counted(len(drill.cases), kind)
    found = [
        f"{miss.connection}: {miss.cause}" for miss in drill.missed if miss.connection not in known
    ]
    if drill.misconnections:
        found.insert(0, counted(drill.misconnections, "misconnection"))
    if found:
        yield Text("Drill: ", "alarming", f"{cases} show what theory does not:")
        yield from (f"  {line}" for line in found[:_SHOWN])
        if found[_SHOWN:]:
            yield Text(f"  and {len(found) - _SHOWN:,} more; --json lists them all", "faint")
    else:
        yield Text(
            "Drill: ", "strong", f"no {'other ' if known else ''}promise is missed in {cases}."
        )


def _confirmation(report: Report) -> Iterator[Block]:
    yield Text("The changed scenario, emulated:", "strong")
    yield from report_blocks(report, shown=3)
