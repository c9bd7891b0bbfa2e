"""`Report` as a library's user meets it: its fields, its JSON, its DataFrames and its looks."""

import json
import pickle
import subprocess
import sys
from dataclasses import replace

import pytest

from gmplsd.daemon.experiments.reporting import predicted_report
from gmplsd.daemon.experiments.run import Run
from gmplsd.daemon.scenario import build_scenario, load_scenario
from gmplsd.metrics.report.result import Report
from gmplsd.topology.errors import InputError
from tests.daemon.experiments.scenarios import group_document
from tests.support import ROOT, gmplsd, tool

ODD = "<b>$x$ & 東京</b>"


def emulated(scenario):
    run = Run(scenario)
    run.emulate()
    return run.report()


@pytest.fixture(scope="module")
def report():
    document = group_document({ODD: 1, "silver": 2}, name=ODD, duration="1y")
    document["classes"][ODD] |= {"availability": "99.999%", "recovery_limit": "50ms"}
    return emulated(build_scenario(document))


def types_in(data):
    children = data.values() if type(data) is dict else data if type(data) is list else ()
    return {type(data)}.union(*map(types_in, children))


@pytest.mark.parametrize("name", ["attempts", "dynamic-traffic", "extra-traffic", "srlg", "span"])
def test_its_document_is_plain_json_and_reads_back(name):
    scenario = load_scenario(ROOT / f"examples/{name}.yaml")
    report = emulated(replace(scenario, duration=scenario.duration // 100))
    document = report.to_dict()
    assert types_in(document) <= {dict, list, str, int, float, type(None)}
    again = Report.from_dict(json.loads(text := json.dumps(document)))
    assert again == report == pickle.loads(pickle.dumps(report))
    assert json.dumps(again.to_dict()) == text


def test_what_does_not_apply_is_none_and_has_no_key(report):
    silver, document = report.classes["silver"], report.to_dict()["classes"]["silver"]
    assert silver.setup_blocking is silver.promises.availability is None
    assert ("setup_blocking" in document, document["promises"]) == (False, {})


def test_a_released_report_reads_and_shows():
    document = json.loads((ROOT / "tests/released/f75dfc5/report.json").read_text())
    promise = {"promised": 0.999, "standing": "missed", "missed_by": 1}
    promise["satisfaction"] = {"measured": 0.0, "predicted": 0.0}
    document["classes"]["k0"]["promises"] = {"availability": promise}
    old = Report.from_dict(document)
    figure = old.connections["k0n0"].unavailability
    assert (figure.measured, figure.resolution) == (0.00187644097636046, None)
    assert old.failures() == ["class k0 missed its availability"]
    assert all("1.88e-3" in shown for shown in (str(old), old.to_html(), old._repr_html_()))


@pytest.mark.parametrize(
    ("spoil", "error"),
    [
        (lambda _: [], "not the report of a run"),
        (lambda _: {"version": 1, "depth": 2, "cases": []}, "not the report of a run"),
        (lambda it: it | {"version": 2}, "has version 2, and this gmplsd reads 1"),
        (lambda it: it | {"faults": "9"}, "report's faults: expected a whole number, not '9'"),
        (lambda it: it | {"notes": "no"}, "report's notes: expected a list"),
        (lambda it: it | {"classes": {"a": {}}}, "classes.a: `unavailability` is missing"),
        (lambda it: it | {"sampling": {"method": []}}, "sampling.method: expected one of plain"),
    ],
)
def test_what_is_no_report_is_refused(report, spoil, error):
    with pytest.raises(InputError, match=error):
        Report.from_dict(spoil(report.to_dict()))


def test_dataframes_have_a_row_for_each_and_numeric_columns(report):
    connections, classes = report.to_dataframe("connections"), report.to_dataframe("classes")
    assert list(connections.index) == list(report.connections)
    assert list(connections["class"]) == [ODD, "silver", "silver"]
    measured = report.classes["silver"].unavailability.measured
    assert classes.loc["silver", "unavailability_measured"] == measured
    assert classes.loc[ODD, "promises_availability_standing"] == "missed"
    assert (classes["setup_blocking_measured"].dtype, classes["hits"].dtype) == (float, "int64")
    assert list(replace(report, connections={}).to_dataframe()) == list(connections)
    with pytest.raises(InputError, match="choose from connections, classes"):
        report.to_dataframe("links")


def test_without_pandas_the_error_names_the_extra(report, monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match=r"gmplsd\[pandas\]"):
        report.to_dataframe()


def test_its_text_is_what_the_command_prints():
    file = ROOT / "examples/one-for-three.yaml"
    report = predicted_report(load_scenario(file))
    assert f"{report}\n" == gmplsd("predict", file).stdout
    assert repr(report).endswith(": 3 connections, predicted>")


def test_reading_a_report_loads_no_heavy_library():
    script = "import sys, gmplsd.metrics.report.result; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"matplotlib", "numpy", "pandas", "pydantic", "rich"}.intersection(loaded)


def test_a_notebook_gets_a_short_fragment_of_any_report(report):
    many = [f"{'long' * 500}{number}" for number in range(2_000)]
    large = replace(
        report,
        classes=dict.fromkeys(many, report.classes[ODD]),
        connections=dict.fromkeys(many, next(iter(report.connections.values()))),
        warnings=tuple(many),
    )
    assert len(large._repr_html_()) < 250_000


@pytest.mark.slow
def test_a_notebook_shows_names_as_text_and_keeps_its_own_styles(report):
    from playwright.sync_api import sync_playwright

    theme = '<body style="color:rgb(1,2,3)"><table id="own"><tr><td>own</td></tr></table>'
    style = "JSON.stringify(getComputedStyle(document.querySelector('#own td')))"
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=tool("chromium")).new_page()
        page.set_content(theme)
        before = page.evaluate(style)
        page.set_content(theme + report._repr_html_())
        assert page.evaluate(style) == before
        assert page.locator("b, script, style").count() == 0
        cell = page.get_by_role("cell", name=ODD).first
        assert cell.evaluate("cell => getComputedStyle(cell).color") == "rgb(1, 2, 3)"
