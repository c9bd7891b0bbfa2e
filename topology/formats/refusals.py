"""Files that are not networks, and the errors that say what they are."""

import re

from gmplsd.topology.errors import InputError

UNKNOWN = (
    "not a known topology format. gmplsd reads GraphML, GML, SNDlib, GNPy, Net2Plan, LEMON LGF, "
    "REPETITA, flexnetsim, node-link JSON, GeoJSON, OFDS, KML, KMZ, Excel workbooks, distance "
    "matrices, lines of `a b km`, and tables whose header names a link's ends (`from` and `to`, "
    "or as `topology.columns` or `gmplsd topology --column` says)"
)
_TRAFFIC = "this is a traffic matrix, not a network of links"
_DOWNLOAD = "this is a failed download, not a network; fetch the raw file again"

_SIGNATURES = {
    b"%PDF": "a PDF",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"\x1f\x8b": "a gzip archive (unpack it)",
    b"\xfd7zXZ": "an xz archive (unpack it)",
    b"BZh91AY": "a bzip2 archive (unpack it)",
    b"7z\xbc\xaf": "a 7-Zip archive (unpack it)",
    b"Rar!\x1a": "a RAR archive (unpack it)",
    b"\x00\x00\x27\x0a": "a shapefile (export it as GeoJSON)",
    b"SQLite format": "a database or a GeoPackage",
}
_FAILURE = re.compile(
    r"not found|no such|forbidden|unauthori[sz]ed|access ?denied|bad (?:gateway|request)"
    r"|unavailable|too many requests|rate limit|timed? ?-?out|moved permanently|redirecting"
    r"|\berror\b|invalid request|^HTTP/\d|^[45]\d\d:",
    re.IGNORECASE,
)
_SHORT_REPLY = 500  # characters
_CAUSES = {
    r"version https://git-lfs\.|version https://hawser\.": "this is a Git LFS pointer, not the "
    "file itself; fetch that with `git lfs pull`",
    r"(?:\.\./)*(?:\.git)?/annex/objects/": "this is a git-annex pointer, not the file itself; "
    "fetch that with `git annex get`",
    r"(?:<\?xml[^>]*>\s*)?(?:<!--(?s:.*?)-->\s*)?<(?:!doctype html|html|head|body)\b": "this is "
    "a web page, not a network; if it is a failed download, fetch the raw file again",
    r"(?:<\?xml[^>]*>\s*)?<error>|HTTP/\d[.\d]* \d{3}": _DOWNLOAD,
    r"DEMANDS[ \t]+\d+\s": _TRAFFIC,
    r"(?:%.*\s+)*+\*(?:vertices|network)\b": f"Pajek is {UNKNOWN}",
    r"(?:strict\s+)?(?:di)?graph\b[^\n\[]*\{": f"DOT is {UNKNOWN}",
    r"%%MatrixMarket": f"Matrix Market is {UNKNOWN}",
}


class TrafficError(InputError):
    """What was read holds demands between nodes, and not links."""

    def __init__(self, evidence: str = "", place: str | None = None) -> None:
        super().__init__(f"{_TRAFFIC}{': ' if evidence else ''}{evidence}", place=place)


def refuse_binary(data: bytes) -> None:
    """Refuse the kinds of file that their first bytes give away."""
    for signature, kind in _SIGNATURES.items():
        if data.startswith(signature):
            raise InputError(f"{kind} is {UNKNOWN}")


def refuse_text(text: str) -> None:
    """Refuse what only stands in a file's place, and formats that would pass for an edge list."""
    head = text.lstrip()[:2000]
    for start, cause in _CAUSES.items():
        if re.match(start, head, re.IGNORECASE):
            raise InputError(cause)


def is_error_reply(text: str) -> bool:
    """Whether some text is a server's short error message."""
    return len(text) < _SHORT_REPLY and bool(_FAILURE.search(text))


def unknown_kind(text: str) -> InputError:
    """The error for text in no format that is read."""
    if is_error_reply(text):
        return InputError(f"{_DOWNLOAD}. It says {' '.join(text.split())[:80]!r}")
    return InputError(UNKNOWN)
