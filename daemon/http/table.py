"""The table of routes, from which both the router and the OpenAPI description are made."""

from collections.abc import Awaitable, Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from aiohttp import web

from gmplsd.daemon.http.bodies import Switch, Whole

if TYPE_CHECKING:
    from gmplsd.daemon.http.server import Server

Handler = Callable[["Server", web.Request], Awaitable[web.StreamResponse]]


@dataclass(frozen=True, slots=True)
class Route:
    """Each answer is a type from `views`, a media type, or None for no body."""

    method: str
    path: str
    handler: Handler
    answers: Mapping[int, Any]
    body: str | None = None
    """The name of the request's schema."""
    query: tuple[Switch | Whole, ...] = ()
    errors: tuple[int, ...] = ()
    """Those beyond the ones that any route can give."""
    saves: bool = True
    """Whether a GET stores the state before it answers, so that no restart takes it back."""


@dataclass(frozen=True, slots=True)
class Table:
    """A decorator that collects routes. A handler's docstring describes its route."""

    prefix: str = ""
    routes: list[Route] = field(default_factory=list)

    def __call__(
        self, request_line: str, answers: Mapping[int, Any], **more: Any
    ) -> Callable[[Handler], Handler]:
        method, path = request_line.split()

        def register(handler: Handler) -> Handler:
            self.routes.append(Route(method, self.prefix + path, handler, answers, **more))
            return handler

        return register
