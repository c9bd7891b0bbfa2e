"""Read a network from the file that a user already has, or by its published name."""

from gmplsd.topology.formats.assembly import Reading
from gmplsd.topology.formats.overrides import Options
from gmplsd.topology.formats.sources import OwnFormatError, load_network, read_topology

__all__ = ["Options", "OwnFormatError", "Reading", "load_network", "read_topology"]
