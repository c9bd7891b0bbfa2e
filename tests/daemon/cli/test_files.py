"""No command loses a user's file, or a finished run's report."""

import json
import os
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from typer.testing import CliRunner

from gmplsd.daemon.cli import app
from gmplsd.topology.errors import InputError
from gmplsd.topology.outputs import Output
from tests.support import GMPLSD

CASES = Path(__file__).with_name("cases")
RUN = "run uses-net.yaml"
SWEEP = "sweep uses-net.yaml --predict --jobs 1 --out out"

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs links, pipes and devices")
needs_full = pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("uses-net.yaml", "net.csv"):
        shutil.copy(CASES / name, name)


def invoke(command):
    return CliRunner().invoke(app, command.split())


def contents():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def refusal(command):
    """Why a command is refused. It must have printed and changed nothing."""
    before, result = contents(), invoke(command)
    assert isinstance(result.exception, InputError), result.output
    assert (result.stdout, contents()) == ("", before)
    return str(result.exception)


@pytest.mark.parametrize("output", ["net.csv", "soft", "hard", "here/net.csv", "deep/../net.csv"])
@pytest.mark.parametrize(
    "command",
    [f"{RUN} --events", f"{RUN} --pcap", f"{RUN} --html", "topology uses-net.yaml --yaml"],
)
def test_no_name_for_the_topology_file_replaces_it(command, output):
    Path("soft").symlink_to("net.csv")
    Path("hard").hardlink_to("net.csv")
    Path("here").symlink_to(".")
    Path("deep").mkdir()
    cause = "writing it would overwrite net.csv, which is being read"
    assert refusal(f"{command} {output}") == f"{output}: {cause}"


def test_a_missing_folder_is_no_way_round():
    assert "No such file" in refusal(f"{RUN} --events missing/../net.csv")


@pytest.mark.parametrize("output", ["outer.yaml", "uses-net.yaml", "net.csv"])
def test_every_file_in_a_chain_of_sources_is_an_input(output):
    Path("outer.yaml").write_text("topology: uses-net.yaml")
    assert "would overwrite" in refusal(f"run outer.yaml --html {output}")


@pytest.mark.parametrize("name", ["results.csv", "unavailability.png"])
def test_a_sweep_neither_replaces_nor_clears_away_an_input_in_its_folder(name):
    Path("out/gmplsd-runs").mkdir(parents=True)
    Path("net.csv").rename(f"out/{name}")
    Path("net.csv").symlink_to(f"out/{name}")
    assert "which is being read" in refusal(SWEEP)


def test_a_token_file_is_an_input():
    Path("token").write_text("secret")
    assert "which is being read" in refusal("ctl --token-file token save token --overwrite")


@pytest.mark.parametrize(
    "command",
    [
        f"{RUN} --events new --html link.svg",
        "topology net.csv --yaml new --draw link.svg",
        "reproduce backups --quick --out .",
    ],
)
def test_two_outputs_may_not_be_one_file(command):
    for link in ("link.svg", "backups.png", "backups.csv"):
        Path(link).symlink_to("new")
    assert "would overwrite another output" in refusal(command)


@pytest.mark.parametrize(
    "command",
    [
        f"{RUN} --events loop",
        f"{RUN} --html loop/page",
        "topology net.csv --yaml loop",
        "sweep uses-net.yaml --out loop",
        "reproduce --out loop",
        "ctl capture loop",
    ],
)
def test_a_loop_of_links_is_named(command):
    Path("loop").symlink_to("loop")
    assert refusal(command).endswith("cannot write it: its symbolic links form a loop")


def test_a_link_is_written_through_and_the_mode_is_kept():
    Path("old").write_text("old")
    Path("old").chmod(0o600)
    Path("events").symlink_to("old")
    Path("pcap").symlink_to("new")
    assert invoke(f"{RUN} --events events --pcap pcap").exit_code == 0
    assert Path("events").is_symlink() and Path("pcap").is_symlink()
    assert json.loads(Path("old").read_text().splitlines()[0])["version"] == 1
    assert Path("old").stat().st_mode & 0o777 == 0o600
    assert Path("new").read_bytes().startswith(b"\n\r\r\n")
    assert not list(Path().glob(".*"))


def test_a_run_that_fails_leaves_the_old_files(monkeypatch):
    monkeypatch.setattr("gmplsd.daemon.experiments.run.assemble_report", lambda *_: 1 / 0)
    Path("old").write_text("precious")
    before = contents()
    assert isinstance(invoke(f"{RUN} --events old --pcap new").exception, ZeroDivisionError)
    assert contents() == before


