"""What a user does on the page, and what it then shows."""

import random
import re
from itertools import pairwise

import pytest
from playwright.sync_api import expect

from gmplsd.daemon.scenario import load_scenario
from gmplsd.metrics.report import formatting
from tests.daemon.emulation.test_flexible import between_a_and_b, triangle
from tests.daemon.emulation.test_queues import square
from tests.daemon.serving import served
from tests.daemon.web.using import pick, risk, step, toggle

pytestmark = pytest.mark.slow

AWKWARD = '<b>"x"</b>'
REACHED_BY_ARROWS = """async () => {
    const { nearestTowards } = await import("./static/geometry.js");
    const places = [...document.querySelectorAll("#map [role=button]")].map((button) => {
        const { x, y, width, height } = button.firstChild.getBoundingClientRect();
        return { x: Math.round(x + width / 2), y: Math.round(y + height / 2) };
    });
    const reached = new Set([places[0]]);
    for (const place of reached) {
        for (const way of [[1, 0], [-1, 0], [0, 1], [0, -1]]) {
            reached.add(nearestTowards(place, way, places) ?? place);
        }
    }
    return reached.size;
}"""


def links(page, state):
    found = page.locator(f"#links .{state}").all()
    return {link.get_attribute("data-key").removeprefix("link:") for link in found}


def rungs(page, kind):
    """The ladder's times and words."""
    rows = page.locator(f"#ladder li.{kind}").all()
    return [tuple(row.locator(part).inner_text() for part in ("time", ".words")) for row in rows]


def test_a_cut_a_preemption_and_a_repair_by_mouse(page, daemon):
    pick(page, "video")
    assert links(page, "working") == links(page, "lit") == {"east1", "east2"}
    assert links(page, "backup") == {"spare1", "spare2"}

    toggle(page, daemon, "east1")
    expect(page.locator("#dark")).to_have_text("recovery, dark for 14.2 ms")
    expect(page.locator("#detail-state")).to_have_text("◆ backup")
    assert (links(page, "down"), links(page, "lit")) == ({"east1"}, {"spare1", "spare2"})
    events, messages = rungs(page, "event"), rungs(page, "message")
    assert events[:2] == [("0.000", "east1 cut"), ("0.000", "✕ light lost")]
    assert events[-1] == ("14.200", "● light on")
    # Detection takes 1 ms, and a message over the backup's 800 km takes 4.1 ms.
    handshake = [(time, words.split()[0].rstrip(":")) for time, words in messages[-3:]]
    assert handshake == [("1.000", "Notify"), ("5.100", "Notify"), ("9.200", "Ack")]

    toggle(page, daemon, "west1")
    expect(page.locator("#census")).to_have_text("1 backup · 1 down")
    pick(page, "bank")
    expect(page.locator("#ladder .preempted")).to_have_text("video preempted")
    expect(page.locator("#event-list .preempted + span")).to_contain_text("video by bank")
    pick(page, "video")
    expect(page.locator("#dark")).to_have_text("preemption")
    assert links(page, "lit") == set()

    toggle(page, daemon, "west1")
    expect(page.locator("#census")).to_have_text("1 working · 1 backup")
    page.get_by_role("button", name="Repair: east1").click()
    page.mouse.move(0, 0)
    expect(page.locator("#fault-list li")).to_have_count(0)
    assert daemon.get("faults") == {"faults": []}


@pytest.mark.parametrize(
    ("name", "darkened"), [("duct", {"east1", "east2"}), ("Köln", {"west1", "west2"})]
)
def test_an_srlg_or_a_node_is_cut_and_repaired(page, daemon, name, darkened):
    toggle(page, daemon, name)
    assert links(page, "down") == darkened
    expect(page.locator("#census")).to_have_text("1 working · 1 backup")
    toggle(page, daemon, name)
    assert links(page, "down") == set()


def test_the_keyboard_alone_does_it_all(page, daemon):
    def tab_to(selector):
        for _ in range(25):
            page.keyboard.press("Tab")
            if page.locator(f"{selector}:focus").count():
                return
        pytest.fail(f"Tab never reaches {selector}")

    tab_to("#connection-list input")
    page.keyboard.press("ArrowDown")
    expect(page.locator("#detail-title")).to_have_text("video")
    tab_to("#map [role=button]")
    expect(page.locator("#hint")).to_contain_text("Cut link west1: Hamburg to Köln, 430 km")
    page.keyboard.press("ArrowUp")
    expect(page.locator("#hint")).to_contain_text("Cut link spare1")
    page.keyboard.press("ArrowUp")
    expect(page.locator("#hint")).to_contain_text("Cut node Hamburg")
    page.keyboard.press("Enter")
    expect(page.locator("#hint")).to_contain_text("Repair node Hamburg")  # the focus stays
    assert links(page, "down") == {"west1", "east1", "spare1"}
    page.keyboard.press("Space")
    expect(page.locator("#hint")).to_contain_text("Cut node Hamburg")
    tab_to("#commands [value=force]")
    page.keyboard.press("Enter")
    expect(page.get_by_role("button", name="Force", pressed=True)).to_be_visible()
    assert daemon.get("commands")["commands"] == [{"command": "force", "target": "video"}]


