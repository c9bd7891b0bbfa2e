"""The limit on open files, which is 256 or 1,024 in many shells."""

import importlib

from gmplsd.topology.errors import InputError

_FOR_THE_DAEMON = 20
"""Its streams, event loop, listener and state folder, a prediction and a request."""
_FOR_CLIENTS = 256


def reserve_descriptors(count: int, purpose: str) -> None:
    """Raise the soft limit to make room for `count` more than the daemon's own.

    Raises InputError, which names `purpose`, if the hard limit is too low.
    """
    try:
        resource = importlib.import_module("resource")
    except ImportError:  # Windows, which sets no such limit on sockets
        return
    needed = count + _FOR_THE_DAEMON
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    wanted = needed + _FOR_CLIENTS
    if hard != resource.RLIM_INFINITY:
        wanted = min(wanted, hard)
    if wanted < needed:
        raise InputError(
            f"{purpose} needs {needed} open files, and the hard limit is {hard}; "
            "raise it (ulimit -Hn, or LimitNOFILE under systemd)"
        )
    if soft != resource.RLIM_INFINITY and soft < wanted:
        resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))
