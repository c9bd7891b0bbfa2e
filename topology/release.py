"""Which release of gmplsd this is."""

from functools import cache


@cache
def version() -> str:
    """The installed version, such as 0.2.0."""
    from importlib import metadata  # It is slow to load, and `--help` has no need of it.

    return metadata.version("gmplsd")
