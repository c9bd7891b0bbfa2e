"""An agent for every node, on this host."""

import asyncio
import multiprocessing
import signal
import sys
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from multiprocessing.process import BaseProcess
from typing import Any

from gmplsd.daemon.http.client import ApiError
from gmplsd.daemon.live.logs import configure_logs
from gmplsd.daemon.scenario import Scenario
from gmplsd.daemon.transport.agent import Agent
from gmplsd.daemon.transport.descriptors import reserve_descriptors
from gmplsd.topology.errors import InputError
from gmplsd.topology.plugins.bundle import PluginBundle
from gmplsd.topology.routing.plugins import plugins_of

MAX_AGENTS = 250

_POLL_SECONDS = 0.01
_DESCRIPTORS_A_NODE = 4
"""Its UDP socket in the daemon, its agent's WebSocket, and two pipes to that process."""


@asynccontextmanager
async def spawned_agents(
    scenario: Scenario, is_attached: Callable[[str], bool], url: str, token: str | None
) -> AsyncIterator[None]:
    """Start them, and wait until they have attached. One that dies later stays dead."""
    nodes, plugins = (
        scenario.network.emulated,
        PluginBundle.of(plugins_of(scenario.services.routing)),
    )
    if (count := len(nodes)) > MAX_AGENTS:
        raise InputError(f"--agents starts at most {MAX_AGENTS}; use --transport udp alone")
    reserve_descriptors(_DESCRIPTORS_A_NODE * count, f"--agents for {count} nodes")
    context = _process_context()
    processes: list[BaseProcess] = []
    try:
        for node in nodes:
            process = context.Process(
                target=_agent_main, args=(Agent(node, url, token), plugins), daemon=True
            )
            process.start()
            processes.append(process)
            while not is_attached(node):
                if not process.is_alive():
                    raise InputError(f"the agent of {node!r} did not start")
                await asyncio.sleep(_POLL_SECONDS)
        yield
    finally:
        for each in processes:
            each.kill()
        for each in processes:
            each.join()


def _process_context() -> Any:
    """Forked from one server, agents share its imports. Windows must start each afresh."""
    if "forkserver" not in multiprocessing.get_all_start_methods():
        return multiprocessing.get_context("spawn")
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["__main__", __name__])
    return context


def _agent_main(agent: Agent, plugins: PluginBundle) -> None:
    """The start of a spawned agent's process, which ends with its connection."""
    # A signal to the whole group must not look like a crash.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    configure_logs("warning")
    try:
        with plugins.unpacked():
            asyncio.run(_attach(agent))
    except InputError as error:
        sys.exit(f"gmplsd: {error}")


async def _attach(agent: Agent) -> None:
    while True:
        try:
            return await agent.run_once()
        except ApiError as error:
            if error.status != 429:
                raise
        await asyncio.sleep(1)
