"""Questions that are asked of a finished report, and how its numbers are written for people."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from gmplsd.topology.names import counted
from gmplsd.topology.timing import DAY, HOUR, MILLISECOND, MINUTE, SECOND, YEAR

Json = dict[str, Any]

LABELS = {
    "unavailability": "unavailability",
    "disruptions_per_year": "disruptions/year",
    "recovery_blocking": "recovery blocking",
    "already_on_backup": "already on backup",
    "setup_blocking": "set-up blocking",
    "recovery_seconds": "recovery time",
    "attempt_seconds": "attempt time",
}
UNKNOWN = "–"

_TELLING_SHARE = 0.2
_FIRST_REASONS = 3
_UNITS = (("y", YEAR), ("d", DAY), ("h", HOUR), ("min", MINUTE), ("s", SECOND))


def figures(entry: Json) -> Iterator[tuple[str, Json]]:
    """The figures of a class or connection that were measured or predicted, by name."""
    for name in LABELS:
        figure = entry.get(name)
        if figure and (figure["measured"] is not None or figure["model"] is not None):
            yield name, figure


def disagrees(entry: Json) -> bool:
    """Whether any figure of a class or connection disagrees with its prediction."""
    return any(figure["verdict"] == "disagrees" for _, figure in figures(entry))


def failures(report: Json) -> list[str]:
    """Why --strict fails: disagreements, missed promises and misconnections."""
    found = []
    for name, entry in report["classes"].items():
        found += [
            f"class {name}: {LABELS[key]} disagrees with its prediction"
            for key, figure in figures(entry)
            if figure["verdict"] == "disagrees"
        ]
        found += [
            f"class {name} missed its {kind.replace('_', ' ')}"
            for kind, promise in entry["promises"].items()
            if promise["standing"] == "missed"
        ]
    if count := sum(map(disagrees, report["connections"].values())):
        found.append(f"measurement and prediction disagree for {counted(count, 'connection')}")
    if report["misconnections"]:
        found.append(counted(report["misconnections"], "misconnection"))
    return found


def worst_connections(report: Json) -> list[tuple[str, Json]]:
    """The accepted connections: those that disagree, then the least available."""

    def badness(item: tuple[str, Json]) -> tuple[bool, float]:
        figure = item[1]["unavailability"]
        values = (figure[key] for key in ("measured", "predicted", "predicted_low"))
        return disagrees(item[1]), next((value for value in values if value is not None), 0.0)

    accepted = (item for item in report["connections"].items() if item[1]["state"] != "refused")
    return sorted(accepted, key=badness, reverse=True)


def refusals(report: Json) -> list[tuple[str, str]]:
    """Each refused connection, with the reason."""
    entries = report["connections"].items()
    return [(name, entry["reason"]) for name, entry in entries if entry["state"] == "refused"]


def ran(report: Json) -> bool:
    """Whether the report has a measured side."""
    return bool(report["sampling"]["method"] != "none")


def down_time(report: Json, entry: Json) -> str:
    """A connection's time in the dark. Biased faults inflate that, so then it is for a year."""
    if report["sampling"]["method"] != "failure-biasing":
        return duration(entry["down_seconds"])
    share = entry["unavailability"]["measured"]
    return UNKNOWN if share is None else f"{duration(share * YEAR / SECOND)}/y"


def advice(report: Json) -> Iterator[str]:
    """How to read the classes' verdicts, where they may surprise."""
    entries = report["classes"].values()
    if any(figure["verdict"] == "agrees" for entry in entries for _, figure in figures(entry)):
        yield "× is the resolution: figures this many times apart could still have agreed."
    if any(
        not figure["low"] <= figure["predicted"] <= figure["high"]
        for entry in entries
        for _, figure in figures(entry)
        if figure["verdict"] == "agrees" and figure["predicted"] is not None
    ):
        yield "One 95% interval in 20 misses by chance, so verdicts use wider ones."
    scarce = any(entry["unavailability"]["verdict"] == "too-few-events" for entry in entries)
    if scarce and report["sampling"]["stopped"] == "duration":
        yield "Outages were too few to judge by: --precision 5% runs until there are enough."


def printable(text: str) -> str:
    """Text that cannot steer a terminal, whatever a user's names hold."""
    return "".join(each if each.isprintable() else repr(each)[1:-1] for each in text)


