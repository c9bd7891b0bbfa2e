"""`gmplsd serve`: the live daemon."""

import sys
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gmplsd.daemon.cli import demo
from gmplsd.daemon.cli.options import TokenFile, option, parse
from gmplsd.daemon.console.progress import Display
from gmplsd.daemon.console.signals import stopping_on_signals
from gmplsd.daemon.http import DEFAULT_ADDRESS
from gmplsd.topology.errors import InputError
from gmplsd.topology.progress import listening

if TYPE_CHECKING:
    from gmplsd.daemon.scenario import Scenario

_SWITCH_SECONDS = 0.0002


class TransportFlag(StrEnum):
    """The values of --transport."""

    MEMORY = "memory"
    UDP = "udp"


def command(
    source: Annotated[
        str | None,
        typer.Argument(
            metavar="[SCENARIO]",
            help="A scenario file, or a network for the default demand. Without it, the scenario "
            "that --state holds, or else the demo.",
        ),
    ] = None,
    listen: Annotated[
        str, typer.Option(metavar="HOST:PORT", help="Any but loopback needs a token.")
    ] = DEFAULT_ADDRESS,
    speed: Annotated[
        str | None, option("X", "Emulated seconds in a real one: 1, or 86400 for the demo.")
    ] = None,
    paused: Annotated[
        bool | None, typer.Option("--paused/--running", help="How the clock starts.")
    ] = None,
    state: Annotated[
        Path | None, option("DIR", "Keep the state here, to go on after a stop.")
    ] = None,
    checkpoint: Annotated[
        str, typer.Option(metavar="D", help="The longest real time between saves.")
    ] = "10s",
    transport: Annotated[
        TransportFlag | None, option("memory|udp", "With udp, each node has its own socket.")
    ] = None,
    agents: Annotated[
        bool, typer.Option("--agents", help="Start a process for each node, over udp.")
    ] = False,
    allow_external: Annotated[
        bool, typer.Option("--allow-external", help="Speak to the scenario's external nodes.")
    ] = False,
    token_file: TokenFile = None,
    allow_host: Annotated[
        list[str] | None, option("NAME", "Answer under this Host name too. It may be repeated.")
    ] = None,
    rate_limit: Annotated[
        int, typer.Option(metavar="N", min=1, max=10**6, help="Requests a second for each client.")
    ] = 100,
    quiet: Annotated[bool, typer.Option("--quiet", help="Log warnings and errors only.")] = False,
) -> None:
    """Emulate a scenario live, with a web page, an HTTP API and Prometheus metrics."""
    import asyncio

    from gmplsd._arguments import real_seconds
    from gmplsd.daemon.http.access import Access, parse_address, read_token
    from gmplsd.daemon.live.daemon import Options
    from gmplsd.daemon.live.logs import configure_logs, log_progress
    from gmplsd.daemon.live.pacing import parse_speed
    from gmplsd.daemon.server.server import Server, Transport

    if agents and transport is TransportFlag.MEMORY:
        raise InputError("--agents needs the udp transport; leave out --transport")
    host, port = parse("--listen", listen, parse_address) or parse_address(DEFAULT_ADDRESS)
    access = Access(host, port, read_token(token_file), tuple(allow_host or ()), rate_limit)
    pace = parse("--speed", speed, parse_speed)
    interval = parse("--checkpoint", checkpoint, real_seconds) or 0.0

    configure_logs("warning" if quiet else "info")
    with listening(Display(log_progress)):
        scenario, usual = _scenario_and_speed(source, state)
        options = Options(pace, usual, paused, state, interval, owns_process=True)
        server = Server(scenario, access, asyncio.Event())
        udp = transport is TransportFlag.UDP
        hosting: Transport = "agents" if agents else "udp" if udp else "memory"

        # The loop gives up the interpreter for each input, and must not wait long for it back.
        sys.setswitchinterval(_SWITCH_SECONDS)
        with asyncio.Runner() as runner:

            def interrupt() -> None:
                runner.get_loop().call_soon_threadsafe(server.stop.set)

            with stopping_on_signals(interrupt):
                runner.run(server.run(options, hosting, allow_external=allow_external))


def _scenario_and_speed(source: str | None, state: Path | None) -> tuple["Scenario", float]:
    """What to serve, and how fast unless the user says."""
    from gmplsd.daemon.scenario import load_scenario, restore_scenario
    from gmplsd.daemon.state.store import stored_scenario

    if source is not None and not demo.is_named(source):
        return load_scenario(source), 1.0
    live = demo.live_scenario()
    stored = stored_scenario(state) if state and source is None else None
    scenario = restore_scenario(stored) if stored else live
    return scenario, demo.LIVE_SPEED if scenario.name == live.name else 1.0
