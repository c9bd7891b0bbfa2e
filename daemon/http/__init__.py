"""The HTTP API's addresses, tokens and client. They need no server, and no aiohttp."""

from urllib.parse import quote

DEFAULT_ADDRESS = "127.0.0.1:4872"
DEFAULT_URL = f"http://{DEFAULT_ADDRESS}"
PREFIX = "/api/v1"


def segment(name: str) -> str:
    """An id, as one part of a path."""
    return quote(name, safe="", errors="replace")
