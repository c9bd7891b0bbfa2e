"""The whole of `gmplsd predict` on a shared mesh: CPU time, memory and the width of the bounds."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from benchmarks.meshes import shared_mesh
from benchmarks.provisioning import route_pairs
from benchmarks.timing import cpu_seconds, row
from gmplsd.daemon.scenario import build_scenario

TARGETS = {"sndlib/nobel-us": "", "sndlib/germany50": "under 20 s", "gabriel/100/0": "under 45 s"}


def predict(document: dict[str, Any]) -> tuple[dict[str, Any], float, float]:
    """The command's report, CPU seconds and peak megabytes."""
    with tempfile.TemporaryDirectory() as folder:
        scenario, report = Path(folder, "scenario.json"), Path(folder, "report.json")
        scenario.write_text(json.dumps(document))
        command = [sys.executable, "-m", "gmplsd.daemon.cli", "predict", str(scenario), "--json"]
        with report.open("w") as output:
            process = subprocess.Popen(command, stdout=output, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            raise subprocess.CalledProcessError(process.returncode, command)
        seconds = usage.ru_utime + usage.ru_stime
        return json.loads(report.read_text()), seconds, usage.ru_maxrss * 1024 / 1e6


def width(figure: dict[str, float]) -> float:
    """How far apart a prediction's bounds are, as a share of its value."""
    return (figure["predicted_high"] - figure["predicted_low"]) / figure["predicted"]


def measure(source: str, target: str) -> None:
    document = shared_mesh(source)
    report, seconds, megabytes = predict(document)
    figures = [entry["unavailability"] for entry in report["connections"].values()]
    predicted = sum(figure["predicted"] is not None for figure in figures)
    widths = ", ".join(
        f"{name} {width(entry['unavailability']):.1%}" for name, entry in report["classes"].items()
    )
    scenario = build_scenario(document)
    peer = cpu_seconds(lambda: route_pairs(scenario))
    case = f"{source}: {predicted:,} of {len(figures):,} predicted; bounds apart by {widths}"
    ours = f"{seconds:.1f} s, {megabytes:.0f} MB"
    row(case, ours, f"networkx, routes alone: {peer:.3f} s", seconds / peer, target)


def main() -> None:
    for source, target in TARGETS.items():
        measure(source, target)


if __name__ == "__main__":
    main()
