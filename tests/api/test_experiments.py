"""load, run, predict, drill and sweep, as a program calls them."""

import asyncio
import json
import math
import signal
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import numpy as np
import pytest

import gmplsd
from gmplsd.daemon.scenario import read_document
from gmplsd.topology.timing import DAY, HOUR
from tests.support import ROOT, SCENARIOS, gmplsd_json

GROUP = SCENARIOS / "one-for-three.yaml"
STORY = ROOT / "examples/preemption.yaml"


def timeless(document):
    return document | {"wall_seconds": None}


@pytest.mark.parametrize("name", ["run", "predict", "drill"])
def test_a_result_is_the_commands_document_from_any_kind_of_source(name):
    printed = timeless(gmplsd_json(name, STORY))
    for source in (STORY, str(STORY), read_document(STORY), gmplsd.load(STORY)):
        assert timeless(getattr(gmplsd, name)(source).to_dict()) == printed


def test_python_values_mean_what_a_files_do(tmp_path):
    (tmp_path / "net.csv").write_text("a,b,km\nA,B,10\nB,C,20\nA,C,50\n")
    written = {
        "seed": 7,
        "duration": "2d",
        "topology": str(tmp_path / "net.csv"),
        "failures": {"fit_per_km": 1.5},
        "connections": [{"id": "c", "from": "A", "to": "C", "route": ["A-B", "B-C"]}],
    }
    natural = written | {
        "seed": np.int64(7),
        "duration": timedelta(days=2),
        "topology": tmp_path / "net.csv",
        "failures": {"fit_per_km": np.float32(1.5)},
        "connections": (one | {"route": np.array(one["route"])} for one in written["connections"]),
    }
    assert gmplsd.load(natural) == gmplsd.load(written)


def test_changes_leave_the_source_alone():
    document = read_document(GROUP)
    loaded = gmplsd.load(document)
    for source in (document, loaded, replace(loaded, seed=loaded.seed)):
        changed = gmplsd.load(source, {"topology.links.*.mttr": "3h", "duration": "1d"})
        assert {link.mttr for link in changed.network.links.values()} == {3 * HOUR}
        assert changed.duration == DAY
    assert document == read_document(GROUP)
    assert gmplsd.load(loaded, {"seed": loaded.seed}) == loaded


def test_a_loaded_scenario_keeps_its_folder_and_its_demands(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("net.csv").write_text("a,b,km\nA,B,10\nB,C,20\nA,C,50\n")
    Path("lab.yaml").write_text("topology: net.csv\ndemands: [{pairs: all}]\n")
    scenario = gmplsd.load("lab.yaml")
    assert repr(scenario) == "<Scenario: 3 nodes, 3 links, 3 connections>"
    monkeypatch.chdir(ROOT)
    changed = gmplsd.load(scenario, {"demands[0].protection": "1+1"})
    assert {one.protection for one in changed.services.connections} == {"1+1"}


def test_a_recording_never_replaces_the_scenario(tmp_path):
    (file := tmp_path / "lab.yaml").write_bytes(STORY.read_bytes())
    for source in (file, gmplsd.load(file)):
        with pytest.raises(gmplsd.InputError, match="would overwrite the scenario"):
            gmplsd.run(source, events=file)
    assert file.read_bytes() == STORY.read_bytes()
    gmplsd.run(file, events=tmp_path / "events", pcap=str(tmp_path / "pcap"))
    assert b'"preempted"' in (tmp_path / "events").read_bytes()
    assert (tmp_path / "pcap").stat().st_size


def endless():
    data = {}
    data["topology"] = data
    return data


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: gmplsd.load(5), "a scenario is a path"),
        (lambda: gmplsd.load(endless()), "nested deeper"),
        (lambda: gmplsd.load("no-such.yaml"), "no-such.yaml"),
        (lambda: gmplsd.load(GROUP, {"classes.glod.priority": 1}), "`changes` classes.glod.*gold"),
        (lambda: gmplsd.run(GROUP, duration=5), "`duration`: .*needs a unit"),
        (lambda: gmplsd.run(GROUP, duration=timedelta(days=-1)), "`duration`: .*negative"),
        (lambda: gmplsd.run(GROUP, precision=5), "`precision`: "),
        (lambda: gmplsd.run(GROUP, precision=0), "`precision`: "),
        (lambda: gmplsd.run(GROUP, time_limit=0), "`time_limit`: "),
        (lambda: gmplsd.run(GROUP, jobs=0), "`jobs`: "),
        (lambda: gmplsd.run(GROUP, seed=-1), "`seed`: "),
        (lambda: gmplsd.run(GROUP, jobs=2, pcap="unwritten"), "one timeline"),
        (lambda: gmplsd.sweep(GROUP, {"failures.mttr": []}), "`vary`: .*no values"),
        (lambda: gmplsd.sweep(GROUP, {"failures.mttr": ["1h", "1h"]}), "twice"),
        (lambda: gmplsd.sweep(GROUP, seeds=[]), "`seeds`: "),
        (lambda: gmplsd.sweep(GROUP, seeds=5), "`seeds`: 5 is not a list"),
        (lambda: gmplsd.sweep(GROUP, seeds=range(10**12)), "limit"),
    ],
)
def test_a_bad_argument_is_named(call, cause):
    with pytest.raises(gmplsd.InputError, match=cause):
        call()


def test_the_demo_is_sampled_unless_it_is_given_a_duration(monkeypatch):
    def refuse(scenario, precision, *_):
        raise LookupError(precision)

    monkeypatch.setattr("gmplsd.daemon.experiments.run.Run", refuse)
    for source, options, precision in [
        (gmplsd.load("demo"), {}, 0.07),
        ("demo", {"duration": "1y"}, None),
        (gmplsd.load("demo", {"duration": "1y"}), {}, None),
    ]:
        with pytest.raises(LookupError) as raised:
            gmplsd.run(source, **options)
        assert raised.value.args == (precision,)


def everything():
    report = gmplsd.run(GROUP, duration="200y", jobs=2, precision="40%")
    swept = gmplsd.sweep(GROUP, {"failures.mttr": "4h,8h"}, duration="30d", time_limit=math.inf)
    with gmplsd.emulate(STORY) as lab:
        lab.advance("6h")
        return report, gmplsd.predict(GROUP), gmplsd.drill(GROUP), swept, lab.report()


@pytest.mark.slow
async def test_in_a_running_loop_nothing_prints_handles_a_signal_or_is_left(
    capfd, monkeypatch, tmp_path
):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(signal, "signal", lambda *_: pytest.fail("a handler was installed"))
    assert asyncio.get_running_loop().is_running()
    for result in everything():
        assert json.dumps(result.to_dict(), allow_nan=False)
        assert "<table" in result._repr_html_()
        assert len(result.to_dataframe())
    monkeypatch.undo()
    assert (capfd.readouterr(), [*tmp_path.iterdir()]) == (("", ""), [])


def test_threads_get_the_same_figures():
    def run(_):
        return timeless(gmplsd.run(GROUP, duration="1y").to_dict())

    with ThreadPoolExecutor(2) as pool:
        assert [*pool.map(run, range(2))] == [run(0)] * 2


def test_progress_is_shown_when_it_is_asked_for(capsys):
    gmplsd.run(STORY, precision=0.1, progress=True)
    assert "has no effect" in capsys.readouterr().err