def test_no_state_is_told_by_colour_alone(page, daemon):
    toggle(page, daemon, "west1")
    expect(page.locator("#connection-list .state")).to_have_text(["◆ backup", "● working"])
    stroke = """(link) => {
        const style = (part) => getComputedStyle(link.querySelector(part));
        return `${style(".fibre").strokeWidth} ${style(".fibre").strokeDasharray}`;
    }"""
    down, working, backup, other = (
        risk(page, name).evaluate(stroke) for name in ("west1", "west2", "spare1", "east1")
    )
    assert len({down, working, backup, other}) == 4


def test_the_clock_steps_runs_and_resets(page, daemon):
    start = daemon.get("clock")["seconds"]
    page.get_by_label("Size of a step").select_option("1 hour")
    page.get_by_role("button", name="Step", exact=True).click()
    expect(page.get_by_role("timer")).to_have_text(f"01:00:{start:06.3f}")
    page.get_by_label("Speed").select_option("a day a second")
    page.get_by_role("button", name="Resume").click()
    expect(page.get_by_role("timer")).to_have_text(re.compile(r"^\d+d "))
    page.get_by_role("button", name="Pause").click()
    expect(page.locator("#lag")).to_have_text("paused")
    assert (daemon.get("clock")["paused"], daemon.get("clock")["speed"]) == (True, 86_400)
    page.once("dialog", lambda question: question.accept())
    page.get_by_role("button", name="Reset").click()
    expect(page.get_by_role("timer")).to_have_text(re.compile(r"^00:00:00"))


def test_the_table_says_what_the_report_says(visit, daemon):
    step(daemon, "300y")
    report = daemon.get("report")
    page = visit(daemon)
    expect(page.locator("#totals")).to_contain_text(f"{report['faults']:,} faults")
    rows = [row.locator("td").all_inner_texts() for row in page.locator("#figure-rows tr").all()]
    for name in ("gold", "silver"):
        figure = report["classes"][name]["unavailability"]
        first, restated = next(pair for pair in pairwise(rows) if pair[0][0] == name)
        assert first[1] == "unavailability"
        shown = [float(text) for text in (first[2], *first[3].split(" to "), first[4])]
        expected = [figure[key] for key in ("measured", "low", "high", "predicted")]
        assert shown == pytest.approx(expected, rel=0.005)
        assert figure["verdict"].replace("-", " ") in first[6]
        assert restated[:2] == [
            f"{formatting.availability(value)}, {formatting.down_time(value)} a year"
            for value in (figure["measured"], figure["predicted"])
        ]
    expect(page.locator("#promise-rows")).to_contain_text(re.compile("99.99% avail.*99.9% avail"))

    values = [0, 1.234e-7, 0.00999, 0.01, 0.4, 0.98765, 1, 16.4249, 999.94, 1234.4, 3_084_150]
    written = page.evaluate(
        "async (values) => values.map((await import('./static/format.js')).number)", values
    )
    assert written == [formatting.number(value) for value in values]


def test_an_availability_is_written_as_the_report_writes_it(page):
    draw = random.Random(1).uniform
    values = [0, 1, 1.5, 0.5, 0.0999, 1 - 0.9999, 1 - 0.99999, 1.0001e-4, 1e-12, 1e-13, 1e-20]
    values += [10 ** draw(-15, 0) for _ in range(2000)]
    for ours, theirs in (("availability", "availability"), ("down_time", "downTime")):
        script = f"async (values) => values.map((await import('./static/format.js')).{theirs})"
        assert page.evaluate(script, values) == list(map(getattr(formatting, ours), values))


