"""The report as one HTML page that needs no other file, no script and no network."""

from base64 import b64encode
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from html import escape
from importlib.resources import files

from gmplsd.metrics.report import plots, reading
from gmplsd.metrics.report.reading import Json
from gmplsd.topology.names import counted
from gmplsd.topology.network import Network

SHOWN = 25

_COMPARISON = (">95% interval", ">predicted", ">bounds", ">resolution", "!verdict")


def render_page(report: Json, network: Network) -> str:
    """The whole page."""
    title = escape(report["scenario"] or "gmplsd report")
    style = files(__package__).joinpath("page.css").read_text(encoding="utf-8")
    return "\n".join(
        [
            '<!doctype html><html lang="en"><head><meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            '<link rel="icon" href="data:,">',
            f"<title>{title}</title><style>{style}</style></head><body><main><h1>{title}</h1>",
            *_sections(report, network),
            "</main></body></html>\n",
        ]
    )


def _sections(report: Json, network: Network) -> Iterator[str]:
    yield _list(reading.refusal_summary(report), alarming=True)
    yield f"<p>{'<br>'.join(map(escape, reading.summary(report)))}</p>"
    problems = reading.failures(report)
    undecided = sum(row[-1] == "undecided" for row in reading.promise_rows(report))
    calm = "No figure disagrees, and no promise is missed"
    calm += f"; {undecided:,} cannot be decided yet." if undecided else "."
    yield _list(problems or [calm], bool(problems))
    yield from _section(
        "Measured against predicted",
        _plots(
            (plots.svg(partial(plots.classes, report)), "Unavailability by class"),
            (plots.svg(partial(plots.connections, report)), "Each connection that was ever dark"),
        ),
        _table(("class", "figure", ">measured", *_COMPARISON, "model"), _figure_rows(report)),
        *(f"<p>{escape(line)}</p>" for line in reading.advice(report)),
    )
    yield from _section(
        "Promises",
        _table((*reading.PROMISE_HEADINGS, "!standing"), reading.promise_rows(report)),
    )
    times = plots.svg(partial(plots.recovery_times, report), (9, 3.2))
    yield from _section(
        "Recovery",
        _plots((times, "Recovery times after the faults injected, in buckets of unequal width")),
        _table(reading.RECOVERY_HEADINGS, reading.recovery_rows(report)),
    )
    drawing = plots.svg(partial(plots.network_load, report, network), (9, 6))
    size = f"{counted(len(network.nodes), 'node')} and {counted(len(network.links), 'link')}"
    yield from _section(
        "Network", _plots((drawing, f"{size}. Links with no working route are grey."))
    )
    headings = "connection", "class", ">down", ">unavailability", *_COMPARISON
    yield from _section(
        "Worst connections",
        _table((*headings, "main cause"), _connection_rows(report)),
    )
    yield from _section("Refused", _table(("connection", "reason"), reading.refusals(report)))
    yield from _section("Warnings and notes", _list([*report["warnings"], *report["notes"]]))


def _figure_rows(report: Json) -> Iterator[Sequence[str]]:
    for name, entry in report["classes"].items():
        for index, (key, figure) in enumerate(reading.figures(entry)):
            compared = _compared(key, figure)
            model = figure["model"] or reading.UNKNOWN
            yield "" if index else name, reading.LABELS[key], *compared, figure["verdict"], model


def _connection_rows(report: Json) -> Iterator[Sequence[str]]:
    for name, entry in reading.worst_connections(report)[:SHOWN]:
        down = reading.down_time(report, entry)
        compared = _compared("unavailability", entry["unavailability"])
        yield name, entry["class"], down, *compared, reading.verdict(entry), reading.cause(entry)


def _compared(key: str, figure: Json) -> Sequence[str]:
    return *reading.compared(key, figure), reading.bounds(key, figure), reading.resolution(figure)


def _section(heading: str, *parts: str) -> Iterator[str]:
    if any(parts):
        yield f"<h2>{heading}</h2>"
        yield from parts


def _plots(*captioned: tuple[bytes | None, str]) -> str:
    figures = "".join(
        f'<figure><img alt="{escape(caption)}" '
        f'src="data:image/svg+xml;base64,{b64encode(image).decode()}">'
        f"<figcaption>{escape(caption)}</figcaption></figure>"
        for image, caption in captioned
        if image
    )
    return figures and f'<div class="plots">{figures}</div>'


def _table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """A heading starts with > over numbers, and with ! over verdicts."""

    def cell(tag: str, heading: str, text: str) -> str:
        style = {">": "number", "!": f"judged {text}"}.get(heading[0], "text")
        return f'<{tag} class="{style}">{escape(reading.printable(text))}</{tag}>'

    head = "".join(cell("th", heading, heading.lstrip(">!")) for heading in headings)
    body = "".join(f"<tr>{''.join(map(partial(cell, 'td'), headings, row))}</tr>" for row in rows)
    table = f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"
    return body and f'<div class="scroll">{table}</div>'


def _list(lines: Sequence[str], alarming: bool = False) -> str:
    items = "".join(f"<li>{escape(line)}</li>" for line in lines)
    return items and f'<ul class="{"alarming" if alarming else "calm"}">{items}</ul>'
