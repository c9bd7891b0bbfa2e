"""The report as one HTML page that needs no other file, no script and no network."""

from base64 import b64encode
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from html import escape
from importlib.resources import files

from matplotlib.figure import Figure as Canvas

from gmplsd.metrics.report import formatting, plots, queues, spectrum_plot, wording
from gmplsd.metrics.report.blocks import Cell, Table
from gmplsd.metrics.report.entries import LABELS, Figure, ReportData
from gmplsd.metrics.report.formatting import PROMISED
from gmplsd.metrics.report.images import render
from gmplsd.topology.layout import Layout
from gmplsd.topology.names import counted
from gmplsd.topology.network import Network
from gmplsd.topology.provisioning.allocations import allocations

SHOWN = 25

_COMPARISON = (">95% interval", ">predicted", ">bounds", ">resolution", "!verdict")


def render_page(report: ReportData, network: Network | None, layout: Layout | None = None) -> str:
    """The whole page. Without a network, it has no drawing of one."""
    title = escape(report.scenario or "gmplsd report")
    style = files(__package__).joinpath("page.css").read_text(encoding="utf-8")
    return "\n".join(
        [
            '<!doctype html><html lang="en"><head><meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            '<link rel="icon" href="data:,">',
            f"<title>{title}</title><style>{style}</style></head><body><main><h1>{title}</h1>",
            *_sections(report, network, layout),
            "</main></body></html>\n",
        ]
    )


def _sections(report: ReportData, network: Network | None, layout: Layout | None) -> Iterator[str]:
    yield _list(wording.refusal_summary(report), alarming=True)
    yield f"<p>{'<br>'.join(map(escape, wording.summary(report)))}</p>"
    problems = report.failures()
    yield _list(problems or [_all_clear(report)], bool(problems))
    headings: tuple[str, ...] = ("class", "figure", ">measured", *_COMPARISON, "model")
    yield from _section(
        "Measured against predicted",
        _plots(
            _plot(partial(plots.classes, report), "Unavailability by class"),
            _plot(
                partial(plots.connections, report),
                "Each connection that was dark, and has a prediction",
            ),
        ),
        _table(Table(headings, _figure_rows(report))),
        *(f"<p>{escape(line)}</p>" for line in wording.advice(report)),
    )
    yield from _section("Blocking by rate", _table(wording.rate_table(report, SHOWN)))
    yield from _section("Promises", _table(wording.promise_table(report)))
    caption = "Recovery times after the faults injected, in buckets of unequal width"
    yield from _section(
        "Recovery",
        _plots(_plot(partial(plots.recovery_times, report), caption, (9, 3.2))),
        _table(wording.recovery_table(report)),
        _table(wording.percentile_table(report)),
    )
    yield from _section("Single cuts, as predicted", _table(queues.cut_table(report)))
    yield from _section("Queues", _table(queues.queue_table(report.nodes)))
    if network is not None:
        size = f"{counted(len(network.nodes), 'node')} and {counted(len(network.links), 'link')}"
        used = {link for entry in report.connections.values() for link in entry.working}
        caption = f"{size}." + " Links with no working route are grey." * (
            len(used) < len(network.links)
        )
        drawing = _plot(partial(plots.network_load, report, network), caption, (9, 6))
        yield from _section("Network", _plots(drawing))
        blocks = list(allocations(network, layout)) if layout else []
        draw, inches = partial(spectrum_plot.draw, network, blocks), spectrum_plot.inches(network)
        yield from _section("Spectrum", _plots(_plot(draw, spectrum_plot.caption(blocks), inches)))
    compared = (heading for heading in _COMPARISON if heading != ">bounds")
    headings = "connection", "class", *PROMISED, ">unavailability", *compared, "main cause"
    yield from _section("Worst connections", _table(Table(headings, _connection_rows(report))))
    refused = Table(("connection", "reason"), wording.refusals(report))
    yield from _section("Refused", _table(refused))
    yield from _section("Warnings and notes", _list([*report.warnings, *report.notes]))


def _all_clear(report: ReportData) -> str:
    promises = (
        each for entry in report.classes.values() for each in entry.promises.made().values()
    )
    undecided = sum(promise.standing == "undecided" for promise in promises)
    ending = f"; {undecided:,} cannot be decided yet." if undecided else "."
    return f"No figure disagrees, and no promise is missed{ending}"


def _figure_rows(report: ReportData) -> Iterator[Sequence[str]]:
    for name, entry in report.classes.items():
        for index, (key, figure) in enumerate(entry.figures.items()):
            model = figure.model or formatting.UNKNOWN
            yield "" if index else name, LABELS[key], *_compared(key, figure), figure.verdict, model
            if key == "unavailability":
                yield from (("", *row, "", "", "", "") for row in wording.restated(figure))


def _connection_rows(report: ReportData) -> Iterator[Sequence[str]]:
    for name, entry in wording.worst_connections(report)[:SHOWN]:
        figure = entry.unavailability
        promised = wording.promised_cells(report, figure)
        measured, interval, _, _, resolution = _compared("unavailability", figure)
        predicted = formatting.predicted_within("unavailability", figure)
        compared = measured, interval, predicted, resolution
        verdict = "disagrees" if entry.disagrees else figure.verdict
        yield name, entry.service_class, *promised, *compared, verdict, wording.cause(entry)


def _compared(key: str, figure: Figure) -> Sequence[str]:
    bounds, resolution = formatting.bounds(key, figure), formatting.resolution(figure.resolution)
    return *formatting.compared(key, figure), bounds, resolution


def _section(heading: str, *parts: str) -> Iterator[str]:
    if any(parts):
        yield f"<h2>{heading}</h2>"
        yield from parts


def _plot(
    draw: Callable[[Canvas], None], caption: str, inches: tuple[float, float] = (5.4, 4.0)
) -> str:
    image = b64encode(render(draw, inches, "svg", for_page=True)).decode()
    return image and (
        f'<figure><img alt="{escape(caption)}" src="data:image/svg+xml;base64,{image}">'
        f"<figcaption>{escape(caption)}</figcaption></figure>"
    )


def _plots(*figures: str) -> str:
    return f'<div class="plots">{"".join(figures)}</div>' if any(figures) else ""


def _table(table: Table) -> str:
    def cell(tag: str, heading: str, text: Cell) -> str:
        style = {">": "number", "!": f"judged {text}"}.get(heading[0], "text")
        return f'<{tag} class="{style}">{escape(formatting.printable(str(text)))}</{tag}>'

    head = "".join(cell("th", heading, heading.lstrip(">!")) for heading in table.headings)
    rows = ("".join(map(partial(cell, "td"), table.headings, row)) for row in table.rows)
    body = "".join(f"<tr>{row}</tr>" for row in rows)
    whole = f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"
    return body and f'<div class="scroll">{whole}</div>'


def _list(lines: Sequence[str], alarming: bool = False) -> str:
    items = "".join(f"<li>{escape(line)}</li>" for line in lines)
    return items and f'<ul class="{"alarming" if alarming else "calm"}">{items}</ul>'
