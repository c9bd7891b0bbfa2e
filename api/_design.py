"""From an answer to a design: explain and improve. Each imports its machinery as it is called."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from gmplsd._arguments import Duration, Share, plain, read, real_seconds, relative_precision, whole
from gmplsd._experiments import File, run, showing
from gmplsd._loading import Source, load, origin_of
from gmplsd.daemon.experiments import MOST_JOBS
from gmplsd.topology.claims import guarding_files
from gmplsd.topology.errors import ArgumentError, InputError
from gmplsd.topology.outputs import Output
from gmplsd.topology.units import parse_number

if TYPE_CHECKING:
    from gmplsd.daemon.design.explain.result import Explanation
    from gmplsd.daemon.design.improve.result import Improvement


def explain(
    scenario: Source, connection: str | None = None, *, progress: bool = False
) -> "Explanation":
    """Why a connection has its figures, and what would help. The default is the worst one."""
    from gmplsd.daemon.design.explain.running import explain_connection

    with showing(progress):
        return explain_connection(load(scenario), None if connection is None else str(connection))


def improve(
    scenario: Source,
    *,
    out: File | None = None,
    budget: float | str | None = None,
    candidates: File | Iterable[Mapping[str, object] | Sequence[str]] | None = None,
    redesign: bool = False,
    depth: int = 1,
    precision: Share | None = None,
    time_limit: Duration | float | None = None,
    jobs: int | None = None,
    progress: bool = False,
    catch_signals: bool = False,
) -> "Improvement":
    """The cheapest changes found that keep every promise. Its `scenario` is the changed one.

    The options are those of `gmplsd improve`. `candidates` is a file, or a list of links such as
    ("A", "B") or {"a": "A", "b": "B", "km": 80}; an empty one allows no new fibre.
    """
    from gmplsd.daemon.design.improve.reading import read_candidates
    from gmplsd.daemon.design.improve.running import run_improvement

    most, depth = read("budget", budget, _cost), read("depth", depth, whole(1, 2)) or 1
    read("time_limit", time_limit, real_seconds)
    read("jobs", jobs, whole(1, MOST_JOBS))
    if not read("precision", precision, relative_precision) and (time_limit or jobs):
        raise ArgumentError("`time_limit` and `jobs` are for the run that `precision` asks for")
    listed = plain(candidates)
    if not isinstance(listed, str | list | None):
        raise ArgumentError("expected a file, or a list of links", place="`candidates`")
    with showing(progress), guarding_files():
        loaded = load(scenario)
        links = None if listed is None else read_candidates(listed, loaded.network)
        file = None if out is None else Output(Path(out))
        result, text = run_improvement(
            loaded,
            origin_of(loaded),
            links,
            budget=most,
            redesign=redesign,
            depth=depth,
            out=file.path if file else None,
        )
        if file:
            file.write(text.encode())
        if precision is None:
            return result
        report = run(
            result.scenario,
            precision=precision,
            time_limit=time_limit,
            jobs=jobs,
            catch_signals=catch_signals,
        )
        return replace(result, confirmation=report)


def _cost(value: object) -> float:
    if not 0 <= (cost := parse_number(value)) < math.inf:
        raise InputError(f"{value!r} is not a cost of 0 or more")
    return cost