def test_a_measurement_is_hidden_until_it_means_something(page, daemon):
    measured = page.locator("#figure-rows .measured")
    expect(measured).to_have_text(["not yet"] * 8)
    expect(page.locator("#figure-rows .plot:visible")).to_have_count(0)
    expect(page.locator("#figure-rows .measured + td")).to_have_text([""] * 8)  # the intervals
    toggle(page, daemon, "west1")
    expect(measured).to_have_text(["not yet"] * 3 + ["14.2 ms"] + ["not yet"] * 4)
    expect(page.locator("#promise-rows tr").first).to_contain_text("down 14.2 ms in 2")
    daemon.post("faults", {"cut": "spare1"})
    step(daemon, "10s")  # One disruption makes three million a year.
    expect(page.locator("#promise-rows tr").first).to_contain_text("in 10.2 s of service")
    expect(measured.first).to_have_text("not yet")
    expect(measured.nth(1)).to_have_text("not yet")


def test_a_refusal_is_explained_and_the_experiment_is_saved(page, daemon):
    page.get_by_label("Link, SRLG or node to cut").fill("eats1")
    page.keyboard.press("Enter")
    expect(page.locator("#refusal")).to_contain_text("east1")
    page.get_by_label("Link, SRLG or node to cut").fill("east1")
    page.keyboard.press("Enter")
    expect(page.locator("#fault-list span")).to_have_text(["east1"])
    expect(page.locator("#refusal")).to_be_hidden()
    step(daemon)
    saved = {}
    for button in ("Capture", "Scenario"):
        with page.expect_download() as download:
            page.get_by_role("button", name=button).click()
        saved[button] = download.value.path()
    assert saved["Capture"].read_bytes() == daemon.download("capture")
    assert len(load_scenario(saved["Scenario"]).events) == 1


def test_a_token_is_asked_for_and_names_stay_text(serve, visit):
    node, link, srlg, name = (f"{AWKWARD}{kind}" for kind in "nlsc")
    fibres = [{"id": link, "srlgs": [srlg]}, {"id": "b"}]
    ends, token = {"from": node, "to": "B"}, "a-token-for-this-test"
    daemon = serve(
        {
            "name": AWKWARD,
            "topology": {"links": [fibre | {"a": node, "b": "B", "km": 9} for fibre in fibres]},
            "classes": {AWKWARD: {}},
            "groups": [{"id": "g", **ends, "backups": [["b"]]}],
            "connections": [{"id": name, "class": AWKWARD, "group": "g", "route": [link]}],
        },
        token=token,
    )
    page = visit(daemon)
    for typed, asked in (("wrong", "needs its token"), (token, "not this daemon's token")):
        expect(page.get_by_role("dialog")).to_contain_text(asked)
        page.get_by_label("Token").fill(typed)
        page.keyboard.press("Enter")
    expect(page.locator("#detail-title")).to_have_text(name)
    step(daemon)
    toggle(page, daemon, re.escape(srlg).replace("/", r"\/"))
    expect(page.locator("#dark")).to_contain_text("recovery")
    panels = "h1 #connection-list #fault-list #labels #srlgs #facts #ladder #figures #events"
    for panel in panels.split():
        expect(page.locator(panel)).to_contain_text(AWKWARD)
    assert page.locator("b", has_text=re.compile('^"x"$')).count() == 0

    daemon.call("DELETE", f"connections/{name.replace('/', '%2F')}")
    expect(page.locator("#detail-title")).to_have_text("No connection")
    daemon.stop()
    expect(page.locator("#offline")).to_contain_text("does not answer")


def test_promises_refusals_and_lost_messages_are_shown(serve, visit):
    links = [{"id": name, "a": "A", "b": "B", "km": 100} for name in ("w", "b")]
    ends = {"class": "gold", "from": "A", "to": "B", "protection": "1:1"}
    daemon = serve(
        {
            "topology": {"links": links, "wavelengths": 1},
            "classes": {"gold": {"availability": "99.9%", "recovery_limit": "50ms"}},
            "connections": [{"id": "c", "route": ["w"], **ends}, {"id": "unlucky", **ends}],
            "events": [{"at": "1s", "impair": {"loss": 1}, "for": "20s"}, {"at": "2s", "cut": "w"}],
        }
    )
    daemon.call("POST", "clock/step", {"by": "1min"})
    page = visit(daemon)
    expect(page.locator("#refusals")).to_contain_text("1 connection refused: no wavelength")
    rows = page.locator("#promise-rows tr")
    expect(rows.first).to_have_text(re.compile("99.9% available.*1 refused.*missed"))
    expect(rows.last).to_have_text(
        re.compile(r"recovery in 50 ms.*worst 19\.\d+ s, 1 late.*missed")
    )
    expect(page.locator("#dark")).to_contain_text("recovery, dark for 19.")
    expect(page.locator("#ladder .arrow.lost").first).to_be_attached()


