"""A real `gmplsd serve` on one core, watched from outside through Linux's /proc."""

import json
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from gmplsd.daemon.http.client import Client


class Watched(Client):
    """A daemon's client, which can also say what the process costs."""

    def __init__(self, url: str, pid: int) -> None:
        super().__init__(url)
        self._pid = pid

    def cpu_seconds(self) -> float:
        """Its own, without a prediction's process."""
        fields = Path(f"/proc/{self._pid}/stat").read_text().rpartition(")")[2].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")

    def megabytes(self) -> float:
        """Its resident memory."""
        return _megabytes(self._pid, "VmRSS")

    def peak_megabytes(self) -> float:
        """The most that it has had."""
        return _megabytes(self._pid, "VmHWM")

    def megabytes_of_children(self) -> float:
        """That of the process in which it is predicting, less the libraries that they share."""
        total = 0.0
        for status in Path("/proc").glob("[0-9]*/status"):
            with suppress(OSError):
                if f"PPid:\t{self._pid}\n" in status.read_text():
                    total += _megabytes(int(status.parent.name), "RssAnon")
        return total


def _megabytes(pid: int, field: str) -> float:
    found = re.search(rf"{field}:\s+(\d+)", Path(f"/proc/{pid}/status").read_text())
    return int(found[1]) * 1024 / 1e6 if found else 0.0


@contextmanager
def daemon_of(scenario: dict[str, Any], *flags: str, state: str = "") -> Iterator[Watched]:
    """Serve a scenario on loopback, with a state folder, and require a clean stop."""
    with tempfile.TemporaryDirectory() as name:
        file, log = Path(name, "scenario.json"), Path(name, "log")
        file.write_text(json.dumps(scenario))
        command = [sys.executable, "-m", "gmplsd.daemon.cli", "serve", str(file), *flags]
        command += ["--listen=127.0.0.1:0", f"--state={state or name}/state"]
        with log.open("w") as errors:
            process = subprocess.Popen(
                command, stderr=errors, env=os.environ | {"GMPLSD_TOKEN": ""}
            )
        try:
            os.sched_setaffinity(process.pid, {max(os.sched_getaffinity(0))})
            while not (ready := re.search('"url": "(.*?)"', log.read_text())):
                if process.poll() is not None:
                    break
                time.sleep(0.1)
            else:
                yield Watched(ready[1], process.pid)
        finally:
            process.terminate()
            if process.wait():
                sys.exit(f"the daemon failed:\n{log.read_text()[-3000:]}")