def number(value: float | None) -> str:
    """Three or four significant digits, with a short exponent for small values."""
    if value is None:
        return UNKNOWN
    if value == 0 or 0.01 <= value < 1000:
        return f"{value:.4g}" if value >= 1 else f"{value:.3g}"
    if value >= 1000:
        return f"{value:,.0f}"
    return f"{value:.2e}".replace("e-0", "e-")


def duration(seconds: float | None) -> str:
    """A time in the largest unit that it fills."""
    if seconds is None:
        return UNKNOWN
    if seconds == 0:
        return "0 s"
    nanoseconds = seconds * SECOND
    unit, size = next((each for each in _UNITS if nanoseconds >= each[1]), ("ms", MILLISECOND))
    return f"{number(nanoseconds / size)} {unit}"


def percent(share: float | None, digits: int = 4) -> str:
    """A share as a percentage. Only the whole is written as 100%."""
    if share is None:
        return UNKNOWN
    text = f"{100 * share:.{digits}g}"
    return percent(share, digits + 1) if text in ("100", "1e+02") and share < 1 else f"{text}%"


def value(name: str, amount: float | None) -> str:
    """A value of the named figure."""
    return duration(amount) if name.endswith("_seconds") else number(amount)


def span(name: str, low: float | None, high: float | None) -> str:
    """A range of the named figure, with its unit once."""
    if low is None or high is None:
        return UNKNOWN
    first, last = value(name, low), value(name, high)
    unit = last.partition(" ")[2]
    return f"{first.removesuffix(f' {unit}')} to {last}"


def predicted(name: str, figure: Json) -> str:
    """A prediction's value or, where the model has none, its bounds."""
    low, high = figure["predicted_low"], figure["predicted_high"]
    if figure["predicted"] is not None or low is high is None:
        return value(name, figure["predicted"])
    if high is None:
        return f"≥ {value(name, low)}"
    return f"≤ {value(name, high)}" if low is None else span(name, low, high)


def bounds(name: str, figure: Json) -> str:
    """The range that a figure's model proves."""
    low, high = figure["predicted_low"], figure["predicted_high"]
    return "exact" if low is not None and low == high else span(name, low, high)


def predicted_within(name: str, figure: Json) -> str:
    """A prediction with its bounds, in little room: as a share of it where they are near."""
    best, low, high = figure["predicted"], figure["predicted_low"], figure["predicted_high"]
    if not best or low is None or high is None:
        return predicted(name, figure)
    arm = max(high - best, best - low) / best
    if arm >= 0.5:
        return span(name, low, high)
    return value(name, best) + (f" ±{arm:.0%}" if arm > 0.005 else "")


def resolution(figure: Json) -> str:
    """A figure's resolution, such as ×1.25."""
    factor = figure["resolution"]
    if factor is None:
        return UNKNOWN
    return f"×{factor:.2f}" if factor < 10 else f"×{factor:,.0f}"


def compared(name: str, figure: Json) -> tuple[str, str, str]:
    """A figure's measurement, its interval and its prediction."""
    interval = span(name, figure["low"], figure["high"])
    return value(name, figure["measured"]), interval, predicted(name, figure)


def verdict(entry: Json) -> str:
    """One verdict for a connection: any disagreement, or else that on its unavailability."""
    return "disagrees" if disagrees(entry) else str(entry["unavailability"]["verdict"])


def cause(entry: Json) -> str:
    """What theory blames most for a connection's down time.

    On a large mesh no pair of risks explains much, and the risk in most pairs says more.
    """
    if not entry["causes"]:
        return UNKNOWN
    first = entry["causes"][0]
    if first["share"] < _TELLING_SHARE and entry["culprits"]:
        first = entry["culprits"][0]
        return f"{_risk(first)} (in {first['share']:.0%})"
    return f"{' + '.join(map(_risk, first['risks']))} ({first['share']:.0%})"


def _risk(risk: Json) -> str:
    return str(risk["id"]) if risk["kind"] == "link" else f"{risk['kind']} {risk['id']}"


