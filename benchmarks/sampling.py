"""`gmplsd run --precision` on a five-nines group and on meshes, beside plain sampling."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from gmplsd.metrics.report.entries import Comparison
from gmplsd.metrics.report.formatting import compared
from gmplsd.metrics.report.serialising import Json, load

FIVE_NINES = Path(__file__).parent.parent / "examples/five-nines.yaml"

# The network, the protection of all its pairs, the precision and the target
MESHES = [
    ("sndlib/nobel-us", "shared", "5%", "10 s"),
    ("sndlib/nobel-us", "reroute", "10%", "120 s"),
    ("sndlib/germany50", "shared", "5%", "60 s"),
]


def _timed(scenario: Path, *flags: str) -> tuple[Json, float, float]:
    """A command's report, its wall time, and the CPU time of all its processes."""
    command = [sys.executable, "-m", "gmplsd.daemon.cli", "run", str(scenario), "--json", *flags]
    started, cpu = time.monotonic(), sum(os.times()[2:4])
    report = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    return report, time.monotonic() - started, sum(os.times()[2:4]) - cpu


def _gold(report: Json) -> str:
    figure = report["classes"]["gold"]["unavailability"]
    measured, interval, predicted = compared("unavailability", load(Comparison, figure))
    return f"gold {measured} ({interval}), predicted {predicted}: {figure['verdict']}"


def _compare(title: str, scenario: Path, precision: str, target: str) -> None:
    report, wall, cpu = _timed(scenario, "--precision", precision, "--jobs", "2")
    print(
        f"{title}: {report['sampling']['precision']:.1%} from {report['faults']:,} faults "
        f"of {report['messages'] / report['faults']:,.0f} messages each, "
        f"in {wall:.0f} s and {cpu:.0f} s of CPU (target: {target})\n  {_gold(report)}"
    )
    probe, _, _ = _timed(scenario, "--duration", "2y")
    years = 2 * report["faults"] / probe["faults"]
    plain, _, _ = _timed(scenario, "--duration", f"{years:.2f}y")
    print(f"  plainly, from {plain['faults']:,} faults: {_gold(plain)}", flush=True)


def main() -> None:
    _compare("1:3 group at 850 km", FIVE_NINES, "5%", "100,000 faults, 60 s")
    for network, protection, precision, target in MESHES:
        document = {
            "topology": {"source": network, "wavelengths": 400},
            "classes": {"gold": {"priority": 0}, "silver": {"priority": 3}},
            "demands": [{"pairs": "all", "classes": ["gold", "silver"], "protection": protection}],
        }
        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder, "mesh.json")
            file.write_text(json.dumps(document))
            _compare(f"{network}, all pairs, {protection}", file, precision, target)


if __name__ == "__main__":
    main()
