"""Small networks whose risks differ a thousandfold, with exact answers by brute force.

`python -m tests.daemon.experiments.coverage NETWORKS SEEDS` counts how often the 95% intervals of
runs to a precision hold those answers.
"""

import math
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from itertools import combinations, product
from random import Random

import networkx as nx

from gmplsd.daemon.experiments.run import run
from gmplsd.daemon.scenario import build_scenario
from tests.support import failures

PRECISION = 0.1
# Hours to failure and to repair: a metro duct, a long-haul fibre, a submarine cable, a rare glitch
DUCT, FIBRE, CABLE, GLITCH = (2_000, 1), (20_000, 12), (2_000_000, 1_000), (2_000_000, 1)
# Switching takes nanoseconds, so a connection is dark just while the state of the risks says so.
INSTANT = {"detection": "0s", "processing": "0s", "cross_connect": "0s", "flooding": "0s"}


def _rates(rng, usual=None):
    mttf, mttr = usual or rng.choice([DUCT, DUCT, FIBRE, CABLE, CABLE, GLITCH])
    return {"mttf": f"{mttf * rng.choice([0.5, 1, 2])}h", "mttr": f"{mttr * rng.choice([1, 2])}h"}


class Network:
    """Parallel paths from A to B, or a small mesh. The first links are a duct and a cable."""

    def __init__(self, number):
        self.rng = rng = Random(number)
        self.links, self.srlgs, self.connections, self.groups = [], [], [], []
        self.extremes = rng.sample([DUCT, CABLE], 2)
        kinds = [
            self.one_plus_one,
            self.group,
            self.mesh,
            self.two_backups,
            self.reroute,
            self.bare,
        ]
        self.kind = kinds[number % len(kinds)].__name__
        kinds[number % len(kinds)]()
        if rng.random() < 0.3:
            shared = [link["id"] for link in rng.sample(self.links, 2)]
            self.srlgs.append({"id": "s", "links": shared, "mttf": "2e8h", "mttr": "100h"})
        classes = {each["class"]: {"priority": int(each["class"][1])} for each in self.connections}
        self.scenario = build_scenario(
            {
                "topology": {"links": self.links, "srlgs": self.srlgs},
                "timing": INSTANT,
                "routing": {"disjoint": "link"},  # so that an SRLG may break two paths at once
                "classes": classes,
                "groups": self.groups,
                "connections": self.connections,
            }
        )

    def link(self, a, b):
        rates = _rates(self.rng, self.extremes.pop() if self.extremes else None)
        self.links.append({"id": f"l{len(self.links)}", "a": a, "b": b, "km": 0.001, **rates})
        return self.links[-1]["id"]

    def path(self):
        via = f"N{len(self.links)}"
        if self.rng.random() < 0.5:
            return [self.link("A", via), self.link(via, "B")]
        return [self.link("A", "B")]

    def connect(self, priority=0, **fields):
        name = f"c{len(self.connections)}"
        ends = {} if "group" in fields else {"from": "A", "to": "B"}
        self.connections.append({"id": name, "class": f"p{priority}", **ends, **fields})

    def one_plus_one(self):
        self.connect(protection="1+1", route=self.path(), backups=[self.path()])

    def two_backups(self):
        self.connect(protection="shared", route=self.path(), backups=[self.path(), self.path()])

    def bare(self):
        self.connect(protection="1:1", route=self.path(), backups=[self.path()])
        self.connect(1, route=self.path())

    def group(self):
        backups = [self.path() for _ in range(self.rng.choice([1, 1, 2]))]
        self.groups.append({"id": "g", "from": "A", "to": "B", "backups": backups})
        for priority in (0, 1, 1):
            self.connect(priority, group="g", route=self.path())

    def mesh(self):
        backup = self.path()
        for priority in (0, 1):
            self.connect(priority, protection="shared", route=self.path(), backups=[backup])

    def reroute(self):
        for a, b in ("AB", "BC", "CD", "DA", *self.rng.sample(["AC", "BD", "AB", "CD"], 2)):
            self.link(a, b)
        for a, b in self.rng.sample(list(combinations("ABCD", 2)), 2):
            self.connect(protection="reroute", **{"from": a, "to": b})

    def exact(self, layout):
        """Each class's unavailability, summed over every state of the risks."""
        network, down = self.scenario.network, Counter()
        risks = [risk for risk in network.links_of if risk.kind != "node"]
        chances = [network.rates(risk).unavailability for risk in risks]
        for state in product((False, True), repeat=len(risks)):
            chance = math.prod(
                u if is_down else 1 - u for u, is_down in zip(chances, state, strict=True)
            )
            struck = (risk for risk, is_down in zip(risks, state, strict=True) if is_down)
            for entry in self.dark(
                layout, {link for risk in struck for link in network.links_of[risk]}
            ):
                down[entry["class"]] += chance
        sizes = Counter(entry["class"] for entry in layout.values())
        return {name: down[name] / size for name, size in sizes.items()}

    def dark(self, layout, broken):
        """The best priority chooses first. Which of two equals loses is all one to their class."""
        taken = set()
        for entry in sorted(layout.values(), key=lambda entry: entry["class"]):
            if broken.isdisjoint(entry["working"]):
                continue
            if entry["protection"] == "reroute":
                graph = nx.empty_graph("ABCD")
                graph.add_edges_from((e["a"], e["b"]) for e in self.links if e["id"] not in broken)
                if nx.has_path(graph, entry["from"], entry["to"]):
                    continue
            for route, wavelengths in zip(
                entry["backups"], entry["backup_wavelengths"], strict=True
            ):
                channels = set(zip(route, wavelengths, strict=True))
                if broken.isdisjoint(route) and taken.isdisjoint(channels):
                    taken |= channels
                    break
            else:
                yield entry


def try_network(number, seeds):
    """The network's kind, and counts over its runs."""
    network, counts, exact = Network(number), Counter(), None
    for seed in seeds:
        report = run(replace(network.scenario, seed=seed), precision=PRECISION)
        assert report["sampling"]["method"] == "failure-biasing"
        assert report["sampling"]["stopped"] == "precision"
        exact = exact or network.exact(report["connections"])
        counts.update(runs=1, faults=report["faults"], alarms=bool(failures(report)))
        for name, truth in exact.items():
            figure = report["classes"][name]["unavailability"]
            counts.update(intervals=1, covered=figure["low"] <= truth <= figure["high"])
            counts["error"] += figure["measured"] / truth - 1
    return network.kind, counts


def main(networks, seeds):
    total, least = Counter(), 1.0
    with ProcessPoolExecutor() as pool:
        # Each network has seeds of its own, or all would draw alike.
        own = (range(number * seeds, (number + 1) * seeds) for number in range(networks))
        for number, (kind, counts) in enumerate(pool.map(try_network, range(networks), own)):
            covered, error = (counts[key] / counts["intervals"] for key in ("covered", "error"))
            print(
                f"{number:3} {kind:13} {covered:6.1%} covered, mean error {error:+.2%}, "
                f"{counts['faults'] / seeds:,.0f} faults a run, {counts['alarms']} disagree",
                flush=True,
            )
            total.update(counts)
            least = min(least, covered)
    print(
        f"{total['covered'] / total['intervals']:.1%} of {total['intervals']:,} intervals cover; "
        f"the worst network has {least:.1%}; {total['alarms']} of {total['runs']:,} runs disagree"
    )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
