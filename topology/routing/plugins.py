"""Which of a scenario's algorithms are its user's own."""

from typing import Any

from gmplsd.topology.plugins.registry import Algorithm
from gmplsd.topology.routing.algorithms import ROUTING
from gmplsd.topology.routing.assignments import ASSIGNMENT
from gmplsd.topology.routing.backup_orders import BACKUP_ORDER
from gmplsd.topology.services import Routing


def plugins_of(routing: Routing) -> list[Algorithm[Any]]:
    """The algorithms that `routing` names and that are not built in."""
    named: list[Algorithm[Any]] = [
        ROUTING.find(routing.algorithm),
        ASSIGNMENT.find(routing.assignment),
        BACKUP_ORDER.find(routing.backup_order),
    ]
    return [algorithm for algorithm in named if not algorithm.built_in]


def routed_by_plugin(routing: Routing) -> bool:
    """Whether a user's algorithm picks the routes, and so may miss one that exists."""
    return routing.algorithm.casefold() not in ROUTING.built_in_names()
