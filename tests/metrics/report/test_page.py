"""The page of `gmplsd run --html`, in Chromium."""

import pytest

from gmplsd.daemon.experiments.run import Run
from gmplsd.daemon.scenario import build_scenario
from gmplsd.metrics.report.formatting import bounds, compared
from tests.daemon.experiments.scenarios import group_document
from tests.support import tool

ODD = "<b>$x$ & 東京</b>"


@pytest.mark.slow
def test_the_page_shows_the_report_and_needs_nothing_else(tmp_path):
    from playwright.sync_api import sync_playwright

    document = group_document({ODD: 1, "silver": 2}, name=f"</title>{ODD}", duration="3y")
    document["classes"][ODD]["availability"] = "99.999%"
    run = Run(build_scenario(document))
    run.emulate()
    report, file = run.report(), tmp_path / "report.html"
    file.write_text(report.to_html(), encoding="utf-8")

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=tool("chromium"))
        page, requests = browser.new_page(viewport={"width": 400, "height": 800}), []
        page.on("request", lambda request: requests.append(request.url))
        page.goto(file.as_uri())

        assert [url for url in requests if not url.startswith("data:")] == [file.as_uri()]
        assert page.title() == f"</title>{ODD}"
        assert page.locator("b, script").count() == 0
        assert page.locator("h2").all_inner_texts() == [
            "Measured against predicted", "Promises", "Recovery", "Network", "Spectrum",
            "Worst connections",
        ]  # fmt: skip
        assert page.evaluate("[...document.images].map(i => i.naturalWidth > 0)") == [True] * 5
        figure = report.classes[ODD].unavailability
        shown = *compared("unavailability", figure), bounds("unavailability", figure)
        cells = page.locator("tbody tr").first.locator("td").all_inner_texts()
        assert cells[:6] == [ODD, "unavailability", *shown]
        assert cells[6:8] == [f"×{figure.resolution:.2f}", "too-few-events"]
        assert page.locator(".alarming").inner_text() == f"class {ODD} missed its availability"
        assert page.evaluate("document.documentElement.scrollWidth") <= 400
