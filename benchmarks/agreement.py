"""Measured beside predicted unavailability on all pairs of nobel-us, for each preplanned scheme."""

from gmplsd.daemon.experiments.run import run
from gmplsd.daemon.scenario import build_scenario
from gmplsd.metrics.report.result import Report

SCHEMES = [("1+1", True), ("1:1", True), ("shared", True), ("shared", False), ("span", True)]


def main() -> None:
    for protection, preemption in SCHEMES:
        document = {
            "duration": "50y",
            "topology": {"source": "sndlib/nobel-us", "wavelengths": 200},
            "preemption": preemption,
            "classes": {"gold": {"priority": 0}, "silver": {"priority": 3}},
            "demands": [{"pairs": "all", "classes": ["gold", "silver"], "protection": protection}],
        }
        report = run(build_scenario(document))
        scheme = protection if preemption else f"{protection} without preemption"
        failures = Report.from_dict(report).failures()
        print(f"{scheme}: {report['faults']} faults, {len(failures)} disagreements")
        for name, entry in report["classes"].items():
            line = (
                "measured {measured:.2e} ({low:.2e} to {high:.2e}), predicted {predicted:.2e} "
                "({predicted_low:.2e} to {predicted_high:.2e}): {verdict}"
            )
            print(f"  {name}:", line.format_map(entry["unavailability"]), flush=True)


if __name__ == "__main__":
    main()
