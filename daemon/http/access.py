"""Access to a daemon: where it listens, and who may talk to it."""

import os
from dataclasses import dataclass
from ipaddress import ip_address
from pathlib import Path
from urllib.parse import urlsplit

from gmplsd.topology.errors import InputError
from gmplsd.topology.text import read_text

TOKEN_VARIABLE = "GMPLSD_TOKEN"


@dataclass(frozen=True, slots=True)
class Access:
    """A server's address and limits. Port 0 is any free one; `names` are further Host names."""

    host: str = "127.0.0.1"
    port: int = 0
    token: str | None = None
    names: tuple[str, ...] = ()
    rate: int = 100
    """Requests a second, for each client."""

    def __post_init__(self) -> None:
        if self.token is None and not is_loopback(self.host):
            raise InputError(
                f"other hosts could reach {self.host}, so it needs a token: "
                f"set {TOKEN_VARIABLE}, or give --token-file"
            )


def is_loopback(host: str) -> bool:
    """Whether only this host can reach an address."""
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host.casefold() == "localhost"


def parse_address(text: str) -> tuple[str, int]:
    """`HOST:PORT` or `[IPV6]:PORT`. A port alone is on loopback."""
    try:
        parts = urlsplit(f"//:{text}" if text.isdecimal() else f"//{text}")
        if parts.port is not None and not parts.path:
            return parts.hostname or "127.0.0.1", parts.port
    except ValueError:
        pass
    raise InputError(f"{text!r} is not HOST:PORT, such as 127.0.0.1:4872")


def read_token(file: Path | None) -> str | None:
    """The token in a file, or else in the environment. Other users could see it in a flag."""
    token = (read_text(file) if file else os.environ.get(TOKEN_VARIABLE, "")).strip()
    source = str(file or TOKEN_VARIABLE)
    if file and not token:
        raise InputError("the token is empty", source)
    if not (token.isascii() and token.isprintable()):
        raise InputError("a token is one line of printable ASCII", source)
    return token or None
