"""How often a sweep's interval holds a difference of unavailability or blocking that is known.

python -m tests.daemon.experiments.difference_coverage [CASE...]
"""

import sys

import gmplsd
from gmplsd.daemon.experiments.sweep import execution


def links(names, mttf):
    return [{"id": name, "a": "A", "b": "B", "km": 100, "mttf": mttf} for name in names]


def group(mttf="250h", **changes):
    members = enumerate(("gold", "silver", "silver"), 1)
    return {
        "topology": {"links": links(("w1", "w2", "w3", "b"), mttf)},
        "classes": {"gold": {"priority": 0}, "silver": {"priority": 3}},
        "groups": [{"id": "g", "backups": [["b"]]}],
        "connections": [
            {"id": f"c{n}", "class": name, "group": "g", "route": [f"w{n}"]} for n, name in members
        ],
    } | changes


def pair(protection="none", count=1, duct=None):
    backups = {} if protection == "none" else {"backups": [["b"]]}
    srlgs = [{"id": "duct", "links": ["w"], "mttf": duct}] if duct else []
    connection = {"route": ["w"], "protection": protection, **backups}
    return {
        "topology": {"links": links("wb", "250h"), "srlgs": srlgs},
        "connections": [{"id": f"c{n}", **connection} for n in range(count)],
    }


def fibre(wavelengths):
    return {
        "topology": {"wavelengths": wavelengths, "links": [{"a": "A", "b": "B", "km": 100}]},
        "failures": {"random": False},
        "traffic": [{"erlangs": 5, "holding": "1h", "warm_up": "5h"}],
    }


CASES = {
    "protection": ([pair(), pair("1+1")], {"duration": "2y"}, 200),
    "few-outages": ([pair(), pair("1+1")], {"duration": "50d"}, 400),
    "short": ([pair(), pair("1+1")], {"duration": "10d"}, 400),
    "duct": ([pair(), pair(duct="90d")], {"duration": "1y"}, 400),
    "rare-duct": ([pair(count=5), pair(count=5, duct="1y")], {"duration": "1y"}, 100),
    "preemption": ([group(), group(preemption=False)], {"duration": "8y"}, 40),
    "rare-preemption": (
        [group("5000h"), group("5000h", preemption=False)],
        {"duration": "4y"},
        100,
    ),
    "repair-time": ([group(), group(failures={"mttr": "6h"})], {"duration": "200d"}, 100),
    "biased": ([group("20000h"), group("20000h", preemption=False)], {"precision": "30%"}, 48),
    "blocking": ([fibre(8), fibre(7)], {"duration": "4d"}, 80),
}
"""The two scenarios, the options of the sweep, and how many seeds are tried."""


def held(case, seeds_each):
    """For each class of each sweep of so many seeds, whether its interval holds the prediction."""
    scenarios, options, count = CASES[case]
    for first in range(100, 100 + count, seeds_each):
        seeds = range(first, first + seeds_each)
        for row in gmplsd.sweep(scenarios, seeds=seeds, reports=False, **options).summary:
            if row.figure in ("unavailability", "setup_blocking") and row.predicted_difference:
                yield row.difference_low <= row.predicted_difference <= row.difference_high


if __name__ == "__main__":
    # Starting a worker would take longer than most of these runs.
    execution.run_locally = lambda tasks, **_: (task.perform() for task in tasks)
    for name in sys.argv[1:] or CASES:
        for each in (1, 4):
            found = list(held(name, each))
            print(f"{name}, sweeps of {each} seeds: {sum(found)} of {len(found)}", flush=True)
