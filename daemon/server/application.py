"""The aiohttp application: the API's routes, the agents' WebSocket and the page."""

from functools import partial

from aiohttp import hdrs, web

from gmplsd.daemon import web as page
from gmplsd.daemon.errors import ConflictError
from gmplsd.daemon.http import PREFIX
from gmplsd.daemon.live.threads import in_background
from gmplsd.daemon.server import experiment, network, stream
from gmplsd.daemon.server.context import Context
from gmplsd.daemon.server.guard import MAX_BODY_BYTES, Guard, RequestError, add_headers
from gmplsd.daemon.server.openapi import describe
from gmplsd.daemon.server.routes import ApiRoute, RouteTable

_PAGE_TYPES = {".html": "text/html", ".js": "text/javascript", ".css": "text/css"}

route = RouteTable(PREFIX)


@route("GET /openapi.json", {200: "application/json"}, saves=False)
async def describe_api(context: Context, request: web.Request) -> web.Response:
    """This description."""
    async with context.long_job:
        return web.json_response(await in_background(describe, ROUTES, bool(context.access.token)))


ROUTES = [*experiment.route.routes, *network.route.routes, *stream.route.routes, *route.routes]


def application(context: Context) -> web.Application:
    """Every route, behind the guard."""
    guard = Guard(context.access)
    app = web.Application(middlewares=[guard.middleware], client_max_size=MAX_BODY_BYTES)
    app.on_response_prepare.append(add_headers)
    app.on_shutdown.append(partial(_disconnect_agents, context))
    for each in ROUTES:
        path, handler = each.path.replace("{id}", "{id:[^/]+}"), partial(_answer, context, each)
        app.add_routes([web.route(each.method, path, handler)])
    app.router.add_get(f"{PREFIX}/agents/{{id:[^/]+}}", partial(_attach, context), allow_head=False)
    app.router.add_get("/", _serve_page)
    app.router.add_get("/static/{name}", _serve_page)
    return app


async def _answer(context: Context, route: ApiRoute, request: web.Request) -> web.StreamResponse:
    response = await route.handler(context, request)
    if route.method == hdrs.METH_GET and route.saves and context.started:
        await context.started.try_to_save()
    return response


async def _attach(context: Context, request: web.Request) -> web.StreamResponse:
    """An agent's WebSocket. It is between two gmplsd, so the description leaves it out."""
    node = network.node_named(context, request)
    if context.registry is None:
        raise ConflictError("this daemon takes no agents; serve it with --transport udp")
    if context.stop.is_set():
        raise RequestError(503, "the daemon is stopping")
    return await context.registry.attach(node, request)


async def _disconnect_agents(context: Context, _: web.Application) -> None:
    if context.registry:
        context.registry.disconnect_all()


async def _serve_page(request: web.Request) -> web.Response:
    name = request.match_info.get("name", "index.html")
    for file in page.FOLDER.iterdir():
        if file.name == name and (kind := _PAGE_TYPES.get(file.suffix)):
            return web.Response(body=file.read_bytes(), content_type=kind, charset="utf-8")
    raise web.HTTPNotFound
