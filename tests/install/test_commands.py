"""Every command once, as far as each library that it uses. docs/testing.md says where this runs."""

import re
import shutil
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple
from urllib.request import urlopen

import pytest

from tests.daemon.serving import PREEMPTION, eventually, served, started
from tests.install.terminal import on_terminal
from tests.support import ROOT, SCENARIOS, command_tree
from tests.topology.formats.samples import DATA, GNPY_SHEETS, KML, xls, xlsx


class Step(NamedTuple):
    """A command line, a pattern for what it prints, and the files that it writes."""

    line: str
    prints: str = ""
    writes: str = ""
    status: int = 0


MARKS = {
    ".csv": b",",
    ".html": b"data:image/",
    ".jsonl": b'"event"',
    ".pcapng": b"\n\r\r\n",
    ".pdf": b"%PDF",
    ".png": b"\x89PNG",
    ".svg": b"<svg",
    ".yaml": b"topology:",
}
BRIDGE = """
topology: {nodes: [{id: A, lon: 0, lat: 50}, {id: B, lon: 5, lat: 50}], links: [{a: A, b: B}]}
classes: {gold: {availability: 99.99%}}
connections: [{id: c1, from: A, to: B, class: gold}]
"""
GOLD = r"2\.10e-3"
"""The unavailability of gold in one-for-three.yaml, by Fawaz et al."""

SESSIONS = {
    "usage": [
        Step("--help", "reproduce"),
        Step("serve --help", "--paused / --running"),
        Step("run", "Missing argument", status=2),
        Step("run trap.yaml --jobs 0", "Invalid value for '--jobs'", status=2),
        Step("schema", '"wait_to_restore"'),
    ],
    "demo": [Step("run demo --strict", "agrees")],
    "run": [
        Step(
            "run one-for-three.yaml --duration 2y --pcap a.pcapng --events a.jsonl --html a.html",
            GOLD,
            "a.pcapng a.jsonl a.html",
        ),
        Step("decode a.pcapng --connection c1 --ladder", "Resv"),
        Step("run five-nines.yaml --precision 30% --jobs 2", "precision was reached"),
    ],
    "analysis": [
        Step("predict one-for-three.yaml", GOLD),
        Step("predict misspelt.yaml", "did you mean 'duration'", status=2),
        Step("drill trap.yaml --depth 2", r"1\.000000 +0\.600000"),
        Step("route trap.yaml S T --disjoint srlg", "(?s)sa, at.*sb1, bt"),
        Step("size --working 3 --mttf 250h --blocking 1%", "at least 2"),
        Step("plan polska-spans.json --json", '"cost": 21469'),
        Step("plan polska-spans.json --method sfpp", r"0\.66927"),
    ],
    "design": [
        Step("explain one-for-three.yaml c1 --draw a.svg", r"99\.79%", "a.svg"),
        Step("improve bridge.yaml --out a.yaml --strict", "new fibre", "a.yaml"),
    ],
    "topologies": [
        Step("topology sndlib/polska --draw a.png --yaml a.yaml", r"3,386\.3 km", "a.png a.yaml"),
        Step("topology gnpy.xlsx --draw a.svg", r"130\.0 km", "a.svg"),
        Step("topology gnpy.xls --draw a.pdf", r"130\.0 km", "a.pdf"),
        Step("topology map.kml", r"154\.7 km"),
        Step("topology unread-attributes.graphml", r"152\.4 km"),
        Step("topology cp1251.csv --encoding cp1251 --links", r"40\.0 km"),
        Step("topology cut-short.kml", "line 1", status=2),
    ],
    "sweep": [
        Step(
            "sweep one-for-three.yaml --vary preemption=true,false --seeds 1..2 --duration 1y"
            " --jobs 2",
            GOLD,
            "sweep/summary.csv sweep/unavailability.png",
        )
    ],
    "reproduce": [
        Step(
            "reproduce --quick disruptions heuristics",
            "agrees",
            "reproduced/disruptions.png reproduced/heuristics.csv",
        )
    ],
}

