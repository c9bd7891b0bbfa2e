"""The page's controls: each acts on what the user aimed at, and can be undone."""

import socket

import pytest
from playwright.sync_api import expect

from gmplsd.topology.schemes import Protection
from tests.daemon.emulation.test_flexible import triangle
from tests.daemon.external.test_sockets import written
from tests.daemon.serving import served
from tests.daemon.web.using import pick, risk, step, toggle

pytestmark = pytest.mark.slow


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def darken_video(daemon):
    daemon.post("commands", {"lockout": "video"})
    daemon.post("faults", {"cut": "east1"})
    step(daemon)


def test_a_cut_leaves_the_next_force_to_the_picked_connection(page, daemon):
    pick(page, "bank")
    toggle(page, daemon, "east1")
    expect(page.locator("#connection-list b")).to_have_text(["video", "bank"])
    expect(page.locator("#connection-list :checked")).to_have_value("bank")
    button(page, "Force").click()
    expect(page.get_by_role("button", name="Force", pressed=True)).to_be_visible()
    assert daemon.get("commands")["commands"] == [{"command": "force", "target": "bank"}]


def test_no_other_connection_takes_the_place_of_one_that_goes(page, daemon):
    pick(page, "video")
    daemon.call("DELETE", "connections/video")
    expect(page.locator("#facts")).to_contain_text("video is not in the network")
    expect(page.locator("#connection-list :checked")).to_have_count(0)
    expect(page.locator("#detail button:visible")).to_have_count(0)
    daemon.post("reset")
    expect(page.locator("#detail-title")).to_have_text("video")


@pytest.mark.parametrize("by", ["pointer", "keyboard"])
def test_down_comes_first_but_no_row_moves_while_the_user_is_in_the_list(page, daemon, by):
    names = page.locator("#connection-list b")
    if by == "pointer":
        names.last.hover()
    else:
        page.get_by_label("Filter connections").press("Tab")
    before = names.last.bounding_box()
    darken_video(daemon)
    expect(page.locator("#census")).to_have_text("1 working · 1 down")
    expect(page.locator("#held")).to_be_visible()
    assert (names.all_inner_texts(), names.last.bounding_box()) == (["bank", "video"], before)
    page.mouse.move(0, 0)
    page.get_by_label("Filter connections").focus()
    expect(names).to_have_text(["video", "bank"])
    expect(page.locator("#held")).to_be_hidden()

    names.last.hover()
    daemon.call("DELETE", "connections/video")
    expect(page.locator("#connection-list .state")).to_have_text(["– gone", "● working"])


def test_a_row_keeps_the_focus_as_it_moves_up(page, daemon):
    pick(page, "video")
    page.mouse.move(0, 0)
    darken_video(daemon)
    expect(page.locator("#connection-list b")).to_have_text(["video", "bank"])
    expect(page.locator("#connection-list [value=video]")).to_be_focused()


def test_a_second_click_on_repair_ends_no_other_fault(page, daemon):
    link = risk(page, "west1").bounding_box()
    for name in ("east1", "east2"):
        daemon.post("faults", {"cut": name})
    button(page, "Repair: east1").click()
    expect(button(page, "Ended: east1")).to_be_visible()
    page.mouse.down()
    page.mouse.up()
    page.mouse.move(0, 0)
    expect(page.locator("#fault-list span")).to_have_text(["east2"])
    expect(page.locator("#notes")).to_contain_text("changed by hand")
    assert [one["event"] for one in daemon.get("faults")["faults"]] == [{"cut": "link:east2"}]
    assert risk(page, "west1").bounding_box() == link  # nor has the news moved the map


def test_a_connection_is_set_up_and_torn_down(page, daemon):
    form = page.locator("#connect-form")
    button(page, "Connect…").click()
    offered = form.locator("[name=protection] option").evaluate_all("all => all.map(o => o.value)")
    assert {value or "none" for value in offered} == set(Protection)
    expect(form.get_by_label("Rate")).to_be_hidden()
    form.get_by_label("Name").fill("bank")
    chosen = {"from": "Köln", "to": "Kassel", "class": "silver", "protection": "1+1"}
    for name, value in chosen.items():
        form.locator(f"[name={name}]").select_option(value)
    button(page, "Connect").click()
    expect(form.get_by_role("alert")).to_contain_text("'bank' is in use")
    form.get_by_label("Name").fill("a/b #1")
    form.get_by_label("Route", exact=True).fill("west1, spare1")
    page.keyboard.press("Enter")
    expect(form).to_be_hidden()
    made = daemon.get("connections")["connections"][-1]
    assert made.items() >= (chosen | {"id": "a/b #1", "working": ["west1", "spare1"]}).items()

    expect(page.locator("#connection-list b")).to_have_count(3)
    expect(page.locator("#detail-title")).to_have_text("bank")
    button(page, "Pick the new a/b #1").click()
    page.once("dialog", lambda question: question.accept())
    button(page, "Disconnect").click()
    expect(page.locator("#connection-list b")).to_have_text(["bank", "video"])


def test_a_flexible_grid_asks_for_a_rate(serve, visit):
    daemon = serve(triangle())
    page = visit(daemon)
    form = page.locator("#connect-form")
    button(page, "Connect…").click()
    for name, value in (("Name", "c"), ("Route", "ab"), ("Rate, Gb/s", "100")):
        form.get_by_label(name, exact=True).fill(value)
    form.get_by_label("One way").check()
    button(page, "Connect").click()
    expect(page.locator("#facts")).to_contain_text("one way")
    assert daemon.get("report")["connections"]["c"]["rate"] == 100


def test_a_controller_is_crashed_and_restarted(page, daemon):
    page.get_by_label("Controller to crash").select_option("Kassel")
    button(page, "Crash").click()
    expect(page.locator("#nodes .crashed")).to_have_attribute("data-key", "node:Kassel")
    button(page, "Restart: crash Kassel").click()
    expect(page.locator("#nodes .crashed")).to_have_count(0)
    assert daemon.get("faults") == {"faults": []}


def test_the_channel_is_impaired_and_mended(page, daemon):
    form = page.locator("#impair-form")
    button(page, "Impair the channel…").click()
    for loss, cause in (("", "Give a loss"), ("150%", "'150%' is not between 0 and 1")):
        form.get_by_label("Loss").fill(loss)
        button(page, "Impair").click()
        expect(form.get_by_role("alert")).to_contain_text(cause)
    for name, value in (("Loss", "10%"), ("Delay", "5ms"), ("For", "1h")):
        form.get_by_label(name).fill(value)
    button(page, "Impair").click()
    expect(form).to_be_hidden()
    (fault,) = daemon.get("faults")["faults"]
    assert fault["event"] == {"impair": {"loss": 0.1, "delay": "5ms"}, "for": "1h"}
    button(page, "End: impair loss 0.1, delay 5ms, for 1h").click()
    expect(page.locator("#fault-list .gone")).to_be_visible()
    assert daemon.get("faults") == {"faults": []}


def test_external_nodes_leave_no_control_that_cannot_work(visit, tmp_path):
    with socket.socket(type=socket.SOCK_DGRAM) as peer:
        peer.bind(("127.4.0.1", 0))
        scenario = written(tmp_path, f"127.4.0.1:{peer.getsockname()[1]}")
        with served(scenario, "--allow-external") as daemon:
            page = visit(daemon)
            expect(page.locator("#real-time")).to_be_visible()
            expect(page.locator("#clock :is(button, select):visible")).to_have_count(0)
            expect(page.locator("#crash-name option")).to_have_text(["Controller", *"ABC"])
