"""`serve` and `run` are one emulation: the same input gives the same figures, to the nanosecond."""

import pytest

from gmplsd.daemon.emulation import Emulation
from gmplsd.daemon.scenario import build_scenario, load_scenario
from gmplsd.metrics.prediction import Forecast
from gmplsd.topology.documents import parse_document
from tests.daemon.experiments.reports import report_on
from tests.daemon.live.meddling import meddle
from tests.daemon.serving import api_of, example, outcomes
from tests.support import ROOT


async def assert_replays(api):
    scenario = build_scenario(parse_document((await api.get("scenario")).decode()).data)
    replay = Emulation(scenario)
    replay.run_until(scenario.duration)
    live = report_on(api.server.daemon.experiment.emulation, Forecast())
    assert live["faults"] > 0
    assert outcomes(report_on(replay, Forecast())) == outcomes(live)


@pytest.mark.parametrize(
    ("name", "length"),
    [
        ("preemption", "6h"),
        ("one-for-three", "2y"),
        ("controller-crash", "6h"),
        ("control-channel", "6h"),
        ("germany50-groups", "60d"),
    ],
)
async def test_a_scenario_left_alone(name, length):
    async with api_of(load_scenario(ROOT / f"examples/{name}.yaml")) as api:
        await api.step(length)
        await assert_replays(api)


@pytest.mark.parametrize(
    ("name", "seed", "transport"), [("preemption", 1, "udp"), ("own-topology", 2, "memory")]
)
async def test_an_experiment_by_hand(name, seed, transport):
    async with api_of(example(name), transport=transport) as api:
        await meddle(api, seed, 30)
        await assert_replays(api)


async def test_changes_made_while_the_clock_runs():
    async with api_of(example("one-for-three"), paused=False, speed=1e7) as api:
        link = next(iter(api.server.scenario.network.links))
        for _ in range(10):
            fault = await api.post("faults", {"cut": link}, 201)
            await api.delete(f"faults/{fault['id']}")
        await api.call("PATCH", "clock", {"paused": True})
        await assert_replays(api)


async def test_a_connection_with_no_class_joins_a_shared_mesh():
    demands = [{"pairs": "all", "classes": ["gold", "silver"], "protection": "shared"}]
    ring = [{"id": a + b, "a": a, "b": b, "km": 100} for a, b in ("AB", "BC", "CD", "DA")]
    async with api_of(example("shared-mesh", topology={"links": ring}, demands=demands)) as api:
        await api.post(
            "connections", {"id": "n", "from": "C", "to": "D", "protection": "shared"}, 201
        )
        await api.step("1s")
        for link in ("CD", "AB", "BC"):
            await api.fault(cut=link, for_="1min", then="10min")
        await assert_replays(api)


async def test_a_script_that_a_change_made_void_still_loads():
    script = [{"at": "1h", "force": "c2"}, {"at": "2h", "cut": "w1", "for": "1h"}]
    async with api_of(example(events=script)) as api:
        await api.delete("connections/c2")
        await api.step("150min")
        await api.delete("faults/1")
        await api.step("1h")
        await assert_replays(api)
