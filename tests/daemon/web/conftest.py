"""The page, in Debian's Chromium, against a real `gmplsd serve`."""

import json
import re
from contextlib import ExitStack

import pytest
from playwright.sync_api import expect, sync_playwright
from ruamel.yaml import YAML

from tests.daemon.serving import served
from tests.daemon.web.using import step
from tests.support import ROOT, tool

PATIENCE_MS = 60_000


# Playwright holds an event loop while it runs, so it must end before any asyncio test starts.
@pytest.fixture(scope="module")
def browser():
    chromium = tool("chromium")
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def visit(browser):
    """Opens a daemon's page. A script's error, or a request to another address, fails the test."""
    context = browser.new_context(viewport={"width": 1366, "height": 768})
    context.set_default_timeout(PATIENCE_MS)
    problems = []

    def open_page(daemon):
        def check(request):
            if not request.url.startswith((f"{daemon.url}/", "blob:")):
                problems.append(request.url)

        page = context.new_page()
        page.on("request", check)
        page.on("pageerror", problems.append)
        page.on("console", lambda said: "Security Policy" in said.text and problems.append(said))
        page.goto(daemon.url)
        return page

    yield open_page
    context.close()
    assert problems == []


@pytest.fixture(scope="module")
def serve(tmp_path_factory):
    """Starts a paused daemon on a scenario document, until the module's tests end."""
    with ExitStack() as stack:

        def start(document, *flags, **options):
            file = tmp_path_factory.mktemp("web") / "scenario.json"
            file.write_text(json.dumps(document))
            return stack.enter_context(served(file, "--paused", *flags, **options))

        yield start


@pytest.fixture(scope="module")
def tutorial(serve):
    """The tutorial's network, with its eastern route in a duct."""
    text = (ROOT / "docs/tutorial.md").read_text()
    document = YAML(typ="safe").load(re.search(r"```yaml\n(.*?)```", text, re.DOTALL)[1])
    for link in document["topology"]["links"][2:4]:
        link["srlgs"] = ["duct"]
    return serve(document)


@pytest.fixture
def daemon(tutorial):
    tutorial.post("reset")
    tutorial.call("PATCH", "clock", {"paused": True, "speed": 1})
    step(tutorial)
    return tutorial


@pytest.fixture
def page(visit, daemon):
    page = visit(daemon)
    expect(page.locator("#census")).to_have_text("2 working")
    return page
