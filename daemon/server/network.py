"""The routes that read and change the network: connections, faults, commands and nodes."""

import os

from aiohttp import hdrs, web

from gmplsd.daemon.emulation.faults import ActiveFault
from gmplsd.daemon.emulation.lookup import active_fault, foreign_connections, standing_connection
from gmplsd.daemon.errors import ConflictError, MissingError
from gmplsd.daemon.http import PREFIX, segment
from gmplsd.daemon.live import validation
from gmplsd.daemon.live.episodes import episodes
from gmplsd.daemon.scenario import actions
from gmplsd.daemon.server.answers import Agent, Agents, Database, Lsps, NoFault
from gmplsd.daemon.server.bodies import IntegerParameter, read_json
from gmplsd.daemon.server.context import Context
from gmplsd.daemon.server.episodes import Episodes, episode_view
from gmplsd.daemon.server.routes import RouteTable
from gmplsd.daemon.views.connections import (
    Commands,
    Connections,
    ConnectionState,
    commands_view,
    connection_view,
    connections_view,
)
from gmplsd.daemon.views.faults import Fault, Faults, fault_view, faults_view
from gmplsd.daemon.views.network import TopologyState, topology_view
from gmplsd.daemon.views.spectrum import SpectrumState, spectrum_view
from gmplsd.topology.errors import InputError, unknown
from gmplsd.topology.layout import Placement

route = RouteTable(PREFIX)

_LIMIT = IntegerParameter("limit", "How many episodes. The default is 10.", 1, 100)
_CHANGE = (409, 507)


@route("GET /topology", {200: TopologyState})
async def read_topology(context: Context, request: web.Request) -> web.Response:
    """The nodes, links and SRLGs, with their state."""
    places = await context.places()
    return web.json_response(topology_view(context.emulation, places))


@route("GET /spectrum", {200: SpectrumState})
async def read_spectrum(context: Context, request: web.Request) -> web.Response:
    """The blocks of spectrum that are taken on each link."""
    return web.json_response(spectrum_view(context.emulation))


# Connections


@route("GET /connections", {200: Connections})
async def list_connections(context: Context, request: web.Request) -> web.Response:
    """Every connection but dynamic traffic."""
    return web.json_response(connections_view(context.emulation))


@route("POST /connections", {201: ConnectionState}, body="Connection", errors=_CHANGE)
async def set_up_connection(context: Context, request: web.Request) -> web.Response:
    """Set up a connection. It is down until its signalling ends."""
    data, daemon = await read_json(request), context.daemon
    connection = validation.read_connection(context.emulation, data)
    await daemon.act(actions.Connect(connection))
    state = connection_view(context.emulation, connection.id)
    return _created(f"connections/{segment(connection.id)}", state)


@route("GET /connections/{id}", {200: ConnectionState}, errors=(404,))
async def read_connection(context: Context, request: web.Request) -> web.Response:
    """One connection."""
    return web.json_response(connection_view(context.emulation, request.match_info["id"]))


@route("DELETE /connections/{id}", {204: None}, errors=(404, *_CHANGE))
async def tear_down_connection(context: Context, request: web.Request) -> web.Response:
    """Tear a connection down."""
    await context.daemon.act(actions.Disconnect(request.match_info["id"]))
    return web.Response(status=204)


@route("GET /connections/{id}/episodes", {200: Episodes}, query=(_LIMIT,), errors=(404,))
async def list_episodes(context: Context, request: web.Request) -> web.Response:
    """A connection's latest set-up, recoveries and reversions, each with its messages."""
    daemon, limit = context.daemon, _LIMIT.read(request) or 10
    if request.match_info["id"] in foreign_connections(context.emulation):
        return web.json_response(Episodes(episodes=[]))
    outcome = standing_connection(context.emulation, request.match_info["id"])
    found = []
    if isinstance(outcome, Placement):
        found = episodes(context.emulation, daemon.history, outcome, limit)
    ends = outcome.connection.source, outcome.connection.target
    return web.json_response(Episodes(episodes=[episode_view(one, *ends) for one in found]))


def _created(path: str, document: object) -> web.Response:
    return web.json_response(document, status=201, headers={hdrs.LOCATION: f"{PREFIX}/{path}"})


