"""What a daemon still knows after a stop, a kill or a full disk."""

import asyncio
import multiprocessing
import threading
from contextlib import contextmanager
from dataclasses import replace
from itertools import count
from pathlib import Path
from random import Random

import pytest

from gmplsd.daemon.http.client import ApiError, Client
from gmplsd.daemon.live import checkpoint
from gmplsd.daemon.live.logs import configure_logs
from gmplsd.daemon.provision import provision
from tests.daemon.live.meddling import meddle
from tests.daemon.namespaces import namespace
from tests.daemon.serving import PREEMPTION, api_of, example, outcomes, served, started


async def everything(api):
    paths = ("clock", "connections", "faults", "commands", "topology")
    return [outcomes(await api.get("report"))] + [await api.get(path) for path in paths]


async def test_a_short_experiment_comes_back_exactly(tmp_path):
    scenario = example("own-topology")
    async with api_of(scenario, state=tmp_path) as api:
        await meddle(api, 3, 25)
        await api.call("PATCH", "clock", {"speed": 7})
        before = await everything(api), await api.get("scenario"), await api.get("capture")
    async with api_of(scenario, state=tmp_path, paused=None) as api:
        assert (
            await everything(api),
            await api.get("scenario"),
            await api.get("capture"),
        ) == before
        await api.post("reset")
    async with api_of(scenario, state=tmp_path) as api:
        assert (await api.get("report"))["faults"] == 0


async def test_a_long_experiment_goes_on_from_its_checkpoint(tmp_path, monkeypatch):
    monkeypatch.setattr(checkpoint, "MAX_REPLAYED_STEPS", 0)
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
        assert (await api.get("scenario")).startswith(b"# The daemon resumed from a checkpoint")
        await api.delete(f"faults/{crash}")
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


async def test_the_first_to_be_forced_keeps_the_backup_after_a_restart(tmp_path, monkeypatch):
    monkeypatch.setattr(checkpoint, "MAX_REPLAYED_STEPS", 0)
    async with api_of(example(preemption=False), state=tmp_path) as api:
        for command in ({"lockout": "c1"}, {"force": "c2"}, {"clear": "c1"}, {"force": "c1"}):
            await api.post("commands", command)
            await api.step("10min")
        before = await api.get("connections")
    async with api_of(example(preemption=False), state=tmp_path) as api:
        assert await api.get("connections") == before
        assert await api.states() == {"c1": "working", "c2": "backup"}


async def test_a_promise_made_live_is_guarded_after_a_restart(tmp_path, monkeypatch):
    """Alone on its backup, `sold` is down 1.4e-5 of the time. With a rival, half as much again."""
    monkeypatch.setattr(checkpoint, "MAX_REPLAYED_STEPS", 0)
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


async def test_a_restart_does_not_repeat_the_same_failures(tmp_path, monkeypatch):
    monkeypatch.setattr(checkpoint, "MAX_REPLAYED_STEPS", 0)
    cuts = []
    for _ in range(2):
        async with api_of(example("one-for-three"), state=tmp_path) as api:
            await api.step("2y")
            cuts.append([e["subject"] for e in await api.events() if e["event"] == "cut"])
            report = await api.get("report")
    assert cuts[0][:8] != cuts[1][:8]
    assert report["faults"] == sum(map(len, cuts))


def serve_until_killed(folder, replayed_steps, telephone):
    async def serve():
        options = {"state": folder, "checkpoint_seconds": 0.05, "speed": 1e5, "paused": False}
        async with api_of(example(), **options) as api:
            telephone.send(api.server.url)
            await asyncio.Event().wait()

    checkpoint.MAX_REPLAYED_STEPS = replayed_steps
    configure_logs("warning")
    asyncio.run(serve())


@contextmanager
def forked_daemon(folder, replayed_steps):
    """A client, and its daemon's process. Forking spares each life the time of its imports."""
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload([__name__, "gmplsd.daemon.http.server"])
    ours, theirs = context.Pipe()
    process = context.Process(target=serve_until_killed, args=(folder, replayed_steps, theirs))
    with theirs:
        process.start()
    try:
        with ours:
            yield Client(ours.recv()), process
    finally:
        process.kill()
        process.join()


@pytest.mark.slow
def test_twenty_kills_lose_no_acknowledged_change(tmp_path):
    """The first ten restarts replay the journal, and the others start from a checkpoint."""
    random, serials = Random(1), count()
    kept, gone, acknowledged, emulated = set(), set(), 0, 0
    for life in range(21):
        with forked_daemon(tmp_path, 10**9 if life <= 10 else 0) as (daemon, process):
            there = {f"connections/{c['id']}" for c in daemon.get("connections")["connections"]}
            there |= {f"faults/{fault['id']}" for fault in daemon.get("faults")["faults"]}
            assert kept <= there
            assert not gone & there
            assert daemon.get("clock")["seconds"] >= emulated
            if life == 20:
                assert daemon.download("scenario").startswith(b"# The daemon resumed")
                break
            killer = threading.Timer(random.uniform(0.02, 0.4), process.kill)
            killer.start()
            with pytest.raises(ApiError, match="no daemon answers"):
                for serial in serials:
                    if len(kept) > 20:
                        kept.remove(path := random.choice(sorted(kept)))
                        daemon.call("DELETE", path)
                        gone.add(path)
                    elif random.random() < 0.5:
                        fault = daemon.post("faults", {"cut": random.choice(["w1", "w2", "b1"])})
                        kept.add(f"faults/{fault['id']}")
                        emulated = fault["seconds"]
                    else:
                        daemon.post("connections", {"id": f"n{serial}", "from": "A", "to": "B"})
                        kept.add(f"connections/n{serial}")
                    acknowledged += 1
            killer.join()
    assert acknowledged > 40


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
