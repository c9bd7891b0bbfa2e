"""Tables fit their width, and no word or number is broken."""

import re
from collections import Counter
from random import Random

import pytest
from rich.cells import cell_len
from typer.testing import CliRunner

from gmplsd.daemon.cli import app
from gmplsd.metrics.report import formatting, terminal
from gmplsd.metrics.report.blocks import Table, Text
from gmplsd.metrics.report.entries import Comparison
from gmplsd.metrics.report.terminal import as_text
from tests.daemon.experiments.test_sweep import in_this_process  # noqa: F401
from tests.support import ROOT

WEST, EAST = "Frankfurt-am-Main-Exchange-Number-1", "Sankt-Peterburg-Vasileostrovsky-2"
LONG = f"""
duration: 100d
topology:
  links:
    - {{id: {WEST}-north, a: {WEST}, b: {EAST}, km: 900, mttf: 250h}}
    - {{id: {WEST}-south, a: {WEST}, b: {EAST}, km: 1900, mttf: 250h}}
classes:
  premium-enterprise-wavelength: {{availability: 99.999%, recovery_limit: 5ms}}
demands:
  - {{classes: [premium-enterprise-wavelength], protection: "1:1"}}
"""


@pytest.fixture(autouse=True)
def no_width_is_asked_for(monkeypatch):
    monkeypatch.delenv("COLUMNS", raising=False)


def assert_whole(table, width):
    text = as_text([table])
    cells = [str(cell) for row in table.rows for cell in row]
    for line in text.splitlines():
        assert cell_len(line) <= width or len(line.split()) == 1, text
    printed = Counter(text.replace("─", "").split())
    given = Counter(" ".join([*(each.lstrip(">!") for each in table.headings), *cells]).split())
    if table.optional:
        assert printed <= given
    else:
        assert printed == given
        assert all(time in text for time in re.findall(r"[\d.]+ (?:ms|min|h)\b", " ".join(cells)))


@pytest.mark.parametrize("width", [40, 80, 200])
def test_any_table_keeps_every_word(width, monkeypatch):
    monkeypatch.setenv("COLUMNS", str(width))
    stream = Random(width)
    words = ["a", "route", "52.56 min", "東京-大阪", "Palo-Alto-Salt-Lake-City", "x" * 90]
    for _ in range(60):
        kinds = stream.choices(["", ">", "!"], k=stream.randint(1, 12))
        rows = [
            [
                "1.5 to 12.25 ms"
                if kind
                else " ".join(stream.choices(words, k=stream.randrange(6)))
                for kind in kinds
            ]
            for _ in range(3)
        ]
        assert_whole(Table([f"{kind}a heading" for kind in kinds], rows), width)


@pytest.mark.parametrize(
    "command",
    [
        "run long.yaml",
        "predict long.yaml",
        "drill long.yaml --depth 2",
        "route long.yaml --all-pairs --disjoint link --assign first-fit",
        "size --working 3 --mttf 250h --availability 99.99% --blocking 1%",
        "topology long.yaml --links",
        "plan examples/span.yaml",
        "sweep long.yaml long.yaml --vary routing.origination_interval=1s --format svg --predict",
    ],
)
def test_the_tables_of_a_command_fit_80_columns(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("gmplsd.daemon.experiments.sweep.plots.plots_of", lambda _: ())
    (tmp_path / "long.yaml").write_text(LONG)
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    tables, lay_out = [], terminal._table
    with monkeypatch.context() as patch:
        patch.setattr(terminal, "_table", lambda t, *rest: tables.append(t) or lay_out(t, *rest))
        printed = CliRunner().invoke(app, command.split(), catch_exceptions=False).stdout
    assert tables
    for table in tables:
        assert as_text([table]) in printed
        assert_whole(table, 80)


def test_a_row_that_is_too_wide_goes_on_below_under_its_headings():
    table = Table(
        ("id", ">time", "!verdict"), [("x" * 75, "7.2 ms", Text("agrees", "good", " ×2"))]
    )
    assert as_text([table]).splitlines() == [
        "id", "    time  verdict", "─" * 75, "x" * 75, "  7.2 ms  agrees ×2",
    ]  # fmt: skip


def test_an_optional_column_goes_only_where_that_helps():
    def printed(length):
        return as_text([Table(("id", "class", ">n"), [("x" * length, "gold", "1")], ["class"])])

    assert ["gold" in printed(length) for length in (70, 75, 79)] == [True, False, True]


@pytest.mark.parametrize(
    ("prediction", "expected"),
    [
        ((1e-4, 1e-4, 1e-4), ("99.99%", "52.56 min")),
        ((1e-4, None, None), ("≈ 99.99%", "≈ 52.56 min")),
        ((1e-5, 1e-6, 1e-4), ("≥ 99.99%", "≤ 52.56 min")),
        ((None, 1e-4, None), ("≤ 99.99%", "≥ 52.56 min")),
        ((None, None, None), ("–", "–")),
    ],
)
def test_a_prediction_as_promises_are_written(prediction, expected):
    assert formatting.predicted_as_promised(Comparison(None, None, None, *prediction)) == expected


def test_a_wrapped_label_keeps_its_indent():
    table = Table(("figure", ">wide"), [(" recovery blocking", "9" * 62)])
    assert [line[:9] for line in as_text([table]).splitlines()[2:]] == [" recovery", " blocking"]
