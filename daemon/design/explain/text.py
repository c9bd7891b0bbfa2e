"""An explanation as lines and tables."""

from collections.abc import Iterator, Sequence

from gmplsd.daemon.design.entries import scheme_name
from gmplsd.daemon.design.explain.entries import ExplanationData
from gmplsd.daemon.design.formatting import in_full, money
from gmplsd.metrics.report.blocks import Block, Table, Text, judged
from gmplsd.metrics.report.formatting import availability, down_time, duration, percent
from gmplsd.topology.failures import Risk
from gmplsd.topology.names import counted
from gmplsd.topology.routing.results import name_risks

_SHOWN = 5
_TELLING = 0.5  # of the down time, that the causes listed must cover to stand alone

_PHASES = {
    "detection": "detecting the loss of light",
    "hold_off": "holding off",
    "notification": "telling the head end",
    "checks": "checking the backup (mean)",
    "signalling": "signalling on the backup",
    "cross_connect": "setting the cross-connect",
    "waiting": "slower nodes, and waiting in them",
}
_PRECEDENCE = {"better": "the rival", "equal": "the first to fail", "worse": "this one"}


def explanation_blocks(result: ExplanationData) -> Iterator[Block]:
    """A section for each question, where it has an answer."""
    yield from _standing(result)
    for section in (_routes, _rivals, _causes, _recovery, _alternatives, _best_possible, _notes):
        if blocks := list(section(result)):
            yield from ("", *blocks)


def _standing(result: ExplanationData) -> Iterator[Block]:
    served, found = result.served, result.served.unavailability
    ends = f" from {result.source} to {result.target}, class {result.service_class}"
    yield Text(result.connection, "strong", f":{ends}")
    if served.refusal:
        yield Text("Refused: ", "bad", f"{served.refusal}. It asked for {result.asked}.")
    else:
        group = f" in the group {served.group}" if served.group else ""
        yield f"Protection: {served.scheme}{group}.{_why_chosen(result)}"
    if found and found.value is not None:
        yield f"Predicted: {in_full(found.value)}."
    elif found:
        least, most = found.bounds
        yield f"Predicted: at best {in_full(least)}, and at worst {in_full(min(most, 1))}."
    if (promised := result.promised_availability) is not None and served.standing:
        allowed = f"{percent(promised, 12)}, or {down_time(1 - promised)} a year"
        yield judged(served.standing, f": the promise of {allowed}")
    if served.in_time is not None:
        slowest, limit = served.slowest_recovery_seconds, duration(result.recovery_limit_seconds)
        why = f"; at worst, a move onto a backup takes {duration(slowest)}" if slowest else ""
        # Only a drill or a run can show that a limit is kept, since rivals can delay a recovery.
        word = Text("expected to hold", "good") if served.in_time else Text("at risk", "alarming")
        yield word._replace(rest=f": the recovery limit of {limit}{why}")
    elif result.recovery_limit_seconds is not None and not served.refusal:
        limit = duration(result.recovery_limit_seconds)
        yield judged("no-model", f": the recovery limit of {limit}; `gmplsd drill` tries it")


def _why_chosen(result: ExplanationData) -> str:
    if result.asked == result.served.protection:
        return ""
    if result.is_short:
        return f" `{result.asked}` found no scheme that keeps its promises, and took the safest."
    return (
        f" `{result.asked}` chose it for the fewest new wavelengths that keep its promises, "
        "and its rivals'."
    )


def _routes(result: ExplanationData) -> Iterator[Block]:
    rows = [
        (
            one.role,
            " → ".join(one.nodes)
            if len(one.links) > 1
            else f"{' → '.join(one.nodes)}, by {one.links[0]}",
            f"{one.km:,.0f}",
            availability(one.unavailability),
            down_time(one.unavailability),
        )
        for one in result.routes
    ]
    if rows:
        yield Table(("route", "nodes", ">km", ">whole", ">broken/year"), rows)