def test_a_bad_picture_name_is_refused_before_the_other_output_is_written():
    assert "must end in" in refusal("topology net.csv --yaml new --draw map.txt")


def test_a_write_that_fails_halfway_leaves_the_old_file():
    resource = pytest.importorskip("resource")
    Path("old").write_text("precious")
    before, usual = contents(), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (2**20, usual[1]))
    try:
        with pytest.raises(InputError, match="old: cannot write it: File too large"):
            Output(Path("old")).write(bytes(2**21))
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)
    assert contents() == before


@needs_full
@pytest.mark.parametrize("flag", ["--events", "--pcap"])
def test_a_full_disk_costs_neither_the_report_nor_the_other_file(flag):
    other = "--pcap" if flag == "--events" else "--events"
    result = invoke(f"{RUN} --duration 200y --json {flag} /dev/full {other} kept")
    assert json.loads(result.stdout)["sampling"]["stopped"] == "duration"
    assert str(result.exception) == "/dev/full: cannot write it: No space left on device"
    assert Path("kept").stat().st_size


@needs_full
def test_a_sweep_whose_files_cannot_be_written_still_reports():
    assert invoke(SWEEP).exit_code == 0
    run = next(Path("out/gmplsd-runs").iterdir())
    run.unlink()
    run.mkdir()
    Path("out/runs.csv").unlink()
    Path("out/runs.csv").symlink_to("/dev/full")
    result = invoke(f"{SWEEP} --json")
    assert [(r["status"], r["file"]) for r in json.loads(result.stdout)["runs"]] == [("done", "")]
    assert "Is a directory" in str(result.exception)
    assert "runs.csv: cannot write it: No space" in str(result.exception)


def test_pipes_and_the_null_device_are_written_directly():
    os.mkfifo("pipe")
    with ThreadPoolExecutor(1) as pool:
        reading = pool.submit(Path("pipe").read_text)
        assert invoke(f"{RUN} --events pipe").exit_code == 0
    assert '"event": "up"' in reading.result()
    assert Path("pipe").is_fifo()
    assert invoke(f"{RUN} --events /dev/null --pcap /dev/null").exit_code == 0


def redirected(command, file):
    """The status of a command whose output and errors are appended to a file."""
    with Path(file).open("a") as output:
        return subprocess.call([*GMPLSD, *command.split()], stdout=output, stderr=output)


@needs_full
@pytest.mark.slow
def test_standard_output_gets_the_events_then_the_report_then_the_error():
    Path("log").write_text("earlier\n")
    assert redirected(f"{RUN} --events /dev/stdout --html /dev/full", "log") == 2
    lines = [line for line in Path("log").read_text().splitlines() if "(0:00:" not in line]
    assert lines[0] == "earlier"
    assert json.loads(lines[1])["version"] == 1
    assert any(line.startswith("1 y emulated") for line in lines)
    assert lines[-1] == "gmplsd: /dev/full: cannot write it: No space left on device"


@pytest.mark.slow
def test_a_run_ends_when_the_reader_of_its_standard_output_does():
    command = [*GMPLSD, *RUN.split(), "--duration", "1e9y", "--events", "/dev/stdout"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        try:
            assert json.loads(process.stdout.readline())["version"] == 1
            process.stdout.close()
            assert process.wait(60) != 0
            assert b"Traceback" not in process.stderr.read()
        finally:
            process.kill()


@pytest.mark.slow
def test_a_redirection_counts_as_an_output():
    assert redirected(f"{RUN} --html log", "log") == 2
    assert "would overwrite standard output" in Path("log").read_text()
    with Path("net.csv").open("a") as output:
        assert subprocess.call([*GMPLSD, "topology", "net.csv"], stdout=output) == 2
    assert Path("net.csv").read_bytes() == (CASES / "net.csv").read_bytes()


@needs_full
@pytest.mark.slow
@pytest.mark.parametrize("flags", [[], ["--json"]])
def test_a_full_standard_output_is_one_line_of_error(flags):
    with Path("/dev/full").open("w") as full:
        command = [*GMPLSD, "topology", "net.csv", *flags]
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True)
    assert done.returncode == 2
    assert done.stderr.endswith("gmplsd: cannot write the output: No space left on device\n")
