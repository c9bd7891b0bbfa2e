"""`gmplsd run` and `gmplsd predict`, as a user runs them."""

import json
import os
import pty
import signal
import subprocess
from collections import Counter
from contextlib import suppress

import pytest
from typer.testing import CliRunner

from gmplsd.daemon.cli import app
from gmplsd.topology.errors import InputError
from tests.daemon.experiments.scenarios import timeless
from tests.support import GMPLSD, ROOT, gmplsd, gmplsd_json, tool

GROUP = ROOT / "examples/one-for-three.yaml"
FIVE_NINES = ROOT / "examples/five-nines.yaml"
STORY = ROOT / "examples/preemption.yaml"


def invoke(*arguments):
    return CliRunner().invoke(app, [*map(str, arguments)], catch_exceptions=False)


@pytest.mark.slow
def test_the_same_seed_gives_the_same_report_in_two_processes():
    def report(seed, hashing):
        arguments = "run", ROOT / "examples/shared-mesh.yaml", "--duration", "3y", "--seed", seed
        return timeless(gmplsd_json(*arguments, env=os.environ | {"PYTHONHASHSEED": hashing}))

    first = report(7, "1")
    assert json.dumps(first) == json.dumps(report(7, "2"))
    assert first["seed"] == 7
    assert first["faults"] > 0


@pytest.mark.slow
def test_the_demo_agrees_with_theory_and_keeps_its_promises():
    result = invoke("run", "demo", "--strict")
    lines = result.stdout.splitlines()
    assert result.exit_code == 0
    assert lines[0] == "M:N groups on germany50"
    assert lines[1].endswith("the precision was reached")
    assert "measured 95% interval predicted verdict" in " ".join(lines[5].split())
    figures = [line for line in lines if line.startswith(" ") and not line.startswith("  ")]
    assert [line.split()[-2] for line in figures] == ["agrees"] * 8
    resolutions = [line.split("×")[-1] for line in figures if "unavailability" in line]
    assert max(map(float, resolutions)) <= 1.25
    assert result.stdout.count(" kept") == 4


@pytest.mark.parametrize("flags", [(), ("--json",), ("--jobs", 2)])
def test_a_run_of_no_length_works(flags, tmp_path):
    result = invoke("run", GROUP, "--duration", "0", "--strict", "--html", tmp_path / "p", *flags)
    assert result.exit_code == 0
    assert "unavailability" in result.stdout
    assert "nan" not in result.stdout.lower()


def test_the_recordings_hold_what_the_report_counts(tmp_path):
    pcap, events = tmp_path / "run.pcapng", tmp_path / "events.jsonl"
    report = json.loads(invoke("run", STORY, "--json", "--pcap", pcap, "--events", events).stdout)
    lines = [json.loads(line) for line in events.read_text().splitlines()]
    kinds = Counter(line["event"] for line in lines)
    assert (kinds["cut"], kinds["preempted"]) == (report["faults"], 1)
    times = [line["nanoseconds"] for line in lines]
    assert times == sorted(times)
    light = [each for each in lines if each["subject"] == "c2" and each["event"] in ("up", "down")]
    dark = sum(each["nanoseconds"] * (1 if each["event"] == "up" else -1) for each in light[1:])
    assert dark / 1e9 == report["connections"]["c2"]["down_seconds"]
    listing = subprocess.run([tool("tshark"), "-r", pcap, "-Y", "rsvp"], capture_output=True)
    assert len(listing.stdout.splitlines()) == report["messages"] > 0


@pytest.mark.parametrize("command", [("predict",), ("run", "--duration", "1y")])
def test_strict_fails_on_a_missed_promise(command):
    assert invoke(*command, GROUP, "--strict").exit_code == 0
    assert invoke(*command, FIVE_NINES).exit_code == 0
    result = invoke(*command, FIVE_NINES, "--strict", "--json")
    assert result.exit_code == 1
    said = [line for line in result.stderr.splitlines() if "(0:00:" not in line]  # not progress
    assert said == ["gmplsd: class gold missed its availability"]
    assert json.loads(result.stdout)["connections"]["c1"]["promise"] == "missed"


@pytest.mark.parametrize(("shown", "rows"), [(0, 0), (2, 2), (99, 3)])
def test_connections_limits_the_list(shown, rows):
    lines = invoke("predict", GROUP, "--connections", shown).stdout.splitlines()
    assert sum(line.startswith(("c1", "c2", "c3")) for line in lines) == rows


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (("--duration", "100"), "--duration: the duration '100' needs a unit"),
        (("--precision", "5"), "--precision: '5' is not between 0 and 1"),
        (("--precision", "0%"), "--precision: '0%' is not between"),
        (("--time-limit", "0s"), "--time-limit: it must be longer than zero"),
        (("--pcap", "out", "--precision", "5%"), "record one timeline"),
        (("--events", "out", "--jobs", "2"), "record one timeline"),
        (("--html", "missing/out"), "missing/out: cannot write it"),
        (("--html", "."), "cannot write it"),
        (("--pcap", "kept", "--events", "./kept"), "would overwrite another output"),
        (("--pcap", "kept", "--html", "s.yaml"), "would overwrite the scenario"),
    ],
)
def test_bad_flags_are_refused_before_anything_is_written(flags, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    files = {"s.yaml": GROUP.read_text(), "kept": "precious"}
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=message):
        invoke("run", "s.yaml", *flags)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == files


@pytest.mark.slow
def test_the_page_is_written_though_nobody_reads_the_tables(tmp_path):
    command = [*GMPLSD, "run", STORY, "--html", tmp_path / "page.html"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        process.stdout.close()
    assert "Worst connections" in (tmp_path / "page.html").read_text()


def test_a_missing_scenario_exits_with_2(tmp_path):
    assert "absent.yaml" in gmplsd("run", tmp_path / "absent.yaml", status=2).stderr


def read_until(terminal, wanted):
    """What a pseudo-terminal shows, up to `wanted` or its end."""
    shown = b""
    with suppress(OSError):
        while wanted not in shown and (more := os.read(terminal, 4096)):
            shown += more
    return shown


@pytest.mark.slow
@pytest.mark.parametrize(
    ("flags", "number"),
    [
        (("--duration", "1e6y"), signal.SIGINT),
        (("--duration", "1e6y"), signal.SIGTERM),
        (("--duration", "1e6y", "--jobs", "2"), signal.SIGINT),
        (("--precision", "0.01%", "--jobs", "2"), signal.SIGINT),
    ],
)
def test_ctrl_c_prints_the_report_so_far(flags, number):
    ours, theirs = pty.openpty()
    with subprocess.Popen(
        [*GMPLSD, "run", GROUP, "--json", *flags],
        stdout=subprocess.PIPE,
        stderr=theirs,
        env=os.environ | {"TERM": "xterm", "COLUMNS": "80"},
        start_new_session=True,
    ) as process:
        os.close(theirs)
        try:
            assert b" y, " in read_until(ours, b" y, ")  # the progress bar has counted years
            os.killpg(process.pid, number)  # to the whole group, as a terminal sends it
            assert b"Traceback" not in read_until(ours, b"Traceback")
            report = json.load(process.stdout)
            assert process.wait() == 130
        finally:
            process.kill()
            os.close(ours)
    assert report["sampling"]["stopped"] == "interrupted"
    assert report["faults"] > 0
    assert report["classes"]["gold"]["hits"] > 0
