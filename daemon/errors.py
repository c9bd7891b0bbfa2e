"""The errors of a request to a running network."""

from gmplsd.topology.errors import InputError, PluginError


class MissingError(InputError):
    """A request that names something that is not there."""


class ConflictError(InputError):
    """A well-formed request that the network, as it stands, cannot meet."""


def is_refusal(error: BaseException) -> bool:
    """Whether an error left the emulation as it was. A plug-in's may come with work half done."""
    return isinstance(error, InputError) and not isinstance(error, PluginError)