# Faults


@route("GET /faults", {200: Faults})
async def list_faults(context: Context, request: web.Request) -> web.Response:
    """The faults in force, random ones included."""
    return web.json_response(faults_view(context.emulation))


@route("POST /faults", {201: Fault, 200: NoFault}, body="AnyEvent", errors=(404, *_CHANGE))
async def inject_fault(context: Context, request: web.Request) -> web.Response:
    """Inject a fault, or make any other event of a scenario happen now."""
    data, daemon = await read_json(request), context.daemon
    active = await daemon.act(validation.read_event(context.emulation, data))
    if active is None:
        return web.json_response(NoFault(id=None))
    return _created(f"faults/{active.id}", fault_view(active))


@route("GET /faults/{id}", {200: Fault}, errors=(404,))
async def read_fault(context: Context, request: web.Request) -> web.Response:
    """One fault in force."""
    return web.json_response(fault_view(_fault(context, request)))


@route("DELETE /faults/{id}", {204: None}, errors=(404, *_CHANGE))
async def end_fault(context: Context, request: web.Request) -> web.Response:
    """End a fault before its time."""
    await context.daemon.end_fault(_fault(context, request).id)
    return web.Response(status=204)


def _fault(context: Context, request: web.Request) -> ActiveFault:
    text = request.match_info["id"][:30]
    if not text.isdecimal():
        raise MissingError(f"a fault's id is a number, not {text!r}")
    return active_fault(context.emulation, int(text))


# Operator commands


@route("GET /commands", {200: Commands})
async def list_commands(context: Context, request: web.Request) -> web.Response:
    """The operator commands in force."""
    return web.json_response(commands_view(context.emulation))


@route("POST /commands", {200: Commands}, body="AnyCommand", errors=(404, *_CHANGE))
async def give_command(context: Context, request: web.Request) -> web.Response:
    """Give an operator's command to a connection or a group."""
    data, daemon = await read_json(request), context.daemon
    action = validation.read_event(context.emulation, data)
    if not isinstance(action, actions.Operate):
        raise InputError("a command is lockout, force, manual or clear; other events go to faults")
    await daemon.act(action)
    return web.json_response(commands_view(daemon.experiment.emulation))


# Nodes


@route("GET /nodes/{id}/lsps", {200: Lsps}, errors=(404, 409))
async def list_lsps(context: Context, request: web.Request) -> web.Response:
    """The LSPs that a node's controller knows."""
    node, agents = node_named(context, request), context.daemon.experiment.agents
    if not agents.is_running(node):
        raise ConflictError(f"the controller of {node!r} is down")
    return web.json_response({"node": node, "lsps": await agents.lsp_table(node)})


@route("GET /nodes/{id}/database", {200: Database}, errors=(404, 409))
async def read_database(context: Context, request: web.Request) -> web.Response:
    """What a node's controller knows of each link, with its OSPF neighbours and LSAs."""
    node, daemon = node_named(context, request), context.daemon
    protocol = daemon.scenario.services.routing.protocol
    return web.json_response({"node": node, "protocol": protocol, **await daemon.database(node)})


@route("GET /agents", {200: Agents})
async def list_agents(context: Context, request: web.Request) -> web.Response:
    """Where each node's controller runs."""
    registry, running = context.registry, context.daemon.experiment.agents.is_running
    agents = []
    for node in context.network.emulated:
        endpoint = registry.endpoint_of(node) if registry else None
        host, port = endpoint.address if endpoint else (None, None)
        attached, pid = (
            bool(registry and registry.is_attached(node)),
            endpoint.pid if endpoint else os.getpid(),
        )
        agents.append(
            Agent(node=node, up=running(node), attached=attached, pid=pid, host=host, port=port)
        )
    return web.json_response(Agents(transport="udp" if registry else "memory", agents=agents))


def node_named(context: Context, request: web.Request) -> str:
    """The emulated node in a request's path."""
    node, nodes = request.match_info["id"], context.network.nodes
    if node not in nodes:
        raise MissingError(unknown("node", node[:100], nodes))
    if node in context.network.externals:
        raise ConflictError(f"the controller of {node!r} is external")
    return node
