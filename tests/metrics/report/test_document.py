"""What a report says of provisioning and promises, and how it is written for people."""

import io
import re

import pytest
from rich.console import Console

from gmplsd.daemon.analysis.forecast import forecast
from gmplsd.daemon.emulation import Emulation
from gmplsd.daemon.experiments.reporting import predict
from gmplsd.daemon.experiments.run import run
from gmplsd.daemon.scenario import build_scenario
from gmplsd.metrics.report import formatting
from gmplsd.metrics.report.result import Report
from gmplsd.metrics.report.terminal import print_blocks
from gmplsd.metrics.report.text import report_blocks
from tests.daemon.experiments.reports import report_on
from tests.daemon.experiments.scenarios import group_document
from tests.support import ROOT


def triangle(**gold):
    """Two wavelengths a link: one protected connection, one bare, and one that cannot fit."""
    links = [{"id": a + b, "a": a, "b": b, "km": 1000} for a, b in ("AB", "BC", "AC")]
    asked = {"safe": "1:1", "bare": "none", "late": "1+1"}
    return build_scenario(
        {
            "duration": "30y",
            "topology": {"wavelengths": 2, "links": links},
            "classes": {"gold": {"availability": "99.99%", **gold}},
            "connections": [
                {"id": name, "class": "gold", "route": ["AB"], "protection": scheme}
                for name, scheme in asked.items()
            ],
        }
    )


def printed(report):
    blocks = report_blocks(Report.from_dict(report))
    print_blocks(blocks, Console(file=(screen := io.StringIO()), width=80))
    return screen.getvalue()


def test_provisioning_figures():
    report = predict(triangle())
    assert report["capacity"] == {
        "wavelength_links": 4, "working": 2, "spare": 2,
        "busiest_link": "AB", "busiest_wavelengths": 2,
    }  # fmt: skip
    gold = report["classes"]["gold"]
    assert (gold["connections"], gold["refused"]) == (2, 1)
    assert gold["protection"] == {"1:1": 1, "none": 1}
    promise = gold["promises"]["availability"]
    assert promise["satisfaction"] == {
        "measured": None,
        "predicted": 1 / 3,
        "low": 1 / 3,
        "high": 1 / 3,
    }
    assert (promise["standing"], promise["missed_by"]) == ("missed", 2)
    assert "Refused: late: " in printed(report)


def test_a_report_without_connections_judges_its_classes_alike():
    emulation = Emulation(scenario := triangle(availability="99.7%"))
    predictions = forecast(scenario, emulation.layout)
    brief, full = (
        report_on(emulation, predictions, connections=each)["classes"]["gold"]
        for each in (False, True)
    )
    # The class's mean keeps the promise, and the unprotected connection does not.
    assert full["promises"]["availability"]["missed_by"] == 2  # with the one refused
    assert brief == full


@pytest.mark.parametrize(("limit", "standing"), [("10ms", "missed"), ("50ms", "undecided")])
def test_a_predicted_mean_beyond_the_recovery_limit_misses_it(limit, standing):
    document = group_document({"gold": 1}, link={"km": 850})
    document["classes"]["gold"]["recovery_limit"] = limit
    promises = predict(build_scenario(document))["classes"]["gold"]["promises"]
    assert promises["recovery_limit"]["standing"] == standing


def test_the_manual_names_every_field():
    def fields(node):
        if isinstance(node, list):
            node = dict.fromkeys([""], node[0]) if node else {}
        for key, child in node.items() if isinstance(node, dict) else ():
            yield key
            if key in ("classes", "connections", "links") and isinstance(child, dict):
                yield from fields(list(child.values()))
            elif key not in ("messages_by_type", "protection"):
                yield from fields(child)

    named = set(re.findall(r"`(\w+)`", (ROOT / "docs/reports.md").read_text()))
    assert set(fields(run(triangle(recovery_limit="50ms")))) - named <= {""}


def test_names_are_not_read_as_markup():
    document = group_document({"[red]gold": 1}, name="[/]:smile:", duration="30d")
    text = printed(run(build_scenario(document)))
    assert "[red]gold" in text
    assert text.startswith("[/]:smile:\n")


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        (formatting.number(1.002466e-5), "1.00e-5"),
        (formatting.number(4.18e-10), "4.18e-10"),
        (formatting.number(1460.2), "1,460"),
        (formatting.duration(0.0147), "14.7 ms"),
        (formatting.duration(5400), "1.5 h"),
        (formatting.percent(0.999999), "99.9999%"),
        (formatting.percent(1), "100%"),
        (formatting.span("recovery_seconds", 0.9, 1.2), "900 ms to 1.2 s"),
    ],
)
def test_numbers_for_people(written, expected):
    assert written == expected
