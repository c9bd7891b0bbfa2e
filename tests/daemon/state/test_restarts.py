"""What a daemon still knows after a stop, a kill or a full disk."""

import asyncio
import shutil
import signal
import threading
from contextlib import contextmanager
from dataclasses import replace
from itertools import count
from pathlib import Path
from unittest.mock import patch

import pytest

from gmplsd.daemon.analysis.provision import provision
from gmplsd.daemon.emulation.clock import Clock
from gmplsd.daemon.http.client import ApiError
from gmplsd.daemon.live import checkpoints
from gmplsd.daemon.scenario import load_scenario
from gmplsd.daemon.state.store import FILE_NAME, StorageError, Store
from gmplsd.topology.timing import Timing
from tests.daemon.live.meddling import meddle
from tests.daemon.namespaces import namespace
from tests.daemon.serving import PREEMPTION, api_of, example, outcomes, served, started

CASES = Path(__file__).parent / "cases"


async def everything(api):
    paths = ("clock", "connections", "faults", "commands", "topology")
    return [outcomes(await api.get("report"))] + [await api.get(path) for path in paths]


def as_if_killed(folder):
    """A copy of a running daemon's folder: what kill -9 would leave."""
    return shutil.copytree(folder, folder.with_name(f"{folder.name}-killed"))


@pytest.mark.parametrize("transport", ["memory", "udp"])
async def test_an_experiment_comes_back_with_its_history(tmp_path, transport):
    async def said(api):
        downloads = await api.get("scenario"), await api.get("capture")
        return await everything(api), downloads, await api.events()

    scenario = example("own-topology")
    async with api_of(scenario, transport=transport, state=tmp_path) as api:
        await meddle(api, 3, 25)
        await api.call("PATCH", "clock", {"speed": 7})
        before = await said(api)
    async with api_of(scenario, transport=transport, state=tmp_path, paused=None) as api:
        assert await said(api) == before
        await api.post("reset")
    async with api_of(scenario, transport=transport, state=tmp_path) as api:
        assert (await api.get("report"))["faults"] == 0


async def test_an_experiment_goes_on_from_its_checkpoint(tmp_path):
    async with api_of(example(), state=tmp_path) as api:
        await api.post(
            "connections", {"id": "new", "from": "A", "to": "B"} | {"protection": "1+1"}, 201
        )
        await api.step("1h")
        await api.post("commands", {"lockout": "new"})
        await api.fault(cut="w2", then="1h")
        await api.fault(cut="w1", for_="2h", then="1h")
        crash = await api.fault(crash="B")
        before = await everything(api)
    async with api_of(example(), state=tmp_path) as api:
        assert await everything(api) == before
        await api.delete(f"faults/{crash}")
        assert (await api.get("scenario")).startswith(b"# The daemon resumed from a checkpoint")
        await api.step("2h")
        states, report = await api.states(), await api.get("report")
    assert (states["c1"], states["c2"]) == ("working", "backup")
    # From its preemption until gold's repair, since a connection in need ends wait-to-restore.
    assert report["connections"]["c2"]["down_seconds"] == pytest.approx(7200, abs=0.1)
    assert report["connections"]["c2"]["disruptions"] == 1


@pytest.mark.parametrize("age", ["1s", "1d"])
async def test_routes_stay_though_a_later_release_would_choose_others(tmp_path, monkeypatch, age):
    scenario = example("own-topology")
    async with api_of(scenario, state=tmp_path) as api:
        await api.fault(cut=next(iter(scenario.network.links)), then=age)
        before = await everything(api)
    connections = scenario.services.connections[::-1]
    other = replace(scenario, services=replace(scenario.services, connections=connections))
    assert provision(other).layout.placements != provision(scenario).layout.placements
    monkeypatch.setattr("gmplsd.daemon.live.daemon.provision", lambda _: provision(other))
    async with api_of(scenario, state=tmp_path) as api:
        assert await everything(api) == before


@pytest.mark.slow
def test_a_folder_opens_with_its_own_scenario_when_the_file_reads_differently(tmp_path):
    links, scenario, state = tmp_path / "links.csv", tmp_path / "s.yaml", tmp_path / "state"
    links.write_text("from,to,km\nA,B,10\n")
    scenario.write_text("topology: links.csv\nconnections: [{id: c, from: A, to: B}]\n")
    with served(scenario, "--paused", "--state", state) as daemon:
        daemon.post("faults", {"cut": "A-B"})
    links.write_text("from,to,km,MTBF (h)\nA,B,10,500\n")
    with started("serve", scenario, "--listen", "127.0.0.1:0", "--state", state) as refused:
        assert refused.process.wait(60) == 2
        assert "(see topology); leave out SCENARIO" in refused.errors()
    with served("--paused", "--state", state) as daemon:
        assert daemon.get("connections/c")["state"] == "down"
        assert daemon.get("clock")["speed"] == 1


