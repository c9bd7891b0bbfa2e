"""The table of subcommands. Each imports what it needs as it runs, so `--help` is quick."""

import importlib
from pathlib import Path
from typing import Annotated

import typer

from gmplsd.daemon.cli.hints import HintingGroup
from gmplsd.daemon.cli.options import option
from gmplsd.daemon.console.progress import Display
from gmplsd.topology.claims import guarding_files
from gmplsd.topology.progress import listening
from gmplsd.topology.release import version

COMMANDS = (
    "run", "serve", "predict", "explain", "improve", "drill", "topology", "route", "size", "plan",
    "decode", "ctl", "agent", "sweep", "reproduce", "schema",
)  # fmt: skip

app = typer.Typer(
    help="Emulate GMPLS recovery with real RSVP-TE, and measure it beside its prediction.",
    cls=HintingGroup,
    context_settings={"help_option_names": ["--help", "-h"]},
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"gmplsd {version()}")
        raise typer.Exit


@app.callback()
def _around_every_command(
    context: typer.Context,
    plugin: Annotated[
        list[Path] | None,
        option("FILE.py", "Load your own algorithms from this file. May be repeated."),
    ] = None,
    _version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Show the version and exit."
        ),
    ] = False,
) -> None:
    context.with_resource(guarding_files())
    context.with_resource(listening(Display()))
    for path in plugin or ():
        from gmplsd.topology.plugins.files import load_plugin

        load_plugin(path)


for _name in COMMANDS:
    _command = importlib.import_module(f"{__package__}.{_name}").command
    if isinstance(_command, typer.Typer):
        app.add_typer(_command, name=_name, cls=HintingGroup)
    else:
        app.command(_name)(_command)
