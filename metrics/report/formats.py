"""The formats in which plots are written. This module loads no matplotlib."""

from gmplsd.topology.errors import InputError

FORMATS = ("png", "svg", "pdf")


def parse_formats(given: object) -> tuple[str, ...]:
    """Check a list of formats, or read `svg,pdf`."""
    listed = given if isinstance(given, list) else str(given).split(",")
    names = [str(name).strip().removeprefix(".").casefold() for name in listed]
    for name in names or [""]:
        if name not in FORMATS:
            raise InputError(f"there is no format {name!r}; choose from {', '.join(FORMATS)}")
    return tuple(name for name in FORMATS if name in names)
