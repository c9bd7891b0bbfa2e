"""The parts of `reproduce`, in this process: its cases, tables, captions and notices."""

import io
import re
from dataclasses import replace

import pytest
from rich.console import Console

from benchmarks.planning import direct
from gmplsd.daemon.experiments import pace
from gmplsd.daemon.experiments.papers import chen, lee, zhou
from gmplsd.daemon.experiments.papers.bench import Bench
from gmplsd.daemon.experiments.papers.plots import plot
from gmplsd.daemon.experiments.papers.results import Chart, Finding, Point, Promise, Result
from gmplsd.daemon.experiments.papers.tables import measured_unavailability, result_blocks
from gmplsd.daemon.experiments.plan import plan
from gmplsd.metrics.report.terminal import print_blocks
from gmplsd.topology.network import Link, Network
from gmplsd.topology.planning.eligible import span_problem
from gmplsd.topology.progress import Listener, listening


def result_of(*charts, findings=()):
    return Result("Title", "Paper", "Setting.", charts, findings)


def test_table_3s_last_column_spends_the_cost_of_fewer_routes_on_all():
    km = {"AB": 100, "BC": 120, "CD": 90, "DE": 110, "EA": 130, "AC": 170, "BD": 160}
    network = Network.of(Link(name, *name, length) for name, length in km.items())
    cases = zhou.Case("sca", "1"), zhou.Case("sfpp", "all"), zhou.Case("sfpp", "all", "1")
    few, own_budget, column = (plan(zhou.scenario(network, case)) for case in cases)
    assert own_budget["budget"] < column["budget"] == few["cost"]
    problem = span_problem(network, [path["links"] for path in few["paths"].values()], None)
    assert column["unrestored"] == direct(problem, few["cost"]) < few["unrestored"]


def test_the_effective_rate_is_measured_from_the_requests_that_were_counted():
    entry = lee._group(Bench(), 50, 0.3, 300, "clear", repeat=True)
    [point] = lee._effective_rate_chart(50, {0.3: entry}).points
    counts = entry.outcomes
    others = counts.recovered + counts.no_backup + counts.exhausted
    assert point.measured == pytest.approx(others / (others + counts.on_backup))
    assert point.low < point.measured < point.high < 1


@pytest.mark.parametrize("quick", [False, True])
def test_a_long_run_gives_only_advice_that_can_be_taken(quick, monkeypatch):
    monkeypatch.setattr(pace, "LONG_SECONDS", 0)
    monkeypatch.setattr(pace, "SAMPLE_SECONDS", 0)
    heard, user = [], Listener()
    user.notice = lambda _, text: heard.append(text)
    with listening(user):
        Bench(quick=quick).emulate(chen.scenario(True, 5, 200))
    advice = "" if quick else " Use --quick for shorter runs."
    [text] = heard
    assert text.endswith(f"a request arrives every 12 min.{advice}")


@pytest.mark.parametrize(
    ("fields", "options", "key"),
    [
        ({}, {}, "Open markers: analysis."),
        ({"paper": 0.1}, {"bars": True}, "Bars: analysis. Crosses: the paper's values."),
        (
            {"paper": 0.1, "measured": 0.0, "low": 0.0, "high": 0.3},
            {"log": True, "curves": {"a": [(0, 0.1), (2, 0.3)]}},
            "Curves: analysis. Filled markers: emulation, with 95% intervals.",
        ),
        (
            {"measured": 0.2},
            {"log": True, "bars": True},
            "Open markers: analysis. Filled markers: emulation of every case, with no sampling "
            "error.",
        ),
    ],
)
def test_a_caption_names_only_what_is_drawn(fields, options, key):
    point = Point("a", 1, predicted=0.2, **fields)
    chart = Chart("c", "x", "y", [point], promises=[Promise("the promise", 0.1)], **options)
    texts = re.findall("<!-- (.*) -->", plot(result_of(chart), "svg").decode())
    assert " ".join(texts[texts.index("Title.") + 1 :]) == key
    assert "the promise" in texts


def test_the_widest_table_fits_80_columns_and_gives_down_time():
    point = Point("no priorities", 850, 1e-5, 1e-5, 1e-4, 0.01234, 0.05678, "too-few-events")
    points = [point, replace(point, series="high priority")]
    chart = Chart("c", "path load, λ/μ", "unavailability", points, unavailability=True)
    finding = Finding("99.999% holds", "up to 850 km", "848.95 km", measured_unavailability(point))
    blocks, text = list(result_blocks(result_of(chart, findings=[finding]), Bench())), io.StringIO()
    print_blocks(blocks, Console(file=text, width=80))
    lines = [line.split() for line in text.getvalue().splitlines()]
    assert ["850", "99.999%", "5.256", "min", "99.99%", "52.56", "min"] in lines
    cells = (cell for block in blocks for row in getattr(block, "rows", ()) for cell in row)
    assert set(" ".join(cells).split()) <= set(text.getvalue().split())
    assert max(map(len, text.getvalue().splitlines())) <= 80
