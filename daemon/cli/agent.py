"""`gmplsd agent`: one node's controller as a process of its own."""

from typing import Annotated

import typer

from gmplsd.daemon.cli.options import TokenFile, Url, option
from gmplsd.daemon.console.signals import stopping_on_signals
from gmplsd.daemon.http import DEFAULT_URL


def command(
    node: Annotated[str, typer.Argument(metavar="NODE", help="A node of the daemon's network.")],
    url: Url = DEFAULT_URL,
    bind: Annotated[
        str | None, option("HOST", "The address of its UDP socket. The daemon suggests one.")
    ] = None,
    port: Annotated[
        int | None, option("N", "Its UDP port: 3455 if that is free.", min=0, max=2**16 - 1)
    ] = None,
    token_file: TokenFile = None,
) -> None:
    """Run one node's controller here, for a daemon that has --transport udp."""
    import asyncio
    from contextlib import suppress

    from gmplsd.daemon.http.access import read_token
    from gmplsd.daemon.live.logs import configure_logs
    from gmplsd.daemon.transport.agent import Agent

    configure_logs()
    agent = Agent(node, url, read_token(token_file), bind, port)
    with asyncio.Runner() as runner:
        loop = runner.get_loop()
        running = loop.create_task(agent.run())

        def interrupt() -> None:
            loop.call_soon_threadsafe(running.cancel)

        with stopping_on_signals(interrupt), suppress(asyncio.CancelledError):
            loop.run_until_complete(running)
