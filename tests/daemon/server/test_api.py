"""Each route, against a paused daemon, so that every time is exact."""

import asyncio
import json
import subprocess

import pytest

from gmplsd.daemon.http import segment
from gmplsd.daemon.live import history
from tests.daemon.serving import api_of, example
from tests.support import tool

# Detection, a round trip on 200 km of backup, and the cross-connect.
RECOVERY = 0.001 + 2 * (200 * 5e-6 + 0.0001) + 0.005


@pytest.fixture
async def api():
    async with api_of(example()) as api:
        yield api


async def test_gold_preempts_silver_and_both_go_home(api):
    assert await api.states() == {"c1": "working", "c2": "working"}
    silver = await api.fault(cut="w2")
    assert (await api.get("connections/c2"))["route"] == ["b1"]
    await api.fault(cut="w1", for_="10s")
    assert await api.states() == {"c1": "backup", "c2": "down"}
    assert (await api.get("connections/c2"))["route"] is None
    await api.delete(f"faults/{silver}")
    await api.step("6min")
    assert await api.states() == {"c1": "working", "c2": "working"}
    assert await api.get("faults") == {"faults": []}
    report = await api.get("report")
    assert report["connections"]["c1"]["down_seconds"] == pytest.approx(RECOVERY)
    assert report["connections"]["c2"]["preempted"] == 1
    assert await api.metric('gmpls_preemptions_total{class="silver"}') == 1


async def test_the_topology_shows_which_fibre_is_cut(api):
    fault = await api.fault(cut="w1", from_="A")
    await api.fault(crash="B")
    topology = await api.get("topology")
    keys = ("up", "cut", "a_to_b", "b_to_a")
    assert {link["id"]: [link[key] for key in keys] for link in topology["links"]} == {
        "w1": [False, True, False, True],
        "w2": [True, False, True, True],
        "b1": [True, False, True, True],
    }
    assert [node["controller_up"] for node in topology["nodes"]] == [True, False]
    assert (await api.get(f"faults/{fault}"))["event"] == {"cut": "link:w1", "from": "A"}
    await api.get("nodes/B/lsps", 409)
    assert await api.post("faults", {"restart": "B"}) == {"id": None}
    await api.step("1min")
    rows = (await api.get("nodes/B/lsps"))["lsps"]
    assert {row["in_link"] for row in rows} == {"w1", "w2", "b1"}


async def test_a_connection_comes_and_goes_with_its_series(api):
    name = '<b>"x"</b> {a/b} 100% é'
    path, label = f"connections/{segment(name)}", name.replace('"', '\\"')
    request = {"id": name, "from": "A", "to": "B", "class": "gold", "protection": "1+1"}
    assert (await api.post("connections", request, 201))["state"] == "down"
    await api.post("connections", request, 409)
    await api.step("1s")
    assert (await api.get(path))["state"] == "working"
    series = f'gmpls_connection_up{{class="gold",connection="{label}"}}'
    assert await api.metric(series) == 1
    await api.delete(path)
    await api.step("1s")
    assert await api.metric(series) is None
    assert name not in {row["name"] for row in (await api.get("nodes/A/lsps"))["lsps"]}
    await api.delete(path, 404)


async def test_a_refused_request_leaves_nothing_behind(api):
    request = {"id": "c3", "group": "g", "route": ["b1"]}
    assert (await api.post("connections", request, 409))["error"].startswith("refused: ")
    assert (
        list(await api.states()) == list((await api.get("report"))["connections"]) == ["c1", "c2"]
    )


async def test_commands_are_obeyed_listed_and_refused(api):
    assert await api.post("commands", {"force": "c2"}) == {
        "commands": [{"command": "force", "target": "c2"}]
    }
    await api.step("1s")
    assert (await api.get("connections/c2"))["state"] == "backup"
    await api.post("commands", {"manual": "c2"}, 409)
    await api.post("commands", {"force": "g"}, 409)
    assert await api.post("commands", {"clear": "c2"}) == {"commands": []}
    await api.post("commands", {"lockout": "g"})
    await api.fault(cut="w1")
    assert await api.states() == {"c1": "down", "c2": "working"}


