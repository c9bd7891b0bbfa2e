"""Find the file or the name that a user means, and read it."""

from pathlib import Path
from typing import Unpack

from gmplsd.topology.errors import InputError, unknown
from gmplsd.topology.formats import catalogue
from gmplsd.topology.formats.assembly import Reading, assemble
from gmplsd.topology.formats.detection import read_draft
from gmplsd.topology.formats.overrides import Options, Overrides
from gmplsd.topology.network import Network
from gmplsd.topology.text import read_bytes


class OwnFormatError(InputError):
    """A file in gmplsd's own YAML or JSON, which `gmplsd.daemon.scenario` reads."""

    @property
    def path(self) -> Path:
        """Where the file is."""
        return Path(str(self.file))


def load_network(
    source: str | Path, base: Path | None = None, **options: Unpack[Options]
) -> Network:
    """Read a topology file, relative to `base`, or a name such as `sndlib/germany50`.

    What was assumed or left unread is in the network's `warnings`, and `options` settle it.
    """
    return read_topology(source, base, **options).network


def read_topology(
    source: str | Path, base: Path | None = None, **options: Unpack[Options]
) -> Reading:
    """As `load_network`, with the format and what was derived or assumed."""
    overrides, path = Overrides.of(options), (base or Path()) / source
    if not _exists(path):
        draft = catalogue.read(_published_name(str(source), path))
        if overrides.columns or overrides.encoding or overrides.sheet:
            raise InputError("a published network has no columns, encoding or sheets")
        return assemble(draft, overrides)
    data = read_bytes(path)
    try:
        if found := read_draft(data, path, overrides):
            found.name = found.name or path.stem
            return assemble(found, overrides)
    except InputError as error:
        raise InputError(error.cause, str(path), error.place) from None
    raise OwnFormatError("it is in gmplsd's own format, which `load_source` reads", str(path))


def _exists(path: Path) -> bool:
    try:
        return path.exists()
    except OSError:  # a name too long for the file system, or a folder closed to us
        return False


def _published_name(source: str, path: Path) -> str:
    names = catalogue.names()
    wanted = source.casefold()
    for name in names:
        if name.casefold() == wanted:
            return name
    if meant := [name for name in names if name.casefold().endswith(f"/{wanted}")]:
        raise InputError(f"no such file; did you mean {meant[0]!r}?", str(path))
    if any(name.startswith(f"{wanted.partition('/')[0]}/") for name in names):
        raise InputError(unknown("network", source, names))
    raise InputError("no such file, nor a published network such as sndlib/germany50", str(path))