SERVE = "serve trap.yaml --listen 127.0.0.1:0"
AGENT = "agent A"
CONTROL = [
    Step("ctl speed 60", "speed 60"),
    Step("ctl resume", "running"),
    Step("ctl pause", "paused"),
    Step("ctl reset", "paused"),
    Step("ctl step 1s", r"1\.0\d+ s"),
    Step("ctl cut w1", "fault 1 "),
    Step("ctl step 1s"),
    Step("ctl connections", "c1 .*backup"),
    Step("ctl wait c1 backup --time-limit 5s", "c1 .*backup"),
    Step("ctl topology", "w1 .*down"),
    Step("ctl faults", "cut: link:w1"),
    Step("ctl episodes c1", "Notify"),
    Step("ctl events", "c1"),
    Step("ctl lsps A", "protecting"),
    Step("ctl database A", "free wavelengths"),
    Step("ctl report", "gold"),
    Step("ctl repair w1"),
    Step('ctl inject {"cut":"w2"}', "fault 2 "),
    Step("ctl end 2"),
    Step("ctl crash B", "crash: B"),
    Step("ctl restart B"),
    Step("ctl agents", r"B\W+daemon"),
    Step("ctl step 10min"),
    Step("ctl disconnect c2"),
    Step("ctl connect c3 --group g --route w2", "c3"),
    Step("ctl manual c1", r"c1\W+manual"),
    Step("ctl force c1", r"c1\W+force"),
    Step("ctl clear c1", "No commands"),
    Step("ctl lockout c1", r"c1\W+lockout"),
    Step("ctl save saved.yaml", writes="saved.yaml"),
    Step("ctl capture live.pcapng", writes="live.pcapng"),
]
AFTER_RESTART = [Step("ctl commands", r"c1\W+lockout"), Step("ctl clock", r"602\.0\d+ s, paused")]


def test_no_command_is_left_out():
    steps = [step for steps in (*SESSIONS.values(), CONTROL, AFTER_RESTART) for step in steps]
    lines = [tuple(line.split()) for line in (SERVE, AGENT, *(step.line for step in steps))]
    used = {line[:end] for line in lines if "--help" not in line for end in range(len(line) + 1)}
    assert set(command_tree()) - used == set()


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The working folder, with every input that a step names."""
    monkeypatch.chdir(tmp_path)
    for source in (*SCENARIOS.iterdir(), *DATA.iterdir(), ROOT / "examples/five-nines.yaml"):
        shutil.copy(source, tmp_path)
    Path("gnpy.xls").write_bytes(xls(GNPY_SHEETS))
    Path("gnpy.xlsx").write_bytes(xlsx(GNPY_SHEETS))
    Path("bridge.yaml").write_text(BRIDGE)
    Path("map.kml").write_text(KML)
    Path("cut-short.kml").write_text("<kml>")
    Path("misspelt.yaml").write_text("topology: trap.yaml\nduraton: 1y\n")
    return tmp_path


def take(*steps):
    for step in steps:
        printed = on_terminal(step.line, step.status)
        assert re.search(step.prints, printed), f"{step.line}\n{printed}"
        for file in map(Path, step.writes.split()):
            assert MARKS[file.suffix] in file.read_bytes(), step.line


def fetch(daemon, path):
    with urlopen(daemon.url + path) as response:
        return response.read().decode()


@pytest.mark.slow
@pytest.mark.parametrize("session", SESSIONS)
def test_a_session(folder, session):
    take(*SESSIONS[session])


@pytest.mark.slow
def test_a_daemon_is_controlled_and_keeps_its_state(folder, monkeypatch):
    with served(PREEMPTION, "--paused", "--state", "state") as daemon:
        monkeypatch.setenv("GMPLSD_URL", daemon.url)
        take(*CONTROL)
        assert daemon.stop() == 0
    with served("--state", "state") as daemon:
        monkeypatch.setenv("GMPLSD_URL", daemon.url)
        take(*AFTER_RESTART)


@pytest.mark.slow
def test_a_daemon_logs_to_a_terminal(folder):
    assert re.search("(?s)serving.*stopped", on_terminal(SERVE, stop_at="serving"))


@pytest.mark.slow
def test_a_daemon_has_its_page_metrics_and_predictions():
    """Its 66 connections are enough to be predicted in another process."""
    with served(SCENARIOS / "polska-spans.json", "--paused") as daemon:
        assert "<html" in fetch(daemon, "/")
        assert "gmpls_link_up{" in fetch(daemon, "/metrics")
        assert "/healthz" in daemon.get("openapi.json")["paths"]
        assert len(daemon.get("topology")["nodes"]) == 12

        def is_predicted():
            assert daemon.logs("prediction_failed") == []
            return daemon.get("report")["classes"]["default"]["unavailability"]["predicted"]

        eventually(is_predicted)


@pytest.mark.slow
@pytest.mark.parametrize("flag", ["--transport=udp", "--agents"])
def test_agents_recover_a_connection(flag):
    with served(PREEMPTION, flag, "--paused") as daemon, ExitStack() as stack:
        if flag != "--agents":
            stack.enter_context(started(*AGENT.split(), "--url", daemon.url))
            daemon.await_log("restarted")
        daemon.post("clock/step", {"by": "6h"})
        eventually(lambda: not daemon.get("clock")["stepping"])
        assert daemon.get("agents")["agents"][0]["attached"]
        assert daemon.get("report")["connections"]["c2"]["preempted"] == 1
        assert daemon.stop() == 0
