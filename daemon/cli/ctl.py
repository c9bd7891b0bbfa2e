"""`gmplsd ctl`: drive a live daemon from a shell."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from gmplsd.daemon.cli import ctl_output as printing
from gmplsd.daemon.cli.options import AsJson, Shown, TokenFile, Url, option, parse
from gmplsd.daemon.cli.output import enforce, print_json, print_report
from gmplsd.daemon.console.signals import until_interrupted
from gmplsd.daemon.console.streams import say
from gmplsd.daemon.http import DEFAULT_URL, segment
from gmplsd.topology.errors import InputError
from gmplsd.topology.outputs import Output
from gmplsd.topology.progress import phase

if TYPE_CHECKING:
    from gmplsd.daemon.http.client import Client

_Id = Annotated[str, typer.Argument(metavar="ID", help="A connection.")]
_Node = Annotated[str, typer.Argument(metavar="NODE")]
_Risk = Annotated[str, typer.Argument(metavar="RISK", help="A link, an SRLG or a node.")]
_Lasting = Annotated[str | None, typer.Option("--for", metavar="D", help="End it after this long.")]
_File = Annotated[Path, typer.Argument(metavar="FILE")]

command = typer.Typer(no_args_is_help=True, rich_markup_mode=None)


@command.callback()
def connect_to(
    context: typer.Context, url: Url = DEFAULT_URL, token_file: TokenFile = None
) -> None:
    """Drive a live daemon: read its state, inject faults and move its clock."""
    from gmplsd.daemon.http.access import read_token
    from gmplsd.daemon.http.client import Client

    class WatchedClient(Client):
        hint = "; see --url"
        call = phase("Waiting for the daemon")(Client.call)
        download = phase("Downloading")(Client.download)

    context.obj = WatchedClient(url, read_token(token_file))


def _client(context: typer.Context) -> "Client":
    client: Client = context.obj
    return client


def _print(answer: Any, as_json: bool, for_people: Callable[[Any], None]) -> None:
    (print_json if as_json else for_people)(answer)


def _stated(**fields: object) -> dict[str, object]:
    """A request's body, of the fields that were given. `from_` is sent as `from`."""
    return {key.rstrip("_"): value for key, value in fields.items() if value is not None}


# Reading


def _add_listing(name: str, path: str, text: str, for_people: Callable[[Any], None]) -> None:
    @command.command(name, help=text)
    def listing(context: typer.Context, as_json: AsJson = False) -> None:
        _print(_client(context).get(path), as_json, for_people)


_add_listing("clock", "clock", "Show the clock.", printing.clock)
_add_listing("topology", "topology", "List the links, with their state.", printing.topology)
_add_listing("connections", "connections", "List the connections.", printing.connections)
_add_listing("faults", "faults", "List the faults in force.", printing.faults)
_add_listing("commands", "commands", "List the operator commands in force.", printing.commands)
_add_listing("agents", "agents", "Show where each node's controller runs.", printing.agents)


