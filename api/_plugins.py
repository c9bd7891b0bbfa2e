"""What a user's own algorithms are registered and written with."""

from gmplsd.topology.routing.algorithms import ROUTING, shortest_routes
from gmplsd.topology.routing.assignments import ASSIGNMENT
from gmplsd.topology.routing.backup_orders import BACKUP_ORDER, Backup
from gmplsd.topology.routing.request import Request

__all__ = ["Backup", "Request", "assignment", "backup_order", "routing", "shortest_routes"]

routing = ROUTING
assignment = ASSIGNMENT
backup_order = BACKUP_ORDER
