"""The page on a laptop's screen: nothing is cut off, and the nodes have their names."""

from itertools import combinations

import pytest
from playwright.sync_api import expect

from tests.daemon.serving import served
from tests.daemon.web.using import step

pytestmark = pytest.mark.slow

# Lists may scroll down, but nothing may be wider than its box.
TOO_WIDE = """() => [...document.querySelectorAll("html, body *")]
    .filter((each) => each instanceof HTMLElement && !each.matches("select, input"))
    .filter((each) => each.matches("html, section") || getComputedStyle(each).overflow != "visible")
    .filter((each) => each.scrollWidth > each.clientWidth + 1)
    .map((each) => each.outerHTML.slice(0, 80))"""
BOXES = "all => all.map(each => each.getBoundingClientRect().toJSON())"
LONG = ["Llanfairpwllgwyngyllgogerychwyrndrobwllllantysiliogogogoch", "Santa Cruz de Tenerife 東京"]
CROWDED = {
    "nodes": [{"id": name, "lon": 9 + index / 99, "lat": 50} for index, name in enumerate("abcdef")]
    + [{"id": name, "lon": 0, "lat": 40 + index} for index, name in enumerate(LONG)],
    "links": [{"a": a, "b": b, "km": 9} for a in LONG for b in "abcdef"],
}


def apart(a, b):
    """Whether two texts do not touch. A text's box is a little taller than its letters."""
    across = min(a["right"], b["right"]) - max(a["left"], b["left"])
    return across <= 0 or min(a["bottom"], b["bottom"]) - max(a["top"], b["top"]) <= 2


def test_the_demo_and_its_results_fit_1366_by_768(visit):
    with served("demo", "--paused") as daemon:
        step(daemon, "10y")
        daemon.get("report")  # It waits for the predictions.
        page = visit(daemon)
        expect(page.locator("#promise-rows tr")).to_have_count(4)
        for part in ("#comparison", "#promises", "#faults", "#map", "#commands"):
            expect(page.locator(part)).to_be_in_viewport(ratio=0.999)
        for width in (1366, 1024, 1920):
            page.set_viewport_size({"width": width, "height": 768})
            assert page.evaluate(TOO_WIDE) == []


@pytest.mark.parametrize(
    ("topology", "pair"),
    [("sndlib/nobel-us", ["Seattle", "Princeton"]), (CROWDED, LONG)],
    ids=["nobel-us", "crowded"],
)
def test_every_node_of_a_small_network_is_named(serve, visit, topology, pair):
    daemon = serve({"topology": topology, "demands": [{"pairs": [pair], "protection": "1:1"}]})
    page = visit(daemon)
    expect(page.locator("#ladder li").first).to_be_visible()
    labels = page.locator("#labels text:not(.of-link)")
    names = [node["id"] for node in daemon.get("topology")["nodes"]]
    assert sorted(labels.all_text_contents()) == sorted(names)
    boxes, (frame,) = labels.evaluate_all(BOXES), page.locator("#map").evaluate_all(BOXES)
    assert all(frame["left"] <= box["left"] and box["right"] <= frame["right"] for box in boxes)
    rails = page.locator("#ladder .head .words").evaluate_all(BOXES)
    assert all(apart(a, b) for a, b in combinations(boxes + rails, 2))
    assert page.evaluate(TOO_WIDE) == []