@command.command()
def report(
    context: typer.Context,
    shown: Shown = 10,
    strict: Annotated[
        bool, typer.Option("--strict", help="Wait for the predictions, and exit as `run --strict`.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Print measured beside predicted, so far."""
    from gmplsd.daemon.cli.ctl_waiting import predicted_report
    from gmplsd.metrics.report.result import Report

    answer = predicted_report(_client(context)) if strict else _client(context).get("report")
    if as_json:  # as it came, since a newer daemon may have more fields
        print_json(answer)
    else:
        print_report(Report.from_dict(answer), shown, as_json=False)
    if strict:
        enforce(Report.from_dict(answer))


@command.command()
def lsps(context: typer.Context, node: _Node, as_json: AsJson = False) -> None:
    """Show a node's LSP table."""
    _print(_client(context).get(f"nodes/{segment(node)}/lsps"), as_json, printing.lsps)


@command.command()
def database(context: typer.Context, node: _Node, as_json: AsJson = False) -> None:
    """Show what a node knows of each link, and its OSPF neighbours."""
    _print(_client(context).get(f"nodes/{segment(node)}/database"), as_json, printing.database)


@command.command()
def episodes(
    context: typer.Context,
    name: _Id,
    last: Annotated[int, typer.Option(metavar="N", min=1, max=100, help="How many.")] = 1,
    as_json: AsJson = False,
) -> None:
    """Show a connection's latest recovery, with its messages."""
    answer = _client(context).get(f"connections/{segment(name)}/episodes?limit={last}")
    _print(answer, as_json, printing.episodes)


@command.command()
def events(
    context: typer.Context,
    last: Annotated[int, typer.Option(metavar="N", min=1, max=10_000, help="Start N back.")] = 20,
    follow: Annotated[bool, typer.Option("--follow", "-f", help="Go on until Ctrl-C.")] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON lines.")] = False,
) -> None:
    """Print the latest events."""
    with until_interrupted():
        for event in _client(context).events(f"after=-{last}&follow={follow}"):
            print(json.dumps(event) if as_json else printing.event(event), flush=True)


# Faults


def _inject(context: typer.Context, event: object, as_json: bool) -> None:
    _print(_client(context).post("faults", event), as_json, printing.fault)


@command.command()
def cut(
    context: typer.Context,
    risk: _Risk,
    lasting: _Lasting = None,
    sender: Annotated[
        str | None, typer.Option("--from", metavar="NODE", help="Cut only this node's fibre.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Fail a link, an SRLG or a node."""
    _inject(context, _stated(cut=risk, for_=lasting, from_=sender), as_json)


@command.command()
def repair(context: typer.Context, risk: _Risk, as_json: AsJson = False) -> None:
    """End every fault of a link, an SRLG or a node."""
    _inject(context, {"repair": risk}, as_json)


@command.command()
def crash(
    context: typer.Context, node: _Node, lasting: _Lasting = None, as_json: AsJson = False
) -> None:
    """Stop a node's controller."""
    _inject(context, _stated(crash=node, for_=lasting), as_json)


@command.command()
def restart(context: typer.Context, node: _Node, as_json: AsJson = False) -> None:
    """Bring back a crashed controller."""
    _inject(context, {"restart": node}, as_json)


@command.command()
def inject(
    context: typer.Context,
    event: Annotated[str, typer.Argument(metavar="EVENT", help="'{impair: {loss: 10%}, for: 1h}'")],
    as_json: AsJson = False,
) -> None:
    """Make any event of a scenario happen now."""
    from gmplsd.topology.documents import parse_document

    _inject(context, parse_document(event).data, as_json)


@command.command()
def end(context: typer.Context, fault: Annotated[int, typer.Argument(metavar="FAULT")]) -> None:
    """End one fault, by its id."""
    _client(context).call("DELETE", f"faults/{fault}")


# Connections


@command.command()
def connect(
    context: typer.Context,
    name: _Id,
    source: Annotated[str | None, typer.Argument(metavar="[FROM]")] = None,
    target: Annotated[str | None, typer.Argument(metavar="[TO]")] = None,
    service: Annotated[str | None, typer.Option("--class", metavar="NAME")] = None,
    protection: Annotated[str | None, option("SCHEME", "Such as 1+1 or shared.")] = None,
    group: Annotated[str | None, option("ID", "Join this M:N group.")] = None,
    route: Annotated[
        list[str] | None, option("NAME", "Repeat it for each link, or each node.")
    ] = None,
    one_way: Annotated[bool, typer.Option("--one-way", help="In one direction only.")] = False,
    rate: Annotated[str | None, option("GBPS", "Its rate on a flexible grid, such as 400.")] = None,
    as_json: AsJson = False,
) -> None:
    """Set up a connection."""
    entry = _stated(id=name, from_=source, to=target, class_=service, protection=protection)
    entry |= _stated(group=group, route=route or None, one_way=one_way or None, rate=rate)
    answer = _client(context).post("connections", entry)
    _print(answer, as_json, printing.connection)


@command.command()
def wait(
    context: typer.Context,
    name: _Id,
    states: Annotated[
        list[str],
        typer.Argument(metavar="STATE...", help="working, backup, up (either), down or refused."),
    ],
    time_limit: Annotated[
        str, typer.Option("--time-limit", "--timeout", metavar="D", help="In real time.")
    ] = "30s",
    as_json: AsJson = False,
) -> None:
    """Wait until a connection is in one of these states.

    Exit with 0 once it is, 1 if time runs out or it was refused, and 2 for bad input or no daemon.
    """
    from gmplsd.daemon.cli.ctl_waiting import NotReachedError, wait_for_state
    from gmplsd.topology.timing import SECOND
    from gmplsd.topology.units import parse_duration

    seconds = (parse("--time-limit", time_limit, parse_duration) or 0) / SECOND
    try:
        answer = wait_for_state(_client(context), name, states, seconds)
    except NotReachedError as error:
        say(str(error))
        raise typer.Exit(1) from None
    _print(answer, as_json, printing.connection)


@command.command()
def disconnect(context: typer.Context, name: _Id) -> None:
    """Tear a connection down."""
    _client(context).call("DELETE", f"connections/{segment(name)}")


def _add_operator_command(word: str, text: str) -> None:
    @command.command(word, help=text)
    def give(context: typer.Context, name: _Id, as_json: AsJson = False) -> None:
        _print(_client(context).post("commands", {word: name}), as_json, printing.commands)


_add_operator_command("lockout", "Keep a connection, or a whole group, off its backups.")
_add_operator_command("force", "Move a connection to its backup, and keep it there.")
_add_operator_command(
    "manual", "Move a connection to its backup, unless a fault stands in the way."
)
_add_operator_command("clear", "End an operator's command.")


# The clock


def _set_clock(context: typer.Context, as_json: bool, **change: object) -> None:
    _print(_client(context).call("PATCH", "clock", change), as_json, printing.clock)


@command.command()
def pause(context: typer.Context, as_json: AsJson = False) -> None:
    """Stop the clock."""
    _set_clock(context, as_json, paused=True)


@command.command()
def resume(context: typer.Context, as_json: AsJson = False) -> None:
    """Start the clock again."""
    _set_clock(context, as_json, paused=False)


@command.command()
def speed(
    context: typer.Context,
    ratio: Annotated[str, typer.Argument(metavar="X")],
    as_json: AsJson = False,
) -> None:
    """Set how many emulated seconds pass in a real one."""
    _set_clock(context, as_json, speed=ratio)


@command.command()
def step(
    context: typer.Context,
    by: Annotated[str | None, typer.Argument(metavar="[D]", help="Such as 1ms.")] = None,
    as_json: AsJson = False,
) -> None:
    """Pause, and move on by a duration, or to the next event or message."""
    _print(_client(context).post("clock/step", _stated(by=by)), as_json, printing.clock)


@command.command()
def reset(context: typer.Context, as_json: AsJson = False) -> None:
    """Start the scenario again, forgetting every change and counter."""
    _print(_client(context).post("reset"), as_json, printing.clock)


# Files


def _add_download(name: str, path: str, text: str) -> None:
    @command.command(name, help=text)
    def download(
        context: typer.Context,
        file: _File,
        overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace FILE.")] = False,
    ) -> None:
        output = Output(file)
        if output.replaces and not overwrite:
            raise InputError("it exists already; give --overwrite to replace it", str(file))
        output.write(_client(context).download(path))


_add_download("save", "scenario", "Write the experiment so far as a scenario for `gmplsd run`.")
_add_download("capture", "capture", "Write the latest messages as pcapng.")
