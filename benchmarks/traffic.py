"""Dynamic traffic on NSFNET, beside flexnetsim, which does no signalling."""

import json
import math
import sys
import tempfile
from contextlib import redirect_stdout
from dataclasses import dataclass
from io import StringIO
from itertools import islice, permutations
from pathlib import Path
from random import Random
from typing import Any, NamedTuple

import flexnetsim
import networkx as nx

from benchmarks.timing import best_of, cpu_seconds, row
from gmplsd.daemon.emulation import Emulation
from gmplsd.daemon.scenario import build_scenario

# The 14 nodes and 22 links of Chen and others' DeepRMSA, in km.
LINKS = (
    (0, 1, 1050), (0, 2, 1500), (0, 7, 2400), (1, 2, 600), (1, 3, 750), (2, 5, 1800),
    (3, 4, 600), (3, 10, 1950), (4, 5, 1200), (4, 6, 600), (5, 9, 1050), (5, 13, 1800),
    (6, 7, 750), (6, 9, 1350), (7, 8, 750), (8, 9, 750), (8, 11, 300), (8, 12, 300),
    (10, 11, 600), (10, 12, 750), (11, 13, 300), (12, 13, 150),
)  # fmt: skip
ROUTES = 3
HOLDING_TIMES = 20
BLOCKING_GAP = 0.015  # past this the two cannot be doing the same job


class Grid(NamedTuple):
    """A fibre's spectrum, and a load that it blocks a few percent of."""

    name: str
    size: int
    erlangs: int
    rates: tuple[int, ...] = ()
    """In Gb/s, on a flexible grid. Each slot carries 12.5, and one more is the guard."""

    def scenario(self) -> dict[str, Any]:
        links = [{"a": str(a), "b": str(b), "km": km} for a, b, km in LINKS]
        flow = {"pairs": "all", "erlangs": self.erlangs, "holding": "1h"}
        document = {
            "duration": f"{HOLDING_TIMES}h",
            "topology": {"slots" if self.rates else "wavelengths": self.size, "links": links},
            "failures": {"random": False},
            "routing": {"algorithm": "km", "candidates": ROUTES, "assignment": "first-fit"},
            "traffic": [flow | {"rates": list(self.rates)} if self.rates else flow],
        }
        return document | ({"modulations": [{"name": "BPSK", "bits": 1}]} if self.rates else {})

    def widths(self) -> list[int]:
        return [math.ceil(rate / 12.5) + 1 for rate in self.rates] or [1]


GRIDS = Grid("fixed", 80, 510), Grid("flexible", 320, 330, rates=(25, 50, 100))


@dataclass
class Tally:
    grid: Grid
    offered: int = 0
    refused: int = 0

    @property
    def blocking(self) -> float:
        return self.refused / self.offered


class Ours(Tally):
    """Every request is signalled hop by hop, and torn down again."""

    messages = 0

    def __call__(self) -> float:
        emulation = Emulation(build_scenario(self.grid.scenario()))
        seconds = cpu_seconds(lambda: emulation.run_until(emulation.scenario.duration))
        counters = emulation.meter.class_counters(emulation.now)["default"]
        self.offered, self.refused = counters.offered, counters.refused
        self.messages = emulation.channel.sent.total()
        return seconds


class Theirs(Tally):
    """flexnetsim leaves the allocator to its user. This one is the quickest that we could write."""

    def __call__(self) -> float:
        self.offered = self.refused = 0
        self._widths, self._random = self.grid.widths(), Random(1)
        with tempfile.TemporaryDirectory() as folder:
            simulator = flexnetsim.Simulator(*_peer_files(Path(folder), self.grid.size))
        simulator.lambdaS, simulator.mu, simulator.seedDeparture = self.grid.erlangs, 1, 2
        simulator.goalConnections = self.grid.erlangs * HOLDING_TIMES
        simulator.set_allocation_algorithm(self.first_fit)
        simulator.init()
        with redirect_stdout(StringIO()):
            return cpu_seconds(simulator.run)

    def first_fit(
        self, source: int, target: int, _: Any, connection: Any, network: Any, routes: Any
    ) -> tuple[Any, Any]:
        self.offered += 1
        width = self._random.choice(self._widths)
        for route in routes[source][target]:
            # Its links are one-way. A lightpath takes both ways, so one stands for the pair.
            links = [link % len(LINKS) for link in route]
            busy = network.links[links[0]].slots
            for link in links[1:]:
                busy = busy | network.links[link].slots
            if (first := busy.tobytes().find(bytes(width))) >= 0:
                for link in links:
                    connection.add_link(link, slots=list(range(first, first + width)))
                return flexnetsim.Controller.status.ALLOCATED, connection
        self.refused += 1
        return flexnetsim.Controller.status.NOT_ALLOCATED, connection


def _peer_files(folder: Path, slots: int) -> tuple[str, str]:
    graph = nx.Graph((a, b, {"km": km}) for a, b, km in LINKS)
    one_way = [*LINKS, *((b, a, km) for a, b, km in LINKS)]
    links = [
        {"id": number, "src": a, "dst": b, "length": km, "slots": slots}
        for number, (a, b, km) in enumerate(one_way)
    ]
    routes = [
        {
            "src": a,
            "dst": b,
            "paths": [*islice(nx.shortest_simple_paths(graph, a, b, "km"), ROUTES)],
        }
        for a, b in permutations(graph, 2)
    ]
    (folder / "network.json").write_text(json.dumps({"nodes": list(graph), "links": links}))
    (folder / "routes.json").write_text(json.dumps({"routes": routes}))
    return str(folder / "network.json"), str(folder / "routes.json")


def compare(grid: Grid) -> None:
    ours, theirs = Ours(grid), Theirs(grid)
    our_seconds, their_seconds = best_of(ours, theirs)
    our_rate, their_rate = ours.offered / our_seconds, theirs.offered / their_seconds
    row(
        f"Dynamic requests a second, {grid.name} grid",
        f"{our_rate:,.0f}, at {ours.messages / ours.offered:.1f} messages each; "
        f"{ours.blocking:.1%} blocked",
        f"flexnetsim: {their_rate:,.0f}; {theirs.blocking:.1%} blocked",
        our_rate / their_rate,
        "at least 0.6",
    )
    if abs(ours.blocking - theirs.blocking) > BLOCKING_GAP:
        sys.exit("the two simulators disagree on blocking")


def main() -> None:
    for grid in GRIDS:
        compare(grid)


if __name__ == "__main__":
    main()
