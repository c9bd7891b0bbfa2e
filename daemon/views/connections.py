"""The views of connections, and of the operators' commands to them."""

from collections.abc import Mapping
from typing import NotRequired

from typing_extensions import TypedDict

from gmplsd.daemon.emulation.emulation import Emulation, State
from gmplsd.daemon.emulation.foreign import ForeignLightpath
from gmplsd.daemon.emulation.lookup import (
    foreign_connections,
    standing_connection,
    standing_connections,
)
from gmplsd.protocol.interface.orders import Command
from gmplsd.topology.layout import Placement, Refusal
from gmplsd.topology.schemes import default_scheme

ConnectionState = TypedDict(
    "ConnectionState",
    {
        "id": str,
        "class": str,
        "from": str,
        "to": str,
        "protection": str,
        "group": str | None,
        "state": State,
        "reason": str | None,
        "command": Command | None,
        "working": list[str],
        "backups": list[list[str]],
        "route": list[str] | None,
        "one_way": NotRequired[bool],
        "external": NotRequired[bool],
    },
)


class Connections(TypedDict):
    """Every connection but dynamic traffic."""

    connections: list[ConnectionState]


class CommandInForce(TypedDict):
    """An operator's command to a connection or a group."""

    command: Command
    target: str


class Commands(TypedDict):
    """The operator commands in force."""

    commands: list[CommandInForce]


def connections_view(emulation: Emulation) -> Connections:
    """Every connection but dynamic traffic."""
    commands, standing = emulation.management.orders.commands(), standing_connections(emulation)
    own = (_state(emulation, one, commands) for one in standing.values())
    foreign = (_foreign_state(emulation, one) for one in foreign_connections(emulation).values())
    return Connections(connections=[*own, *foreign])


def connection_view(emulation: Emulation, name: str) -> ConnectionState:
    """Where a connection's light is, and where it could be; or MissingError."""
    if foreign := foreign_connections(emulation).get(name):
        return _foreign_state(emulation, foreign)
    commands = emulation.management.orders.commands()
    return _state(emulation, standing_connection(emulation, name), commands)


def commands_view(emulation: Emulation) -> Commands:
    """The operator commands in force."""
    given = emulation.management.orders.commands().items()
    return Commands(commands=[CommandInForce(command=word, target=name) for name, word in given])


def _state(
    emulation: Emulation, outcome: Placement | Refusal, commands: Mapping[str, Command]
) -> ConnectionState:
    connection, placed = outcome.connection, outcome if isinstance(outcome, Placement) else None
    route = emulation.route_of(connection.id) if placed else None
    state: ConnectionState = {
        "id": connection.id,
        "class": connection.service.name,
        "from": connection.source,
        "to": connection.target,
        "protection": connection.protection.value,
        "group": connection.group,
        "state": emulation.state_of(connection.id),
        "reason": outcome.reason if isinstance(outcome, Refusal) else None,
        "command": commands.get(connection.id) or commands.get(connection.group or ""),
        "working": list(placed.working.route) if placed else [],
        "backups": [list(backup.route) for backup in placed.backups] if placed else [],
        "route": None if route is None else list(route),
    }
    return state | {"one_way": True} if connection.one_way else state


def _foreign_state(emulation: Emulation, lightpath: ForeignLightpath) -> ConnectionState:
    route, lit = [each[0] for each in lightpath.blocks], lightpath.name in emulation.plant.lit
    state: ConnectionState = {
        "id": lightpath.name,
        "class": "external",
        "from": lightpath.source,
        "to": lightpath.target,
        "protection": default_scheme().value,
        "group": None,
        "state": "working" if lit else "down",
        "reason": None,
        "command": None,
        "working": route,
        "backups": [],
        "route": route if lit else None,
        "external": True,
    }
    return state | {"one_way": True} if lightpath.one_way else state
