"""A failure-injection experiment as tests: `pytest examples/test_failure_injection.py`.

Each test runs twice, in this process and against a daemon that the file starts. To use a testbed
of your own instead, give its address to `gmplsd.connect`.
"""

import json
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

import pytest

import gmplsd

# Gold and silver share the one backup, b1.
SCENARIO = {
    "topology": {
        "default_km": 200,
        "links": [{"id": link, "a": "A", "b": "B"} for link in ("w1", "w2", "b1")],
    },
    "failures": {"random": False},
    "classes": {"gold": {"priority": 0, "recovery_limit": "50ms"}, "silver": {"priority": 3}},
    "groups": [{"id": "g", "backups": [["b1"]], "wait_to_restore": "5min"}],
    "connections": [
        {"id": "c1", "class": "gold", "group": "g", "route": ["w1"]},
        {"id": "c2", "class": "silver", "group": "g", "route": ["w2"]},
    ],
}


@pytest.fixture(scope="module")
def daemon_url(tmp_path_factory: pytest.TempPathFactory) -> Iterator[str]:
    """A daemon on a free port, with its clock paused."""
    file = tmp_path_factory.mktemp("daemon") / "scenario.json"
    file.write_text(json.dumps(SCENARIO))
    program = Path(sys.executable).with_name("gmplsd")
    command = [str(program), "serve", str(file), "--paused", "--listen", "127.0.0.1:0"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as daemon:
        try:
            log = map(json.loads, daemon.stderr or ())
            yield next(line["url"] for line in log if line["event"] == "serving")
        finally:
            daemon.terminate()


@pytest.fixture(params=["in process", "daemon"])
def lab(request: pytest.FixtureRequest) -> Iterator[gmplsd.Lab]:
    if request.param == "in process":
        with gmplsd.emulate(SCENARIO) as emulated:
            yield emulated
    else:
        with gmplsd.connect(request.getfixturevalue("daemon_url")) as live:
            live.reset()
            yield live


def test_gold_takes_the_backup_from_silver_within_its_limit(lab: gmplsd.Lab) -> None:
    lab.cut("w2")
    lab.advance("1s")
    assert lab.connection("c2").route == ("b1",)

    lab.cut("w1")
    lab.advance("50ms")
    assert lab.connection("c1").state == "backup"
    assert lab.connection("c2").state == "down"

    report = lab.report()
    assert report.connections["c2"].preempted == 1
    assert report.classes["gold"].late == 0
    assert report.misconnections == 0


def test_a_connection_waits_before_it_reverts(lab: gmplsd.Lab) -> None:
    lab.cut("w1", lasting="1h")
    lab.advance("1h 4min")
    assert lab.connection("c1").state == "backup"
    lab.advance("2min")
    assert lab.connection("c1").state == "working"
    assert "reverted" in [event.kind for event in lab.events("c1")]


def test_a_dead_controller_keeps_the_light_but_misses_the_limit(lab: gmplsd.Lab) -> None:
    lab.crash("A")
    lab.advance("1min")
    assert lab.connection("c1").state == "working"

    lab.cut("w1")
    lab.advance("1s")
    assert lab.connection("c1").state == "down"

    lab.restart("A")
    lab.advance("5min")
    assert lab.connection("c1").state == "backup"
    assert lab.report().failures() == ["class gold missed its recovery limit"]
