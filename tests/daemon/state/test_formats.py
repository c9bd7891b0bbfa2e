"""Stored folders of each format. Those of format 1 are ones that it served badly."""

import json
import shutil
from contextlib import closing
from pathlib import Path

import pytest

from gmplsd.daemon.scenario import build_scenario
from gmplsd.daemon.state.store import FORMAT_VERSION, Store, stored_scenario
from tests.daemon.serving import api_of
from tests.support import ROOT

HERE = Path(__file__).parent


def opened(source, tmp_path):
    folder = tmp_path / "state"
    if not folder.exists():
        shutil.copytree(source, folder)
    return api_of(build_scenario(stored_scenario(folder)), state=folder)


@pytest.mark.parametrize("source", sorted(HERE.glob("format*/*")), ids=lambda path: path.name)
async def test_a_folder_opens_with_what_its_daemon_last_said(tmp_path, source):
    said = json.loads((source / "said.json").read_text())
    for again in (False, True):
        async with opened(source, tmp_path) as api:
            assert {path: await api.get(path) for path in said} == said
            if again:
                await api.step("2h")
                assert await api.metric("gmpls_misconnections_total") == 0
    with closing(Store(tmp_path / "state", None)) as store:
        assert (store.version, store.get("checkpoint")) == (FORMAT_VERSION, None)


@pytest.mark.parametrize(
    ("source", "grows"),
    [
        (HERE / "format1/killed", lambda report: report["classes"]["default"]["setup_requests"]),
        (ROOT / "tests/released/f75dfc5/state-old", lambda report: report["faults"]),
    ],
    ids=["traffic", "failures"],
)
async def test_chance_goes_on_after_a_migration(tmp_path, source, grows):
    async with opened(source, tmp_path) as api:
        before = grows(await api.get("report"))
        await api.step("1d" if source.name == "killed" else "1y")
        report = await api.get("report")
    # 192 calls a day; 4 links that each fail 34 times a year
    assert 100 < grows(report) - before < 250
    assert report["misconnections"] == 0


async def test_the_past_stays_though_this_release_draws_other_failures(tmp_path, monkeypatch):
    released = ROOT / "tests/released/f75dfc5"
    said = json.loads((released / "state-young.json").read_text())
    monkeypatch.setattr("random.Random.expovariate", lambda stream, rate: stream.random() / rate)
    async with opened(released / "state-young", tmp_path) as api:
        assert await api.get("connections") == said["connections"]
        assert await api.get("faults") == said["faults"]
        report = await api.get("report")
    for key in ("faults", "messages"):
        assert report[key] == said["report"][key]
    for name, figures in said["report"]["connections"].items():
        assert report["connections"][name]["down_seconds"] == figures["down_seconds"]