@pytest.mark.parametrize(
    ("method", "path", "body", "status", "cause"),
    [
        ("POST", "faults", '{"cut": "W1"}', 400, "did you mean 'w1'?"),
        ("POST", "faults", '{"cut": "w1", "for": 10}', 400, "needs a unit"),
        ("POST", "faults", '{"cut": "w1", "at": "1h"}', 400, "at once"),
        ("POST", "faults", '{"cut": "w1", "cut": "w2"}', 400, "cut"),
        ("POST", "faults", "cut=w1", 400, "not valid JSON"),
        ("POST", "faults", "[" * 5000 + "]" * 5000, 400, "nest"),
        ("POST", "faults", '{"cut": "\\ud800"}', 400, "control character"),
        ("POST", "faults", " " * 70_000, 413, "65,536 bytes"),
        ("POST", "connections", '{"id": "c", "from": "A"}', 400, "'to' is missing"),
        ("POST", "commands", '{"cut": "w1"}', 400, "lockout"),
        ("POST", "commands", '{"force": "c9"}', 404, "unknown connection"),
        ("PATCH", "clock", '{"speed": NaN}', 400, "speed"),
        ("PATCH", "clock", '{"speed": 0}', 400, "speed"),
        ("PATCH", "clock", '{"pause": true}', 400, "did you mean 'paused'?"),
        ("POST", "clock/step", '{"by": "-1s"}', 400, "negative"),
        ("GET", "events?after=soon", None, 400, "whole number"),
        ("GET", "nodes/C/lsps", None, 404, "unknown node"),
        ("DELETE", "faults/7", None, 404, "id 7"),
        ("DELETE", "faults/w1", None, 404, "a number"),
        ("GET", "agents/A", None, 409, "--transport udp"),
        ("GET", "/static/__init__.py", None, 404, "no such route"),
        ("PUT", "faults", None, 405, "method"),
    ],
    ids=lambda value: str(value)[:24],
)
async def test_a_bad_request_is_told_its_cause(api, method, path, body, status, cause):
    before = await api.get("scenario")
    assert cause in (await api.call(method, path, None, status, data=body))["error"]
    assert await api.get("scenario") == before


async def test_steps_walk_through_a_recovery(api):
    start = (await api.post("faults", {"cut": "w1"}, 201))["seconds"]
    times = []
    while (await api.get("connections/c1"))["state"] == "down":
        times.append((await api.post("clock/step"))["seconds"] - start)
    assert times[:2] == pytest.approx([0.001, 0.0021])
    assert times[-1] == pytest.approx(RECOVERY)


async def test_the_clock_runs_at_its_speed_until_it_is_paused(api):
    loop = asyncio.get_running_loop()
    began = loop.time()
    start = (await api.call("PATCH", "clock", {"speed": 1000, "paused": False}))["seconds"]
    await asyncio.sleep(0.05)
    end = (await api.call("PATCH", "clock", {"paused": True}))["seconds"]
    assert 49 <= end - start <= 1000 * (loop.time() - began)
    await asyncio.sleep(0.06)
    assert (await api.get("clock"))["seconds"] == end


async def test_a_clock_that_cannot_keep_up_says_so_and_still_answers():
    async with api_of(example("dynamic-traffic"), paused=False, speed=1e12) as api:
        await asyncio.sleep(0.1)
        assert await api.metric("gmpls_clock_lag_seconds") > 0.09
        assert (await api.call("PATCH", "clock", {"paused": True}))["lag_seconds"] == 0


async def test_episodes_tell_a_members_own_story(api):
    await api.fault(cut="w2", then="1min")
    await api.fault(cut="w1", for_="1min", then="10min")
    gold, silver = [(await api.get(f"connections/{c}/episodes"))["episodes"] for c in ("c1", "c2")]
    assert [one["kind"] for one in gold] == ["reversion", "recovery", "set-up"]
    assert ("preempted", "c2") in [(one["event"], one["subject"]) for one in gold[1]["events"]]
    assert [one["kind"] for one in silver] == ["recovery", "preemption", "recovery", "set-up"]
    recovery = silver[-2]
    assert recovery["dark_seconds"] == pytest.approx(RECOVERY)
    assert recovery["nodes"] == ["A", "B"]
    assert (recovery["events"][0]["event"], recovery["events"][0]["subject"]) == ("cut", "w2")
    assert recovery["messages"][0]["after_seconds"] == pytest.approx(0.001)
    assert "Notify" in {message["type"] for message in recovery["messages"]}
    set_up = " ".join(message["summary"] for message in gold[-1]["messages"])
    assert "c1" in set_up
    assert "c2" not in set_up


