"""Real signals, in each phase that shows progress. benchmarks/interrupting.py times them."""

import os
import signal
import subprocess
import sys
from contextlib import suppress

import pytest

from tests.support import GMPLSD, ROOT

pytestmark = [pytest.mark.slow, pytest.mark.skipif(os.name != "posix", reason="needs groups")]

GROUP = ROOT / "examples/one-for-three.yaml"
PATIENCE = 15  # Each of these would go on for minutes.
TWO_LINKS = "topology: {wavelengths: 4096, default_km: 9, links: [{a: A, b: B}, {a: A, b: B}]}\n"


def interrupt(command, sign, folder):
    """Send Ctrl-C once standard error shows a sign, and require a quiet end of every process."""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, cwd=folder, start_new_session=True, **pipes) as process:
        try:
            assert any(sign in line for line in process.stderr)
            os.killpg(process.pid, signal.SIGINT)
            # The pipes end only when the last worker that holds them has gone.
            printed, errors = process.communicate(timeout=PATIENCE)
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
    assert (process.returncode, "Traceback" in errors) == (130, False), errors
    assert not list(folder.glob(".*"))
    return printed


@pytest.mark.parametrize(
    ("command", "sign", "printed"),
    [
        ("plan sndlib/germany50 --method sfpp --routes 10 --time-limit 1h", "SFPP; Solving", ""),
        ("predict shared.yaml", "Provisioning", ""),
        ("predict group.yaml", "Predicting", ""),
        ("drill demo --depth 2 --loss 10% --json", "Drilling", '"complete": false'),
        (f"run {GROUP} --duration 1e6y --jobs 4 --json", "Emulating", '"stopped": "interrupted"'),
    ],
)
def test_a_phase_shows_progress_and_stops(command, sign, printed, tmp_path):
    for name, scheme in (("shared", "shared"), ("group", "m:n")):
        demands = f"demands: [{{count: 1000, backups: 1000, protection: {scheme}}}]"
        (tmp_path / f"{name}.yaml").write_text(TWO_LINKS + demands)
    found = interrupt([*GMPLSD, *command.split()], sign, tmp_path)
    assert printed in found if printed else not found


def test_a_run_that_is_stuck_on_a_pipe_stops_and_keeps_the_old_file(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    (tmp_path / "old").write_text("precious")
    never_read = os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK)
    try:
        flags = "--duration", "1e6y", "--events", "pipe", "--pcap", "old"
        interrupt([*GMPLSD, "run", GROUP, *flags], "Emulating", tmp_path)
    finally:
        os.close(never_read)
    assert (tmp_path / "old").read_text() == "precious"


@pytest.mark.parametrize("handling", ["pass", "raise ImportError"])
def test_a_library_cannot_swallow_or_disguise_it(handling, tmp_path):
    program = f"""
import sys, time
from gmplsd.daemon.console.signals import exiting_on_ctrl_c
with exiting_on_ctrl_c():
    try:
        print("ready", file=sys.stderr, flush=True)
        time.sleep(600)
    except BaseException:
        {handling}
    time.sleep(600)
"""
    interrupt([sys.executable, "-c", program], "ready", tmp_path)
