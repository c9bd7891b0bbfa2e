"""`gmplsd serve` with 500 nodes and 5,000 protected connections, in real time on one core."""

import os
import sys
import tempfile
import time
from collections import Counter
from random import Random
from statistics import median
from typing import Any

import networkx as nx
from prometheus_client import CollectorRegistry, Gauge, generate_latest

from benchmarks.driving import Watched, daemon_of
from gmplsd.topology.formats import load_network

NETWORK = "gabriel/500/0"
CONNECTIONS = 5_000
WAVELENGTHS = 640
IDLE_SECONDS = 30
CUTS = 5


def scenario() -> dict[str, Any]:
    """Equal shares of 1+1, 1:1, shared mesh and 1:2 groups, between random pairs of nodes."""
    graph = nx.Graph((link.a, link.b) for link in load_network(NETWORK).links.values())
    meshed = sorted(max(nx.k_edge_components(graph, 3), key=len))
    random, classes = Random(1), ["gold", "silver"]

    def pairs(count: int) -> list[list[str]]:
        return [random.sample(meshed, 2) for _ in range(count)]

    share = CONNECTIONS // 4
    demands = [{"pairs": pairs(share // 2), "protection": "m:n", "count": 2}]
    demands += [{"pairs": pairs(share), "protection": each} for each in ("1+1", "1:1", "shared")]
    return {
        "topology": {"source": NETWORK, "wavelengths": WAVELENGTHS},
        "classes": {
            "gold": {"priority": 0, "availability": 0.9999, "recovery_limit": "50ms"},
            "silver": {"priority": 3, "availability": 0.999, "recovery_limit": "200ms"},
        },
        "demands": [demand | {"classes": classes} for demand in demands],
    }


def scrape_seconds(daemon: Watched) -> float:
    start = time.perf_counter()
    daemon.download("/metrics")
    return time.perf_counter() - start


def peer_seconds(series: int) -> float:
    """What prometheus_client takes merely to print as many ready-made gauges."""
    gauge = Gauge("up", "", ["connection", "class"], registry=(registry := CollectorRegistry()))
    for number in range(series):
        gauge.labels(f"connection {number}", "gold").set(1)
    times = []
    for _ in range(5):
        start = time.perf_counter()
        generate_latest(registry)
        times.append(time.perf_counter() - start)
    return median(times)


def cut(daemon: Watched, link: str, pause: float = 0.1) -> tuple[list[float], float]:
    """The scrapes made during a cut, `pause` apart, and the real time until it has caught up."""
    start = time.perf_counter()
    fault, scrapes = daemon.post("faults", {"cut": f"link:{link}"}), [scrape_seconds(daemon)]
    recovered = fault["seconds"] + 0.1
    while (clock := daemon.get("clock"))["lag_seconds"] > 0.01 or clock["seconds"] < recovered:
        time.sleep(pause)
        scrapes.append(scrape_seconds(daemon))
    caught_up = time.perf_counter() - start
    daemon.call("DELETE", f"faults/{fault['id']}")
    daemon.post("clock/step", {"by": "10min"})
    while daemon.get("clock")["stepping"]:
        time.sleep(0.1)
    daemon.call("PATCH", "clock", {"paused": False})
    return scrapes, caught_up


def await_predictions(daemon: Watched) -> tuple[float, float]:
    """The most megabytes that the prediction's process took: alone, and with the daemon."""
    alone = together = 0.0
    while any("being computed" in n for n in daemon.get("report?connections=false")["notes"]):
        child = daemon.megabytes_of_children()
        alone, together = max(alone, child), max(together, child + daemon.megabytes())
        time.sleep(0.5)
    return alone, together


def main() -> None:
    with tempfile.TemporaryDirectory() as state:
        serve(state)
        start = time.perf_counter()
        with daemon_of(scenario(), "--paused", state=state) as daemon:
            print(
                f"restart: {time.perf_counter() - start:.0f} s "
                f"({daemon.cpu_seconds():.0f} s of CPU), {daemon.peak_megabytes():.0f} MB; "
                f"{await_predictions(daemon)[1]:.0f} MB together with its prediction"
            )
            times = []
            for link in list(load_network(NETWORK).links)[:CUTS]:
                start = time.perf_counter()
                daemon.post("faults", {"cut": f"link:{link}"})
                times.append(time.perf_counter() - start)
            print(f"a cut is stored and acknowledged in {median(times) * 1e3:.0f} ms")


def serve(state: str) -> None:
    start = time.perf_counter()
    with daemon_of(scenario(), state=state) as daemon:
        connections = daemon.get("connections")["connections"]
        lit = sum(one["state"] == "working" for one in connections)
        print(
            f"{NETWORK}: {lit:,} of {len(connections):,} connections lit after "
            f"{time.perf_counter() - start:.0f} s ({daemon.cpu_seconds():.0f} s of CPU)"
        )
        start = time.perf_counter()
        predictor, together = await_predictions(daemon)
        print(f"predictions ready {time.perf_counter() - start:.0f} s later")

        used, emulated = daemon.cpu_seconds(), daemon.get("clock")["seconds"]
        time.sleep(IDLE_SECONDS)
        idle = (daemon.cpu_seconds() - used) / IDLE_SECONDS
        pace = (daemon.get("clock")["seconds"] - emulated) / IDLE_SECONDS
        print(f"idle: {idle:.1%} of a core (target: under 10%), at {pace:.2f} times real time")

        series = sum(line[:1] != b"#" for line in daemon.download("/metrics").splitlines())
        quiet = median(scrape_seconds(daemon) for _ in range(20))
        print(
            f"scrape of {series:,} series: {quiet * 1e3:.0f} ms, "
            f"{quiet / peer_seconds(series):.1f} times prometheus_client alone"
        )
        busiest = Counter(link for one in connections for link in one["working"]).most_common(CUTS)
        scrapes, waits = zip(*(cut(daemon, link) for link, _ in busiest), strict=True)
        during = [seconds for of_cut in scrapes for seconds in of_cut]
        print(
            f"cuts of the {CUTS} busiest links (up to {busiest[0][1]} connections): median scrape "
            f"{median(during) * 1e3:.0f} ms, slowest {max(during) * 1e3:.0f} (target: under 250), "
            f"back in real time within {max(waits):.1f} s"
        )
        _, wait = cut(daemon, busiest[0][0], pause=1)
        print(f"the busiest again, with a second between scrapes: within {wait:.1f} s")
        report, peak = daemon.get("report"), daemon.peak_megabytes()
        print(
            f"memory (target: under 700 MB): the daemon at most {peak:.0f}, a prediction "
            f"{predictor:.0f}; together {together:.0f} at the start, "
            f"and {peak + predictor:.0f} if their peaks met"
        )
    figures = [one["unavailability"] for one in report["connections"].values()]
    predicted = sum(figure["predicted"] is not None for figure in figures)
    print(
        f"{predicted:,} connections predicted; {report['misconnections']} misconnections; "
        f"load {os.getloadavg()[0]:.1f}"
    )
    if predicted < CONNECTIONS or report["misconnections"]:
        sys.exit(f"the benchmark failed: {report['notes']}")


if __name__ == "__main__":
    main()