def _rivals(result: ExplanationData) -> Iterator[Block]:
    rows = [
        (
            one.connection,
            one.service_class,
            counted(len(one.links), "link"),
            down_time(one.working_unavailability),
            _PRECEDENCE[one.precedence],
        )
        for one in result.rivals[:_SHOWN]
    ]
    if rows:
        yield Table(("rival for its spare", "class", ">shares", ">broken/year", "who wins"), rows)
        if rest := result.rivals[_SHOWN:]:
            yield Text(f"and {len(rest):,} more; --json lists them all", "faint")
    elif result.served.backups:
        yield "It has no rivals: nobody else can take its backups."


def _causes(result: ExplanationData) -> Iterator[Block]:
    found = result.served.unavailability
    if not (found and found.value and result.causes):
        return
    whole = found.value

    def table(heading: str, parts: Sequence[tuple[Sequence[Risk], float]]) -> Table:
        rows = (
            (name_risks(risks), percent(share, 3), down_time(share * whole))
            for risks, share in parts
        )
        return Table((heading, ">of its down time", ">a year"), rows)

    yield table("the failures that cost it most", result.causes)
    if sum(cause.share for cause in result.causes) < _TELLING:
        culprits = [([Risk(one.kind, one.id)], one.share) for one in result.culprits]
        yield from ("", table("the risks in most of those failures", culprits))


def _recovery(result: ExplanationData) -> Iterator[Block]:
    if not (recovery := result.recovery):
        return
    rows = [
        (_PHASES[phase], duration(time), percent(time / recovery.seconds, 3))
        for phase, time in recovery.phases.items()
        if time
    ]
    yield Table(("its slowest recovery from one failure", ">time", ">share"), rows)
    mean = result.mean_recovery_seconds and result.mean_recovery_seconds.value
    usually = f" Its mean recovery takes {duration(mean)}." if mean else ""
    failure = name_risks([recovery.failure])
    yield f"That is {duration(recovery.seconds)}, after {failure} fails.{usually}"


def _alternatives(result: ExplanationData) -> Iterator[Block]:
    rows = [
        (
            scheme_name(one.protection, len(one.backups)),
            money(one.cost),
            availability(one.unavailability),
            down_time(one.unavailability),
            duration(one.slowest_recovery_seconds),
            "yes" if one.keeps_promises else "no",
        )
        for one in result.alternatives
    ]
    if rows:
        headings = "on its own routes", ">cost", ">available", ">down/year", ">recovery", "would do"
        yield Table(headings, rows)


def _best_possible(result: ExplanationData) -> Iterator[Block]:
    best = result.best_possible
    if best.cut == ():
        yield Text("No scheme can serve it: ", "bad", f"{best.cause}.")
    elif not best.high:
        yield "Some route between its ends never fails."
    elif best.high > 1.05 * best.low:
        span = f"{in_full(min(best.high, 1))} and {in_full(best.low)}"
        yield f"The best that any scheme could do lies between {span}."
    else:
        yield f"The best that any scheme could do between its ends is {in_full(best.low)}."
    if best.cut and best.short_of_promise:
        alone = f"That cut alone costs {down_time(best.cut_unavailability)} a year."
        yield Text("That is short of the promise: ", "bad", f"{best.cause}. {alone}")
    if result.is_short:
        yield _advice(result)


def _advice(result: ExplanationData) -> str:
    if result.best_possible.short_of_promise:
        return "Only new fibre can help. `gmplsd improve` says where."
    if any(one.keeps_promises for one in result.alternatives):
        return "Other backups would do, given the wavelengths. `gmplsd improve` finds cheap ones."
    return "No backups found would do on these fibres. `gmplsd improve` looks for new ones."


def _notes(result: ExplanationData) -> Iterator[Block]:
    return (Text("Note: ", "faint", note) for note in result.notes)
