"""A small client for the API. It uses no proxy and follows no redirect, so a token stays put."""

import json
from collections.abc import Iterator
from contextlib import closing, contextmanager
from http.client import HTTPConnection, HTTPException, HTTPResponse, HTTPSConnection
from typing import Any
from urllib.parse import SplitResult, urlsplit

from gmplsd.daemon.http import PREFIX
from gmplsd.topology.errors import InputError

_TIMEOUT_SECONDS = 300.0


class ApiError(InputError):
    """The daemon refused a request. With no `status`, it did not answer."""

    def __init__(self, cause: str, status: int | None = None) -> None:
        super().__init__(cause)
        self.status = status


def parse_url(text: str) -> SplitResult:
    """A daemon's address, as a URL or as HOST:PORT."""
    try:
        url = urlsplit((text if "://" in text else f"http://{text}").rstrip("/"))
        if url.scheme in ("http", "https") and url.hostname and url.port != 0:
            return url
    except ValueError:
        pass
    raise InputError(f"{text!r} is not an address such as http://127.0.0.1:4872")


def authorization(token: str | None) -> dict[str, str]:
    """The header that carries a token."""
    return {"Authorization": f"Bearer {token}"} if token else {}


def refusal(status: int, body: bytes) -> ApiError:
    """The error that a failed request's answer tells of."""
    try:
        return ApiError(str(json.loads(body)["error"]), status)
    except (ValueError, KeyError, TypeError):
        return ApiError(f"the answer, with status {status}, is not a gmplsd's", status)


class Client:
    """A client of one daemon. A path with no leading slash is under /api/v1/."""

    hint = ""
    """What the error adds if no daemon answers."""

    def __init__(self, url: str, token: str | None = None) -> None:
        self._url = parse_url(url)
        self._headers = authorization(token) | {"Content-Type": "application/json"}
        self.url = self._url.geturl()

    def get(self, path: str) -> Any:
        """Read a JSON document."""
        return self.call("GET", path)

    def post(self, path: str, body: object = None) -> Any:
        """Send a JSON document, and read the answer."""
        return self.call("POST", path, body)

    def call(self, method: str, path: str, body: object = None) -> Any:
        """Any request whose answer is JSON, or empty."""
        with self._open(method, path, body) as response:
            answer = response.read()
        try:
            return json.loads(answer) if answer else None
        except ValueError:
            raise refusal(response.status, answer) from None

    def download(self, path: str) -> bytes:
        """Read an answer as it is."""
        with self._open("GET", path) as response:
            return response.read()

    def events(self, query: str = "") -> Iterator[dict[str, Any]]:
        """Each server-sent event, as it comes."""
        with self._open("GET", f"events?{query}") as response:
            yield from (json.loads(line[5:]) for line in response if line.startswith(b"data:"))

    @contextmanager
    def _open(self, method: str, path: str, body: object = None) -> Iterator[HTTPResponse]:
        connect = HTTPSConnection if self._url.scheme == "https" else HTTPConnection
        target = self._url.path + (path if path.startswith("/") else f"{PREFIX}/{path}")
        try:
            with closing(connect(self._url.netloc, timeout=_TIMEOUT_SECONDS)) as connection:
                data = None if body is None else json.dumps(body)
                connection.request(method, target, data, self._headers)
                response = connection.getresponse()
                if response.status >= 300:
                    raise refusal(response.status, response.read())
                yield response
        except (OSError, HTTPException, UnicodeError) as error:
            cause = getattr(error, "strerror", None) or error
            raise ApiError(f"no daemon answers at {self.url} ({cause}){self.hint}") from None
