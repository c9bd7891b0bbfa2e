"""What the parts of an emulation have in common when they save their state."""

StreamState = tuple[int, tuple[int, ...], float | None]
"""What `Random.getstate` gives."""


class Saved:
    """The state of one part: a dataclass that shares nothing mutable with it.

    Its fields are stored apart, so that a save writes only those that have changed. Their names
    and types are the format of a state folder: a new one needs a default.
    """
