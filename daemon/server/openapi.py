"""The API as OpenAPI 3.1, made from the table of routes and the scenario's JSON Schema."""

import inspect
import json
import re
from collections.abc import Sequence
from typing import Any

from pydantic import TypeAdapter

from gmplsd.daemon.scenario import json_schema
from gmplsd.daemon.server.answers import Error
from gmplsd.daemon.server.bodies import ClockChange, Step
from gmplsd.daemon.server.routes import ApiRoute
from gmplsd.topology.release import version

_Json = dict[str, Any]

_REFERENCE = "#/components/schemas/{model}"
_ERRORS = {
    400: "The body or a parameter is malformed, or names something that does not exist.",
    401: "The token is missing or wrong.",
    403: "The request comes from another origin's page, or under a foreign Host name.",
    404: "There is no such connection, fault or node.",
    408: "The body did not arrive in time.",
    409: "The network cannot do it now.",
    413: "The body is too long.",
    429: "There are too many requests or listeners.",
    503: "The daemon is starting or stopping.",
    507: "The change could not be stored, so it was not made.",
}
_ANYWHERE = (400, 401, 403, 429, 503)
_WITH_A_BODY = (408, 413)
_COMMANDS = ("Lockout", "Force", "Manual", "Clear")


def describe(routes: Sequence[ApiRoute], needs_token: bool) -> _Json:
    """The whole document."""
    paths: _Json = {}
    for route in routes:
        paths.setdefault(route.path, {})[route.method.lower()] = _operation(route)
    return {
        "openapi": "3.1.0",
        "info": {
            "title": "gmplsd",
            "version": version(),
            "description": "A live GMPLS network. `seconds` are emulated seconds since its start.",
        },
        "paths": paths,
        "security": [{"token": []}] if needs_token else [],
        "components": {
            "schemas": _request_schemas(routes) | _answer_schemas(routes),
            "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}},
        },
    }


def _operation(route: ApiRoute) -> _Json:
    errors = sorted({*_ANYWHERE, *route.errors, *(_WITH_A_BODY if route.body else ())})
    responses = {
        str(status): {"description": "Done.", **_content(answer)}
        for status, answer in route.answers.items()
    } | {str(code): {"description": _ERRORS[code], **_content(Error)} for code in errors}
    parameters: list[_Json] = [
        {"name": each.name, "in": "query", "description": each.description, "schema": each.schema}
        for each in route.query
    ]
    if "{id}" in route.path:
        schema = {"type": "integer" if "/faults/" in route.path else "string"}
        parameters.append({"name": "id", "in": "path", "required": True, "schema": schema})
    operation: _Json = {
        "operationId": route.handler.__name__,
        "summary": inspect.getdoc(route.handler),
        "parameters": parameters,
        "responses": responses,
    }
    if route.path == "/healthz":
        operation["security"] = []
    if route.body:
        required = route.body not in (ClockChange.__name__, Step.__name__)
        operation["requestBody"] = {"required": required, "content": _json(route.body)}
    return operation


def _content(answer: Any) -> _Json:
    if answer is None:
        return {}
    return {"content": {answer: {}} if isinstance(answer, str) else _json(answer.__name__)}


def _json(name: str) -> _Json:
    return {"application/json": {"schema": _reference(name)}}


def _reference(name: str) -> _Json:
    return {"$ref": _REFERENCE.format(model=name)}


def _answer_schemas(routes: Sequence[ApiRoute]) -> _Json:
    answers = [answer for route in routes for answer in route.answers.values()]
    adapters: list[Any] = [
        (kind, "validation", TypeAdapter(kind))
        for kind in dict.fromkeys([*answers, Error])
        if isinstance(kind, type)
    ]
    schemas: _Json = TypeAdapter.json_schemas(adapters, ref_template=_REFERENCE)[1]["$defs"]
    return schemas


def _request_schemas(routes: Sequence[ApiRoute]) -> _Json:
    """The parts of a scenario that requests use. Their events happen at once, so have no `at`."""
    known = json_schema(_REFERENCE)["$defs"]
    known["AnyCommand"] = {"anyOf": [_reference(name) for name in _COMMANDS]}
    for section in (ClockChange, Step):
        known[section.__name__] = section.model_json_schema(ref_template=_REFERENCE)
        known[section.__name__].pop("$defs", None)
    used: _Json = {}
    wanted = [route.body for route in routes if route.body]
    while wanted:
        if (name := wanted.pop()) not in used:
            used[name] = known[name]
            used[name].get("properties", {}).pop("at", None)
            wanted += re.findall(r"schemas/(\w+)", json.dumps(used[name]))
    return used
