"""Text files, however they were saved."""

import codecs
import re
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from gmplsd.topology.claims import claim_input
from gmplsd.topology.errors import InputError

MAX_BYTES = 32 * 2**20
ENCODING_ADVICE = (
    "name the encoding (such as cp1251 or gbk) with `topology.encoding` "
    "or `gmplsd topology --encoding`"
)

# UTF-32 comes first, since its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Latin-1 is what programs declare when they write Windows-1252, and UTF is not what this is.
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding=["'](?!utf|iso-8859-1\b)([\w.-]+)""", re.I)
_WORD = re.compile(r"[A-Za-z\x80-\U0010ffff]+")
# The code pages of western and central Europe and of Turkey agree on these letters.
_SURELY_LATIN = re.compile("(?=.*[A-Za-z])(?!.*[^A-Za-z]{3})[A-Za-zÄÖÜÁÉÍÓÚÇäöüßáéíóúâîôëç]+")
_OR_WINDOWS_1252 = "gmplsd.windows-1252"
_BINARY = re.compile("[\x00-\x08\x0e-\x1f]")


class Decoded(NamedTuple):
    """A file's text."""

    text: str
    doubtful: tuple[str, ...] = ()
    """The words that would be others, were the encoding guessed wrongly."""


def read_bytes(path: str | Path) -> bytes:
    """The content of a file, within the limit on size."""
    claim_input(path)
    try:
        with Path(path).open("rb") as stream:
            data = stream.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror}", str(path)) from error
    except ValueError as error:
        raise InputError(f"{str(path)!r} is not a file name") from error
    return _within_limit(data, str(path))


def read_text(path: str | Path, encoding: str | None = None) -> str:
    """The text of a file, as `decode` gives it."""
    return decode(read_bytes(path), str(path), encoding).text


def decode_text(data: bytes, file: str | None = None) -> str:
    """The text of some bytes, as `decode` gives it."""
    return decode(_within_limit(data, file), file).text


def decode(data: bytes, file: str | None = None, encoding: str | None = None) -> Decoded:
    """Decode text, ending its lines with `\\n`. Refuse an empty file.

    A byte-order mark decides the encoding, and next `encoding`. Then come UTF-16 and UTF-8, what
    the text declares, and Windows-1252 as a guess.
    """
    if encoding and data.startswith(codecs.BOM_UTF8):
        encoding = "utf-8"
    known = _marked(data) or (check_encoding(encoding) if encoding else _evident(data))
    try:
        text = data.decode(known) if known else data.decode("utf-8", _OR_WINDOWS_1252)
    except UnicodeError as error:
        tried = known or "UTF-8, UTF-16 or Windows-1252"
        cause = f"this is not a text file in {tried}; save it as UTF-8, or {ENCODING_ADVICE}"
        raise InputError(cause, file, f"byte {getattr(error, 'start', 0)}") from error
    # Editors add a second byte-order mark to one that they did not see; DOS ends a file with ^Z.
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    if found := _BINARY.search(text):
        line = text.count("\n", 0, found.start()) + 1
        cause = f"this is not a text file: it holds the control character {found[0]!r}"
        raise InputError(cause, file, f"line {line}")
    if not text.strip():
        raise InputError("the file is empty", file)
    return Decoded(text, () if known else _doubtful_words(data))


def check_encoding(name: str) -> str:
    """The name, if it is that of an encoding of text."""
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        raise InputError(f"unknown encoding {name!r}; try utf-8, cp1250, cp1251 or gbk") from None
    return name


def _within_limit(data: bytes, file: str | None) -> bytes:
    if len(data) > MAX_BYTES:
        raise InputError(f"the file is larger than the limit of {MAX_BYTES >> 20} MiB", file)
    return data


def _marked(data: bytes) -> str | None:
    return next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)


def _evident(data: bytes) -> str | None:
    # Without a mark, UTF-16 shows as a zero in every other byte of its ASCII characters.
    head = data[:1024]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2:
            return encoding
    with suppress(UnicodeDecodeError):
        data.decode("utf-8")
        return "utf-8"
    if declared := _DECLARED.match(head):
        with suppress(InputError):
            return check_encoding(declared[1].decode())
    return None


def _doubtful_words(data: bytes) -> tuple[str, ...]:
    # Each byte that is not UTF-8 becomes a lone surrogate.
    words = set(_WORD.findall(data.decode("utf-8", "surrogateescape")))
    guessed = (
        word.encode("utf-8", "surrogateescape").decode("utf-8", _OR_WINDOWS_1252)
        for word in words
        if not word.isprintable()
    )
    return tuple(sorted(word for word in guessed if not _SURELY_LATIN.fullmatch(word)))


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    """Byte by byte, since a file that two programs edited may hold both encodings."""
    assert isinstance(error, UnicodeDecodeError)
    try:
        return error.object[error.start : error.end].decode("cp1252"), error.end
    except UnicodeDecodeError:
        raise error from None


codecs.register_error(_OR_WINDOWS_1252, _as_windows_1252)
