"""`gmplsd reproduce`: the papers' experiments, as tables and plots."""

from pathlib import Path
from typing import Annotated

import typer

from gmplsd.daemon.cli.options import AsJson, option, parse
from gmplsd.daemon.cli.output import print_json, show
from gmplsd.daemon.console.streams import console
from gmplsd.daemon.experiments import MOST_JOBS
from gmplsd.metrics.report.formats import FORMATS, parse_formats
from gmplsd.topology.errors import InputError, unknown
from gmplsd.topology.outputs import Output, make_folder
from gmplsd.topology.progress import phase


def command(
    experiments: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[EXPERIMENT]...",
            help="availability, disruptions, provisioning, backups, blocking, spans, heuristics "
            "or deeprmsa. The default is all of them.",
        ),
    ] = None,
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="Write each one's table and figure here.")
    ] = Path("reproduced"),
    formats: Annotated[
        str, typer.Option("--format", metavar="LIST", help="The kinds of file for each figure.")
    ] = ",".join(FORMATS),
    quick: Annotated[
        bool, typer.Option("--quick", help="Fewer points, shorter runs and smaller networks.")
    ] = False,
    seed: Annotated[int, typer.Option(min=0, metavar="N", help="The random seed.")] = 1,
    jobs: Annotated[
        int, option("N", "Processes for the runs that sample rare events.", min=1, max=MOST_JOBS)
    ] = 1,
    as_json: AsJson = False,
) -> None:
    """Redo the papers' experiments, with emulated points on the analytic curves."""
    kinds = [*(parse("--format", formats, parse_formats) or FORMATS), "csv"]

    from gmplsd.daemon.experiments.papers.bench import Bench
    from gmplsd.daemon.experiments.papers.catalogue import EXPERIMENTS
    from gmplsd.daemon.experiments.papers.plots import plot
    from gmplsd.daemon.experiments.papers.tables import as_csv, as_document, result_blocks

    names = list(dict.fromkeys(name.lower() for name in experiments or EXPERIMENTS))
    for name in names:
        if name not in EXPERIMENTS:
            cause = unknown("experiment", name, EXPERIMENTS)
            raise InputError(f"{cause} (they are {', '.join(EXPERIMENTS)})")
    make_folder(out)
    files = {name: {kind: Output(out / f"{name}.{kind}") for kind in kinds} for name in names}

    errors, documents = console(stderr=True), {}
    for place, name in enumerate(names, 1):
        bench = Bench(seed, quick, jobs)
        with phase(f"{name} ({place} of {len(names)})"):
            result = EXPERIMENTS[name](bench)
        if not as_json:
            show(result_blocks(result, bench))
        documents[name] = as_document(result, bench)
        for kind, file in files[name].items():
            with phase("Plotting"):
                content = as_csv(result) if kind == "csv" else plot(result, kind)
            file.write(content)
        if written := [str(file.path) for file in files[name].values() if file.written]:
            errors.print(f"wrote {', '.join(written)}", soft_wrap=True)
    if as_json:
        print_json({"version": 1, "seed": seed, "quick": quick, "experiments": documents})