async def test_the_first_to_be_forced_keeps_the_backup_after_a_restart(tmp_path):
    async with api_of(example(preemption=False), state=tmp_path) as api:
        for command in ({"lockout": "c1"}, {"force": "c2"}, {"clear": "c1"}, {"force": "c1"}):
            await api.post("commands", command)
            await api.step("10min")
        before = await api.get("connections")
    async with api_of(example(preemption=False), state=tmp_path) as api:
        assert await api.get("connections") == before
        assert await api.states() == {"c1": "working", "c2": "backup"}


async def test_a_promise_made_live_is_guarded_after_a_restart(tmp_path):
    """Alone on its backup, `sold` is down 1.4e-5 of the time. With a rival, half as much again."""
    scenario = example(
        topology={"links": [{"id": name, "a": "A", "b": "B", "km": 1000} for name in "pqr"]},
        failures={},
        classes={"gold": {"priority": 0}, "silver": {"priority": 3, "availability": 0.999984}},
        groups=[],
        connections=[],
    )
    sold = {"id": "sold", "from": "A", "to": "B", "class": "silver", "protection": "auto"}
    rival = sold | {"id": "rival", "class": "gold", "protection": "shared", "route": ["r"]}

    async def spare_channels(folder, restart):
        async with api_of(scenario, state=folder) as api:
            await api.post("connections", sold, 201)
            await api.step("10min")
            if not restart:
                await api.post("connections", rival, 201)
        async with api_of(scenario, state=folder) as api:
            if restart:
                await api.post("connections", rival, 201)
            placed = api.server.daemon.experiment.emulation.layout.placements.values()
            return [one.backups[0].channels for one in placed]

    ours, theirs = await spare_channels(tmp_path / "restarted", restart=True)
    assert ours != theirs
    assert [ours, theirs] == await spare_channels(tmp_path / "unbroken", restart=False)


async def test_restarts_change_no_figure_of_an_experiment_left_alone(tmp_path):
    traffic = [{"erlangs": 3, "holding": "20d", "protection": "1+1"}]
    scenario = example("one-for-three", traffic=traffic)
    for _ in range(4):
        async with api_of(scenario, state=tmp_path) as api:
            await api.step("100d")
            restarted = outcomes(await api.get("report"))
    async with api_of(scenario) as api:
        await api.step("400d")
        unbroken = outcomes(await api.get("report"))
    assert restarted["faults"] > 100
    del restarted["messages_by_type"], unbroken["messages_by_type"]
    assert restarted == unbroken


@pytest.mark.parametrize("age", ["1d", pytest.param("60d", marks=pytest.mark.slow)])
async def test_connections_that_found_room_between_calls_are_still_there(tmp_path, age):
    scenario, folder = load_scenario(CASES / "lost-connection.yaml"), tmp_path / "state"

    async def lightpaths(api):
        lsps = (await api.get("nodes/A/lsps"))["lsps"]
        return {one["name"]: (one["out_link"], one["out_wavelength"]) for one in lsps}

    async with api_of(scenario, state=folder) as api:
        await api.step(age)
        accepted = []
        while len(accepted) < 5:
            body = {"id": f"n{len(accepted)}", "from": "A", "to": "B"}
            async with api.session.post(f"{api.server.url}/api/v1/connections", json=body) as got:
                accepted += [body["id"]] * (got.status == 201)
            await api.step("20min")
        killed, before = as_if_killed(folder), await lightpaths(api)
    async with api_of(scenario, state=killed) as api:
        assert await api.states() == dict.fromkeys(accepted, "working")
        assert await lightpaths(api) == before


@pytest.mark.parametrize("settled", [True, False])
async def test_a_manual_switch_keeps_the_backup_that_it_found(tmp_path, settled):
    scenario = replace(load_scenario(CASES / "manual-restart.yaml"), events=())
    async with api_of(scenario, state=tmp_path) as api:
        await api.fault(cut="b1", then="1d")
        await api.post("commands", {"manual": "c"})
        if settled:
            await api.step("1s")
    async with api_of(scenario, state=tmp_path) as api:
        if settled:
            await api.post("faults", {"repair": "b1"})
        await api.step("1h")
        connection = await api.get("connections/c")
    assert (connection["command"], connection["route"]) == ("manual", ["b2"])


