"""Zip archives, such as .kmz and .xlsx, unpacked within limits."""

import io
import zipfile
import zlib

from gmplsd.topology.errors import InputError
from gmplsd.topology.text import MAX_BYTES

MAX_MEMBERS = 10_000

# The other methods cannot be stopped at a size.
_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
_TEXTS = (".xml", ".rels", ".kml")


def unpack(data: bytes) -> dict[str, bytes]:
    """Each member by name. Those that are not XML, such as pictures, are left empty."""
    if data.count(b"PK\x01\x02") > MAX_MEMBERS:
        raise InputError(f"the archive holds more than the limit of {MAX_MEMBERS:,} files")
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            wanted = [m for m in archive.infolist() if m.filename.casefold().endswith(_TEXTS)]
            if sum(member.file_size for member in wanted) > MAX_BYTES:
                raise InputError(f"unpacked, it is larger than the limit of {MAX_BYTES >> 20} MiB")
            members = dict.fromkeys(archive.namelist(), b"")
            return members | {member.filename: _content(archive, member) for member in wanted}
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, OverflowError, RuntimeError, ValueError):
        raise InputError("the archive is damaged, encrypted or cut short") from None


def _content(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    if member.compress_type not in _METHODS:
        raise InputError(f"{member.filename[:60]!r} is packed by a method other than deflate")
    with archive.open(member) as stream:
        return stream.read(member.file_size + 1)  # with no size, a false one would not hold it back


def pack(members: dict[str, bytes]) -> io.BytesIO:
    """An archive whose sizes are true, for a library to read."""
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, content in members.items():
            if content:
                archive.writestr(name, content)
    return packed