def refusal_summary(report: Json) -> list[str]:
    """How many connections were refused, and why."""
    entries = report["classes"].values()
    refused = sum(entry["refused"] for entry in entries)
    if not refused:
        return []
    asked = counted(refused + sum(entry["connections"] for entry in entries), "connection")
    lines = [f"{refused:,} of {asked} {'was' if refused == 1 else 'were'} refused:"]
    for each in report["refusals"][:_FIRST_REASONS]:
        lines.append(f"  {each['connections']:,} because {each['reason']}")
        refused -= each["connections"]
    return [*lines, f"  {refused:,} for other reasons, listed below"] if refused else lines


def summary(report: Json) -> list[str]:
    """The run and its network in a few sentences."""
    entries, lines = report["connections"], []
    if ran(report):
        emulated, wall = duration(report["emulated_seconds"]), report["wall_seconds"]
        each = report["messages_per_fault"]
        lines += [
            f"{emulated} emulated in {wall:.1f} s with seed {report['seed']}"
            + _ENDINGS.get(report["sampling"]["stopped"], ""),
            f"{counted(report['faults'], 'fault')}, {counted(report['messages'], 'message')}"
            + (f" ({each:,.1f} per fault)" if each else "")
            + f", {counted(report['misconnections'], 'misconnection')}",
        ]
    if entries and (used := report["capacity"])["busiest_link"] is not None:
        schemes = sum(
            (Counter(each["protection"]) for each in report["classes"].values()), Counter()
        )
        lines.append(
            f"{counted(schemes.total(), 'connection')} on "
            f"{counted(used['wavelength_links'], 'wavelength-link')} ({used['spare']:,} spare); "
            f"the busiest fibre, {used['busiest_link']}, has {used['busiest_wavelengths']}"
        )
        if len(schemes) > 1:
            lines.append(
                f"Protection: {', '.join(f'{n:,} {name}' for name, n in schemes.most_common())}"
            )
    return lines


_ENDINGS = {
    "precision": "; the precision was reached",
    "time-limit": "; stopped at the time limit",
    "interrupted": "; interrupted",
}


PROMISE_HEADINGS = ("class", "promise", "evidence", "basis")


def promise_rows(report: Json) -> Iterator[tuple[str, str, str, str, str]]:
    """Each promise under PROMISE_HEADINGS, and its standing."""
    for name, entry in report["classes"].items():
        for kind, promise in entry["promises"].items():
            if kind == "availability":
                terms, evidence = f"{percent(promise['promised'], 12)} available", _satisfied(entry)
            else:
                terms, evidence = f"recovery in {duration(promise['promised'])}", _timed(entry)
            yield name, terms, ", ".join(evidence), promise["basis"], promise["standing"]


def _satisfied(entry: Json) -> Iterator[str]:
    shares = entry["promises"]["availability"]["satisfaction"]
    low, high = (percent(shares[end], 3) for end in ("low", "high"))
    if shares["low"] is None:
        yield "too little evidence"
    else:
        yield f"{low} satisfied" if low == high else f"{low} to {high} satisfied"
    if entry["refused"]:
        yield f"{entry['refused']:,} refused"


def _timed(entry: Json) -> Iterator[str]:
    foreseen = entry["promises"]["recovery_limit"]["predicted_late"]
    if worst := entry["worst_recovery_seconds"]:
        yield f"worst {duration(worst)}, {entry['late']:,} late"
    if not entry["late"] and (given_up := entry["outcomes"]["exhausted"]):
        yield f"{given_up:,} given up"
    if foreseen and not entry["late"]:
        yield f"{counted(foreseen, 'connection')} will be late"
    elif not worst:
        mean = entry["recovery_seconds"]
        yield f"mean {predicted('recovery_seconds', mean)}" if mean["model"] else "no recovery seen"


RECOVERY_HEADINGS = (
    "class", ">recovered", ">on backup", ">no backup", ">exhausted", ">preempted", ">worst",
)  # fmt: skip


def recovery_rows(report: Json) -> Iterator[tuple[str, ...]]:
    """Each class's recovery requests by outcome, its preemptions and its slowest recovery."""
    for name, entry in report["classes"].items():
        counts = [*entry["outcomes"].values(), entry["preempted"]]
        if any(counts):
            worst = duration(entry["worst_recovery_seconds"])
            yield name, *(f"{count:,}" for count in counts), worst