@pytest.mark.parametrize("protection", ["1+1", "1:1", "shared", "reroute", "span"])
@pytest.mark.parametrize("revertive", [True, False])
async def test_a_connection_stays_on_its_backup_for_as_long(tmp_path, protection, revertive):
    links = [{"id": name, "a": "A", "b": "B", "km": 100} for name in "wb"]
    connection = {"id": "c", "route": ["w"], "protection": protection, "revertive": revertive}
    scenario = example(topology={"links": links}, groups=[], connections=[connection])
    async with api_of(scenario, state=tmp_path) as api:
        await api.fault(cut="w", for_="1min", then="3min")
    async with api_of(scenario, state=tmp_path) as api:
        await api.step("179s")  # It has waited to restore for 2 of its 5 minutes.
        assert await api.states() == {"c": "backup"}
        await api.step("2s")
        assert await api.states() == {"c": "working" if revertive else "backup"}
        assert (await api.get("report"))["connections"]["c"]["hits"] == 1


@pytest.mark.parametrize(("after", "noted"), [(None, False), ("1500us", True), ("5ms", False)])
async def test_a_stop_during_a_recovery_adds_nothing_to_it_or_is_noted(tmp_path, after, noted):
    async with api_of(example(), state=tmp_path) as api:
        await api.post("faults", {"cut": "w1"}, 201)
        if after:
            await api.step(after)
    async with api_of(example(), state=tmp_path) as api:
        assert (await api.states())["c1"] == "down"
        await api.step("1s")
        report = await api.get("report")
    # The Notify that left at 1 ms leaves again at 1.5 ms.
    down = report["connections"]["c1"]["down_seconds"]
    assert down == pytest.approx(0.0087 if noted else 0.0082, abs=1e-8)
    assert any("stopped 1 time during a recovery" in note for note in report["notes"]) == noted


async def test_another_release_changes_no_history(tmp_path, monkeypatch):
    async with api_of(example("one-for-three"), state=tmp_path) as api:
        await api.step("90d")
        before = await everything(api), await api.events()
    message = Timing.message
    monkeypatch.setattr(Timing, "message", lambda timing, km: 100 * message(timing, km))
    monkeypatch.setattr("random.Random.expovariate", lambda stream, rate: stream.random() / rate)
    monkeypatch.setattr(checkpoints, "RELEASE", "9.9")
    async with api_of(example("one-for-three"), state=tmp_path) as api:
        assert (await everything(api), await api.events()) == before
        await api.step("1d")
        assert any("9.9 from " in note for note in (await api.get("report"))["notes"])


async def test_times_too_large_for_a_float_or_64_bits_come_back_whole(tmp_path):
    async with api_of(example(), state=tmp_path) as api:
        await api.step("1e9y")
        await api.fault(cut="w1", for_="1s", then="5ms")
    async with api_of(example(), state=tmp_path) as api:
        await api.step("1s")
        down = (await api.get("report"))["connections"]["c1"]["down_seconds"]
    assert down == 0.0082


async def test_a_restart_emulates_nothing(tmp_path, monkeypatch):
    scenario = load_scenario(CASES / "slow-restart.yaml")
    async with api_of(scenario, state=tmp_path) as api:
        await api.step("6h")
        before = await everything(api)
    monkeypatch.delattr(Clock, "step")
    async with api_of(scenario, state=tmp_path) as api:
        assert await everything(api) == before


async def test_no_counter_that_was_scraped_falls_back(tmp_path):
    async def counters(api):
        lines = (await api.get("/metrics")).decode().splitlines()
        series = (line.rsplit(" ", 1) for line in lines if line.startswith("gmpls_"))
        return {name: float(value) for name, value in series if "_total" in name}

    scenario, folder = example("one-for-three"), tmp_path / "state"
    async with api_of(scenario, state=folder, speed=1e6, paused=False) as api:
        while (scraped := await counters(api))["gmpls_faults_total"] < 3:
            pass
        killed = as_if_killed(folder)
    async with api_of(scenario, state=killed) as api:
        now = await counters(api)
    assert all(now[name] >= value for name, value in scraped.items())


