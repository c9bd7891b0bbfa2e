"""A link's drawn route on the page."""

import pytest
from playwright.sync_api import expect

from tests.topology.formats.samples import DATA

pytestmark = pytest.mark.slow


def test_the_map_draws_the_route_and_a_click_on_its_bend_cuts_it(serve, visit):
    page = visit(serve({"topology": str(DATA / "spans.geojson")}))
    link = page.locator('[data-key="link:s1"]')
    expect(link).to_be_visible()
    box, frame = link.locator(".fibre").bounding_box(), page.locator("#map").bounding_box()
    assert box["height"] / box["width"] == pytest.approx(0.6 / 0.703, rel=0.02)  # cos 45.3°
    assert box["y"] >= frame["y"]
    page.mouse.click(box["x"] + box["width"] / 2, box["y"] + 3)
    expect(page.locator("#plant")).to_contain_text("1 down")
