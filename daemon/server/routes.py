"""The table of routes, from which both the router and the OpenAPI description are made."""

from collections.abc import Awaitable, Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from aiohttp import web

from gmplsd.daemon.server.bodies import FlagParameter, IntegerParameter
from gmplsd.daemon.server.context import Context

Handler = Callable[[Context, web.Request], Awaitable[web.StreamResponse]]


@dataclass(frozen=True, slots=True)
class ApiRoute:
    """One route of the API. Each answer is a TypedDict, a media type, or None for no body."""

    method: str
    path: str
    handler: Handler
    answers: Mapping[int, Any]
    body: str | None = None
    """The name of the request's schema."""
    query: tuple[FlagParameter | IntegerParameter, ...] = ()
    errors: tuple[int, ...] = ()
    """Those beyond the ones that any route can give."""
    saves: bool = True
    """Whether a GET stores the state before it answers, so that no restart takes it back."""


@dataclass(frozen=True, slots=True)
class RouteTable:
    """A decorator that collects routes. A handler's docstring describes its route."""

    prefix: str = ""
    routes: list[ApiRoute] = field(default_factory=list)

    def __call__(
        self, request_line: str, answers: Mapping[int, Any], **more: Any
    ) -> Callable[[Handler], Handler]:
        method, path = request_line.split()

        def register(handler: Handler) -> Handler:
            self.routes.append(ApiRoute(method, self.prefix + path, handler, answers, **more))
            return handler

        return register