async def test_a_read_during_a_write_waits_for_that_one_alone(tmp_path):
    begun, allowed, write = threading.Event(), threading.Event(), Store.write

    def held(store, rows, **options):
        begun.set()
        allowed.wait()
        write(store, rows, **options)

    scenario, folder = example("one-for-three"), tmp_path / "state"
    async with api_of(scenario, state=folder, speed=1e6, paused=False) as api:
        daemon, start = api.server.daemon, api.server.daemon.now
        while daemon.now == start:
            await asyncio.sleep(0.01)
        with patch.object(Store, "write", autospec=True, side_effect=held) as writes:
            first = asyncio.create_task(daemon.save())
            await asyncio.to_thread(begun.wait)
            await asyncio.sleep(0.1)  # The pacer is next in line, and will move the clock.
            seen, second = daemon.clock()["seconds"], asyncio.create_task(daemon.save())
            await asyncio.sleep(0.01)
            answered_early = second.done()
            allowed.set()
            await asyncio.gather(first, second)
        assert (answered_early, writes.call_count) == (False, 1)
        killed = as_if_killed(folder)
    async with api_of(scenario, state=killed) as api:
        assert (await api.get("clock"))["seconds"] >= seen


@contextmanager
def room_for_one_write():
    write, writes = Store.write, count()

    def write_once(store, rows, **options):
        if next(writes):
            raise StorageError("cannot write it: database or disk is full")
        write(store, rows, **options)

    with patch.object(Store, "write", write_once):
        yield


async def test_a_refusal_that_found_no_room_is_a_refusal_again(tmp_path):
    scenario, folder = example(), tmp_path / "state"
    late = {"id": "late", "from": "A", "to": "B", "protection": "span"}
    async with api_of(scenario, state=folder) as api:
        with room_for_one_write():
            await api.post("connections", late, 507)
        killed = as_if_killed(folder)
    async with api_of(scenario, state=killed) as api:
        assert list(await api.states()) == ["c1", "c2"]


async def test_a_change_whose_outcome_found_no_room_is_made_again(tmp_path):
    folder = tmp_path / "state"
    async with api_of(example(), state=folder) as api:
        await api.step("1min")
        with room_for_one_write():
            await api.post("commands", {"manual": "c2"})
        killed = as_if_killed(folder)
    async with api_of(example(), state=killed) as api:
        await api.step("1s")
        connection = await api.get("connections/c2")
        assert (await api.get("scenario")).count(b"manual: c2") == 1
    assert (connection["command"], connection["state"]) == ("manual", "backup")


@pytest.mark.parametrize(("made", "then"), [("memory", "udp"), ("udp", "memory")])
async def test_another_transport_is_named_as_the_cause(tmp_path, made, then):
    async with api_of(example(), transport=made, state=tmp_path):
        pass
    before = (tmp_path / FILE_NAME).read_bytes()
    for scenario, cause in (example(), f"--transport {made}"), (example(seed=9), r"\(see seed"):
        with pytest.raises(StorageError, match=cause):
            async with api_of(scenario, transport=then, state=tmp_path):
                pass
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [before]


@pytest.mark.slow
@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGKILL])
def test_agents_in_processes_get_their_state_back(tmp_path, stop):
    flags = CASES / "manual-restart.yaml", "--agents", "--paused", "--state", tmp_path
    with served(*flags) as daemon:
        daemon.post("faults", {"cut": "b1"})
        daemon.post("clock/step", {"by": "1s"})
        daemon.post("commands", {"manual": "c"})
        daemon.post("clock/step", {"by": "1s"})
        before = daemon.get("connections/c"), daemon.get("nodes/B/lsps")
        daemon.stop(stop)
    with served(*flags) as daemon:
        daemon.post("clock/step", {"by": "10s"})
        assert (daemon.get("connections/c"), daemon.get("nodes/B/lsps")) == before
    assert before[0]["route"] == ["b2"]


@pytest.mark.slow
def test_a_full_disk_refuses_changes_and_loses_none(tmp_path):
    with namespace("--mount") as host:
        host.run("mount", "-t", "tmpfs", "-o", "size=256k", "tmpfs", tmp_path)
        filler = Path(f"/proc/{host.pid}/root{tmp_path}/filler")
        with served(PREEMPTION, "--state", tmp_path, "--paused", prefix=host.prefix) as daemon:
            daemon.post("faults", {"cut": "w1"})
            with pytest.raises(OSError, match="No space"):
                filler.write_bytes(bytes(2**20))
            with pytest.raises(ApiError, match="disk is full") as caught:
                daemon.post("faults", {"cut": "w2"})
            assert caught.value.status == 507
            with pytest.raises(ApiError, match="disk is full"):
                daemon.get("/healthz")
            filler.unlink()
            daemon.post("faults", {"cut": "b1"})
            assert daemon.get("/healthz") == {"status": "ok"}
        with served(PREEMPTION, "--state", tmp_path, prefix=host.prefix) as daemon:
            cut = [fault["event"]["cut"] for fault in daemon.get("faults")["faults"]]
    assert cut == ["link:w1", "link:b1"]
