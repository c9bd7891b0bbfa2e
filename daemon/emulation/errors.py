"""The errors of a request to a running network."""

from gmplsd.topology.errors import InputError


class MissingError(InputError):
    """A request names something that is not there."""


class ConflictError(InputError):
    """A request is well formed, but the network as it stands cannot meet it."""
