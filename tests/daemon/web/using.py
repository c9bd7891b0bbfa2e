"""What a user does on the page, step by step."""

import re

from playwright.sync_api import expect

from tests.daemon.serving import eventually


def step(daemon, by="100ms"):
    daemon.post("clock/step", {"by": by})
    eventually(lambda: not daemon.get("clock")["stepping"])


def risk(page, name):
    return page.get_by_role("button", name=re.compile(rf"^(Cut|Repair) \w+ {name}:"))


def toggle(page, daemon, name):
    """Click a risk, and let the network react."""
    before = risk(page, name).get_attribute("aria-label")
    risk(page, name).click(force=True)  # the mouse goes to its middle, whatever lies there
    expect(risk(page, name)).not_to_have_attribute("aria-label", before)
    step(daemon)


def pick(page, name):
    page.locator("#connection-list").get_by_text(name, exact=True).click()
    expect(page.locator("#detail-title")).to_have_text(name)
