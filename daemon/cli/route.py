"""`gmplsd route`: the best routes between two nodes, or between every two."""

from collections.abc import Iterator
from itertools import combinations, groupby
from typing import TYPE_CHECKING, Annotated, Any

import typer

from gmplsd.daemon.cli.options import AsJson, option
from gmplsd.daemon.cli.output import print_json, show, warn
from gmplsd.metrics.report.blocks import Table, Text
from gmplsd.metrics.report.formatting import PROMISED, as_promised, availability, down_time
from gmplsd.topology.errors import InputError
from gmplsd.topology.progress import counting

if TYPE_CHECKING:
    from gmplsd.topology.routing import Router
    from gmplsd.topology.routing.answers import Answer


def command(
    source: Annotated[str, typer.Argument(help="A topology file, a name or a scenario.")],
    start: Annotated[str | None, typer.Argument(metavar="FROM", help="A node.")] = None,
    end: Annotated[str | None, typer.Argument(metavar="TO", help="Another node.")] = None,
    all_pairs: Annotated[
        bool, typer.Option("--all-pairs", help="Route each unordered pair of nodes.")
    ] = False,
    algorithm: Annotated[
        str | None,
        option(
            "NAME",
            "For reliability: exact, a1, oa1, oa2, ha1 or ha2. For length: km or hops. "
            "Or a plug-in's name. The default is the scenario's, or exact.",
        ),
    ] = None,
    disjoint: Annotated[
        str | None, option("KIND", "Add a disjoint backup: link, node, srlg or node+srlg.")
    ] = None,
    backups: Annotated[
        int | None, typer.Option(min=1, metavar="M", help="Add M backups, all disjoint.")
    ] = None,
    least_overlap: Annotated[
        bool,
        typer.Option(
            "--least-overlap",
            help="Where no pair is disjoint, give the pair least likely to fail together.",
        ),
    ] = False,
    k: Annotated[int, typer.Option("--k", "-k", min=1, metavar="K", help="The K best routes.")] = 1,
    avoid: Annotated[
        list[str] | None, option("RISK", "Keep off this link, SRLG or node. May be repeated.")
    ] = None,
    assign: Annotated[
        str | None, option("POLICY", "Assign wavelengths in turn: first-fit, last-fit, random…")
    ] = None,
    seed: Annotated[int | None, option("N", "For --assign random.")] = None,
    work_limit: Annotated[
        int | None,
        typer.Option(min=1, metavar="N", help="The most steps that exact takes for a route."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Find the most reliable, shortest or disjoint routes."""
    from dataclasses import replace
    from random import Random

    from gmplsd.daemon.scenario import load_source
    from gmplsd.topology.routing import WORK_LIMIT, Assigner, Router
    from gmplsd.topology.routing.algorithms import ROUTING
    from gmplsd.topology.routing.answers import Answerer

    ends = (start, end) if start is not None and end is not None else None
    if (start is not None) if all_pairs else not ends:
        raise InputError("give either two nodes, FROM and TO, or --all-pairs")
    count = 1 + (backups or int(disjoint is not None or least_overlap))
    if k > 1 and count > 1:
        raise InputError("--k ranks single routes; for several disjoint ones use --backups")

    scenario = load_source(source)
    network = scenario.network
    warn(network.warnings)
    chosen: dict[str, Any] = {}
    if algorithm is not None:
        plain = algorithm.lower().replace("-", "")  # The paper writes OA-1.
        chosen["algorithm"] = plain if plain in ROUTING.built_in_names() else algorithm
    if disjoint is not None:
        chosen["disjoint"] = disjoint.lower().replace("-", "")
    router = Router(network, replace(scenario.services.routing, **chosen), work_limit or WORK_LIMIT)
    barred = {link for name in avoid or () for link in network.links_of[network.risk(name)]}
    rng = Random(scenario.seed if seed is None else seed)
    assigner = None if assign is None else Assigner(network, assign.lower(), rng)
    answerer = Answerer(router, count, k, least_overlap, barred, assigner)

    pairs = [ends] if ends else list(combinations(network.nodes, 2))
    with counting("Routing", pairs) as each_pair:
        answers = [answer for pair in each_pair for answer in answerer.answer(*pair)]
    if as_json:
        print_json({"version": 1, "algorithm": router.routing.algorithm, "routes": answers})
    else:
        _print_table(router, answers, ranked=k > 1, lit=assigner is not None)


def _print_table(router: "Router", answers: list["Answer"], ranked: bool, lit: bool) -> None:
    numbers = [">km", ">hops", ">reliability", *PROMISED, *([">wavelength"] if lit else [])]
    table = Table(("from", "to", "!route", *numbers, "links"), _rows(router, answers, ranked, lit))
    show([table, *(Text(note, wrap=False) for note in _notes(router, answers))])


def _rows(
    router: "Router", answers: list["Answer"], ranked: bool, lit: bool
) -> Iterator[tuple[str, ...]]:
    for answer in answers:
        if answer["links"] is None:
            yield answer["from"], answer["to"], "none"
            continue
        for index, route in enumerate([answer["links"], *answer["backups"]]):
            role = "backup" if index else f"#{answer['rank']}" if ranked else "working"
            if "within_reach" in answer and not answer["within_reach"][index]:
                role += ", out of reach"
            cells = [f"{router.network.km(route):,.1f}", str(len(route))]
            whole = router.reliability(route)
            cells += [f"{whole:.8f}", availability(1 - whole), down_time(1 - whole)]
            if lit:
                wavelengths = [answer["wavelengths"], *answer["backup_wavelengths"]][index]
                cells.append(">".join(str(w) for w, _ in groupby(wavelengths or ["blocked"])))
            yield answer["from"], answer["to"], role, *cells, ", ".join(route)


def _notes(router: "Router", answers: list["Answer"]) -> list[str]:
    notes = []
    for answer in answers:
        if answer["reason"]:
            notes.append(answer["reason"])
        if answer["shared"]:
            notes.append(
                f"  the pair shown shares {', '.join(answer['shared'])}, "
                f"and is down together {answer['both_down']:.3g} of the time: "
                f"{as_promised(answer['both_down'])}"
            )
    if unproven := sum(not answer["proven"] for answer in answers):
        cause = "the search reached a work limit"
        if router.routing.algorithm in ("a1", "ha1", "ha2"):
            cause = "the algorithm is a heuristic"
        elif not router.algorithm.built_in:
            cause = "the algorithm is a plug-in"
        notes.append(f"{unproven} of {len(answers)} answers are unproven: {cause}")
    return notes
