"""The `gmplsd` command. Subcommands import what they need as they run, so `--help` is quick."""

import importlib
import io
import sys

import typer

from gmplsd.topology.errors import InputError

COMMANDS = (
    "run", "serve", "predict", "drill", "topology", "route", "size", "plan", "decode", "ctl",
    "agent", "sweep", "reproduce", "schema",
)  # fmt: skip

app = typer.Typer(
    help="Emulate GMPLS recovery with real RSVP-TE, and measure it beside its prediction.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)


@app.callback()
def _root() -> None:
    pass


for _name in COMMANDS:
    _command = importlib.import_module(f"{__name__}.{_name}").command
    if isinstance(_command, typer.Typer):
        app.add_typer(_command, name=_name)
    else:
        app.command(_name)(_command)


def main() -> None:
    """Run the command line. Bad input ends with status 2 and no traceback."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name that the terminal cannot print
    try:
        app(prog_name="gmplsd")
    except InputError as error:
        print(f"gmplsd: {error}", file=sys.stderr)
        sys.exit(2)
