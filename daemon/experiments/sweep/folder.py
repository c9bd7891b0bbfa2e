"""A sweep's folder: a file for each finished run, and the tables and plots made from them."""

import json
from pathlib import Path
from typing import NamedTuple

from gmplsd.daemon.experiments.sweep.entries import PLOTS
from gmplsd.metrics.report.formats import FORMATS
from gmplsd.metrics.report.serialising import Json
from gmplsd.topology.claims import fail_at_end
from gmplsd.topology.errors import ArgumentError, InputError
from gmplsd.topology.outputs import Output, make_folder

VERSION = 1

_RUNS = "gmplsd-runs"
_TABLES = ("results.csv", "runs.csv", "summary.csv")
_OUTPUTS = (*_TABLES, *(f"{name}.{kind}" for name in PLOTS for kind in FORMATS))


class Finished(NamedTuple):
    """What is kept of a run: its report, and the samples that pair it with another."""

    report: Json
    samples: Json


class Folder:
    """A sweep's folder. A file in it is whole or absent, however the sweep ends."""

    def __init__(self, path: Path, time_limit: float | None) -> None:
        self.path = path
        self._time_limit = time_limit
        self._unsaved: dict[str, Finished] = {}
        make_folder(path)
        self._outputs = {name: Output(path / name) for name in _OUTPUTS}
        taken = [name for name, output in self._outputs.items() if output.replaces]
        if taken and not (path / _RUNS).is_dir():
            cause = f"it holds a {taken[0]} that no sweep wrote; give another `out`"
            raise ArgumentError(cause, str(path))
        make_folder(path / _RUNS)

    def file_of(self, name: str) -> str:
        """Where a run is kept, from the folder; nothing if it could not be written."""
        return "" if name in self._unsaved else f"{_RUNS}/{name}.json"

    def save(self, name: str, run: Finished) -> None:
        """Keep a run: in memory, for this sweep's tables, if it cannot be written."""
        record = {"version": VERSION, "time_limit_seconds": self._time_limit, **run._asdict()}
        try:
            output = Output(self.path / self.file_of(name))
            output.write(json.dumps(record, allow_nan=False).encode())
            if output.written:
                return
        except InputError as error:
            fail_at_end(error)
        self._unsaved[name] = run

    def load(self, name: str) -> Finished | None:
        """A finished run. None if it is missing, damaged, or cut short by another time limit."""
        if name in self._unsaved:
            return self._unsaved[name]
        try:
            record = json.loads((self.path / self.file_of(name)).read_bytes())
            run = Finished(record["report"], record["samples"])
            cut_short = run.report["sampling"]["stopped"] == "time-limit"
            stale = cut_short and record["time_limit_seconds"] != self._time_limit
            return None if stale or record["version"] != VERSION else run
        except (OSError, ValueError, LookupError, TypeError, RecursionError):
            return None

    def publish(self, files: dict[str, bytes]) -> list[str]:
        """Write these tables and plots, and name those written. An earlier grid's others go."""
        for name, output in self._outputs.items():
            if name in files:
                output.write(files[name])
            else:
                output.remove()
        return [name for name in files if self._outputs[name].written]
