"""The guard of every request: who may ask, how often, and how errors are told."""

import hmac
import socket
from ipaddress import ip_address
from urllib.parse import urlsplit

import structlog
from aiohttp import hdrs, web
from aiohttp.typedefs import Handler

from gmplsd.daemon.errors import ConflictError, MissingError
from gmplsd.daemon.http import PREFIX
from gmplsd.daemon.http.access import TOKEN_VARIABLE, Access
from gmplsd.daemon.rates import TokenBucket
from gmplsd.daemon.state.store import StorageError
from gmplsd.topology.errors import InputError

MAX_BODY_BYTES = 64 * 1024
BURST_SECONDS = 5

_MAX_BUCKETS = 10_000
_MONITORING = ("/healthz", "/metrics")
_READING = (hdrs.METH_GET, hdrs.METH_HEAD)
_STATUSES = {MissingError: 404, ConflictError: 409, StorageError: 507}
_CAUSES = {
    404: f"there is no such route; {PREFIX}/openapi.json lists them",
    405: "this route does not take that method",
    413: f"the body is longer than the limit of {MAX_BODY_BYTES:,} bytes",
}
_HEADERS = {
    "Cache-Control": "no-cache",
    "Content-Security-Policy": (
        "default-src 'self'; img-src 'self' data:; base-uri 'none'; frame-ancestors 'none'"
    ),
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}

_log = structlog.get_logger()


class RequestError(Exception):
    """The reason why a request is turned away, with its status."""

    def __init__(self, status: int, cause: str, headers: dict[str, str] | None = None) -> None:
        super().__init__(cause)
        self.status = status
        self.headers = headers


class Guard:
    """The application's one middleware."""

    def __init__(self, access: Access) -> None:
        self._access = access
        names = ("localhost", access.host, socket.gethostname(), *access.names)
        self._names = {name.casefold() for name in names}
        self._buckets: dict[object, TokenBucket] = {}

    @web.middleware
    async def middleware(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        """Admit a request, and turn any failure into JSON."""
        try:
            self._check_origin(request)
            authorised = self._has_token(request)
            self._check_rate(request, authorised)
            if not authorised and not _is_public(request):
                cause = f"the token is missing or wrong; it is the daemon's {TOKEN_VARIABLE}"
                raise RequestError(401, cause, {hdrs.WWW_AUTHENTICATE: "Bearer"})
            return await handler(request)
        except RequestError as error:
            return _failure(error.status, str(error), error.headers)
        except InputError as error:
            return _failure(_STATUSES.get(type(error), 400), str(error))
        except web.HTTPError as error:
            allow = {"Allow": error.headers[hdrs.ALLOW]} if error.status == 405 else None
            cause = _CAUSES.get(error.status) or error.text or error.reason
            return _failure(error.status, cause, allow)
        except Exception:
            _log.exception("request_failed", method=request.method, path=request.path)
            return _failure(500, "the daemon has a fault; its log says more")

    def _check_origin(self, request: web.Request) -> None:
        """Stop other sites' pages, whether they ask across origins or rebind their name to us."""
        host, origin = request.headers.get(hdrs.HOST, ""), request.headers.get(hdrs.ORIGIN)
        embedded = request.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site")
        if (origin is not None and origin.partition("://")[2].casefold() != host.casefold()) or (
            embedded and request.headers.get("Sec-Fetch-Mode") != "navigate"
        ):
            raise RequestError(403, "a page from another origin may not use this daemon")
        # A scraper knows us by any name, and a page under a rebound one does not have the token.
        scraping = self._access.token is not None and request.method in _READING
        if not scraping and not self._is_ours(host):
            cause = f"{host[:100]!r} is not a name of this daemon; serve it with --allow-host"
            raise RequestError(403, cause)

    def _is_ours(self, host: str) -> bool:
        try:
            name = urlsplit(f"//{host}").hostname or "localhost"
            return name in self._names or ip_address(name).is_loopback or bool(self._access.token)
        except ValueError:
            return False

    def _has_token(self, request: web.Request) -> bool:
        if self._access.token is None:
            return True
        scheme, _, given = request.headers.get(hdrs.AUTHORIZATION, "").partition(" ")
        same = hmac.compare_digest(given.encode(errors="replace"), self._access.token.encode())
        return same and scheme.casefold() == "bearer"

    def _check_rate(self, request: web.Request, authorised: bool) -> None:
        """Scrapes have a bucket of their own, since all local clients have one address."""
        rate, key = self._access.rate, (request.remote, authorised, request.path in _MONITORING)
        self._buckets[key] = bucket = self._buckets.pop(key, None) or TokenBucket(
            rate, BURST_SECONDS
        )
        if len(self._buckets) > _MAX_BUCKETS:
            del self._buckets[next(iter(self._buckets))]
        if not bucket.take():
            cause = f"that is more than the limit of {rate} requests a second"
            raise RequestError(429, cause, {hdrs.RETRY_AFTER: "1"})


async def add_headers(_: web.Request, response: web.StreamResponse) -> None:
    """Keep a browser from caching, framing or guessing at any answer."""
    response.headers.update(_HEADERS)


def _is_public(request: web.Request) -> bool:
    """The page must load before it can ask for the token."""
    return request.path in ("/", "/healthz") or request.path.startswith("/static/")


def _failure(status: int, cause: str, headers: dict[str, str] | None = None) -> web.Response:
    return web.json_response({"error": cause}, status=status, headers=headers)
