"""The time from Ctrl-C to the end of a command's last process, in each of its long phases."""

import os
import signal
import subprocess
import sys
import tempfile
import time

from benchmarks.timing import row

PHASES = {
    "SFPP; Solving": "plan sndlib/germany50 --method sfpp --routes 10",
    "Routing": "route gabriel/200/0 --all-pairs --disjoint node",
    "Drilling": "drill demo --depth 2 --loss 10%",
    "Emulating": "run demo --precision 0.1% --jobs 2",
    "Running": "sweep demo --seeds 1..8 --duration 1e4y",
}


def seconds_to_stop(command: str, phase: str) -> float:
    with (
        tempfile.TemporaryDirectory() as folder,
        subprocess.Popen(
            [sys.executable, "-m", "gmplsd.daemon.cli", *command.split()],
            cwd=folder,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            text=True,
            start_new_session=True,
        ) as process,
    ):
        assert process.stderr and any(phase in line for line in process.stderr)
        start = time.perf_counter()
        os.killpg(process.pid, signal.SIGINT)
        process.stderr.read()  # It ends with the last process that holds the pipe.
        return time.perf_counter() - start


def main() -> None:
    for phase, command in PHASES.items():
        seconds = seconds_to_stop(command, phase)
        row(f"Ctrl-C in `gmplsd {command}`", f"{seconds:.2f} s", "the limit: 2 s", seconds / 2)


if __name__ == "__main__":
    main()