async def test_an_episode_follows_a_slow_recovery_through_its_lost_messages(api):
    await api.fault(impair={"loss": 1}, for_="20s", then="0.1s")
    await api.fault(cut="w1", then="2min")
    recovery, set_up = (await api.get("connections/c1/episodes"))["episodes"]
    assert (recovery["kind"], set_up["kind"]) == ("recovery", "set-up")
    gold = (await api.get("report"))["connections"]["c1"]
    assert 19.9 < recovery["dark_seconds"] == gold["worst_recovery_seconds"]
    notices = [one for one in recovery["messages"] if (one["type"], one["from"]) == ("Notify", "A")]
    assert [one["lost"] for one in notices] == [one["after_seconds"] < 19.9 for one in notices]
    assert sum(one["lost"] for one in notices) >= 6 < len(notices)


async def test_a_dead_controller_hides_nothing_from_the_metrics():
    classes = {"gold": {"priority": 0, "availability": "99.9%", "recovery_limit": "50ms"}}
    async with api_of(example(classes=classes | {"silver": {}})) as api:
        await api.fault(crash="A")
        await api.fault(cut="w1")
        assert await api.metric('gmpls_late_recoveries_total{class="gold"}') == 1
        assert await api.metric('gmpls_worst_recovery_seconds{class="gold"}') == 1
        for promise in ("availability", "recovery_limit"):
            labels = f'class="gold",promise="{promise}",standing="missed"'
            assert await api.metric(f"gmpls_promise{{{labels}}}") == 1
        (outage, _) = (await api.get("connections/c1/episodes"))["episodes"]
        assert [one["lost"] for one in outage["messages"]] == [True] * len(outage["messages"]) != []


async def test_a_listener_hears_events_as_they_happen(api):
    async with api.session.get(f"{api.server.url}/api/v1/events") as stream:
        await api.fault(cut="w1")
        lines = [await stream.content.readline() for _ in range(5)]
    number, first = int(lines[2].split()[1]), json.loads(lines[3][5:])
    assert (first["event"], first["subject"], first["detail"]["fault"]) == ("cut", "w1", 1)
    assert (await api.events(after=number))[0]["event"] == "down"
    assert (await api.events(after=-1))[0]["event"] == "clock"


async def test_a_listener_is_told_what_it_missed(monkeypatch):
    monkeypatch.setattr(history, "MAX_EVENTS", 5)
    async with api_of(example()) as api:
        await api.fault(flap="w1", times=3, down="1s", up="1s", then="10s")
        missed, *kept = await api.events()
        assert len(kept) == 5
        assert missed["detail"] == {"count": api.server.daemon.history.events_seen - 5}


async def test_reset_forgets_everything(api):
    fresh = await api.get("report"), await api.get("scenario"), await api.get("capture")
    await api.fault(cut="w1")
    await api.delete("connections/c2")
    assert (await api.post("reset"))["paused"]
    assert await api.get("report") | {"wall_seconds": 0} == fresh[0] | {"wall_seconds": 0}
    assert (await api.get("scenario"), await api.get("capture")) == fresh[1:]
    assert (await api.events(after=-1))[0]["event"] == "reset"


async def test_tshark_reads_every_message_of_the_capture(api):
    await api.fault(cut="w1")
    read = [tool("tshark"), "-r", "-", "-Y", "rsvp && !_ws.expert && !_ws.malformed"]
    done = subprocess.run(read, input=await api.get("capture"), capture_output=True, check=True)
    assert len(done.stdout.splitlines()) == (await api.get("report"))["messages"] > 0


async def test_two_daemons_share_a_process_and_nothing_else(api):
    async with api_of(example()) as other:
        await api.fault(cut="w1")
        series = 'gmpls_link_up{link="w1"}'
        assert [await each.metric(series) for each in (api, other)] == [0, 1]