def test_the_demo_shows_its_failures_unprompted(visit):
    with served() as daemon:
        page = visit(daemon)
        expect(page.locator("#plant")).to_contain_text("50 nodes, 88 links")
        expect(page.locator("#event-list .cut").first).to_be_attached()
        expect(page.locator("#event-list .switched").first).to_be_attached()
        expect(page.locator("#figure-rows .name:not(:empty)")).to_have_text(["gold", "silver"])
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
        page.set_viewport_size({"width": 1200, "height": 768})
        table = page.get_by_role("group", name="Figures").bounding_box()
        verdict = page.locator("#figure-rows .verdict").first.bounding_box()
        assert verdict["x"] + verdict["width"] <= table["x"] + table["width"] + 1


def test_the_spectrum_tells_working_reserved_and_shared_blocks_apart(serve, visit):
    connections = [
        between_a_and_b(AWKWARD, 100, protection="shared"),
        between_a_and_b("own", 50, protection="1:1"),
    ]
    daemon = serve(triangle(*connections, failures={"random": False}))
    step(daemon)
    page = visit(daemon)
    page.locator("#spectrum").scroll_into_view_if_needed()
    expect(page.locator("#spectrum-totals")).to_contain_text("16 slots of 12.5 GHz · 31% in use")
    direct, round_about = page.locator("#spectrum-rows svg").all()[:2]

    def slots(strip, role):
        box, whole = strip.locator(f".{role}").evaluate("p => [p.getBBox().x, p.getBBox().width]")
        return round(box), round(whole)

    assert slots(direct, "working") == (0, 3)
    assert [slots(round_about, role) for role in ("reserved", "shared")] == [(0, 2), (12, 4)]
    fills = round_about.locator("path").evaluate_all(
        "all => all.map(p => getComputedStyle(p).fill)"
    )
    assert len(set(fills)) == len(fills)
    toggle(page, daemon, "ab")
    page.locator("#spectrum").scroll_into_view_if_needed()
    expect(round_about.locator(".carrying")).not_to_have_attribute("d", "")
    round_about.hover(position={"x": round_about.bounding_box()["width"] - 5, "y": 5})
    expect(round_about.locator("title")).to_contain_text(f"shared: {AWKWARD}, carrying {AWKWARD}")


def test_two_hundred_nodes_stay_usable(serve, visit):
    pairs = [[f"R{number}", f"R{number + 100}"] for number in range(60)]
    demand = {"pairs": pairs, "protection": "reroute", "count": 2}
    daemon = serve({"topology": "gabriel/200/0", "demands": [demand]})
    step(daemon)
    page = visit(daemon)
    expect(page.locator("#nodes .node")).to_have_count(200)
    expect(page.locator("#connections-hidden")).to_have_text("20 more: filter them.")
    page.get_by_label("Filter connections").fill("R59 r159")
    expect(page.locator("#connection-list label")).to_have_count(2)
    pick(page, "R59-R159.1")
    route = daemon.get("connections/R59-R159.1")["route"]
    assert links(page, "lit") == set(route)

    assert page.evaluate(REACHED_BY_ARROWS) == page.locator("#map [role=button]").count()

    assert {"R59", "R159"} <= set(page.locator("#labels text").all_text_contents())
    named = page.locator("#labels text").count()
    page.get_by_role("button", name="Routes").click()
    page.get_by_role("button", name="Zoom in").click()
    assert page.locator("#labels text").count() > named
    toggle(page, daemon, route[len(route) // 2])
    expect(page.locator("#dark")).to_contain_text("dark for")
    expect(page.locator("#facts")).to_contain_text("Now")
    assert links(page, "lit") == set(daemon.get("connections/R59-R159.1")["route"]) != set(route)


def test_the_ladder_draws_each_wait(serve, visit):
    timing = {"cross_connects_at_once": 1, "messages_at_once": 1, "processing": "1ms"}
    script = {"failures": {"random": False}, "events": [{"at": "10s", "cut": "bc"}]}
    daemon = serve(square("1:1", ["gold"] * 3, timing, **script))
    daemon.call("POST", "clock/step", {"by": "1min"})
    page = visit(daemon)
    pick(page, "c2")
    expect(page.locator("#dark")).to_have_text("recovery, dark for 29 ms")
    assert rungs(page, "wait") == [
        ("7.500", "waits 2 ms for the controller"),
        ("10.500", "waits 8 ms for the switch"),
        ("16.000", "waits 8 ms for the switch"),
    ]
    short, long, _ = (bar.bounding_box()["height"] for bar in page.locator("#ladder .queued").all())
    assert long > 2 * short
