"""A user's program, for `mypy --strict`. Each `type: ignore` is an error that it must find."""

from collections.abc import Iterator
from datetime import timedelta
from pathlib import Path
from typing import Any, assert_type

import gmplsd


@gmplsd.routing("mine")
def mine(graph: Any, request: gmplsd.Request) -> Iterator[tuple[str, ...]]:
    assert_type(request.source, str)
    yield from gmplsd.shortest_routes(graph, request)


@gmplsd.assignment("top-fit")
def top_fit(free: list[int], request: gmplsd.Request) -> int:
    return free[-1]


@gmplsd.backup_order("shortest")
def shortest(backups: list[gmplsd.Backup], request: gmplsd.Request) -> list[gmplsd.Backup]:
    return sorted(backups, key=lambda backup: backup.km)


@gmplsd.assignment("wrong")  # type: ignore[arg-type]
def wrong(free: list[int], request: gmplsd.Request) -> str:
    return "first"


def main() -> None:
    scenario = gmplsd.load(Path("lab.yaml"))
    report = gmplsd.run(scenario, precision=0.05, jobs=2, time_limit=timedelta(minutes=1))
    assert_type(report.classes["gold"].unavailability.measured, float | None)
    assert_type(gmplsd.predict("demo").connections["c1"].working, tuple[str, ...])
    assert_type(gmplsd.drill({"topology": "sndlib/polska"}).failures(), list[str])
    swept = gmplsd.sweep(scenario, {"failures.mttr": ["4h", "12h"]}, seeds=range(3))
    assert_type(swept.points[0].reports[0], gmplsd.Report)
    with gmplsd.connect() as lab:
        lab.pause()
        assert_type(lab.cut("w1").id, int)
        assert lab.connection("c1").state == "protected"  # type: ignore[comparison-overlap]
    gmplsd.run(scenario, precison=0.05)  # type: ignore[call-arg]
    gmplsd.rum(scenario)  # type: ignore[attr-defined]
    report.to_dataframe("links")  # type: ignore[arg-type]
