"""The routes about the experiment as a whole: its figures, its clock and its records."""

from io import BytesIO
from typing import Any

from aiohttp import hdrs, web

from gmplsd.daemon.capture import PcapWriter
from gmplsd.daemon.http import PREFIX
from gmplsd.daemon.live.daemon import Daemon
from gmplsd.daemon.live.history import SentMessage
from gmplsd.daemon.live.pacing import ClockReading
from gmplsd.daemon.live.threads import in_background
from gmplsd.daemon.scenario.checking import located
from gmplsd.daemon.server import answers
from gmplsd.daemon.server.bodies import ClockChange, FlagParameter, Step, read_json
from gmplsd.daemon.server.chunks import json_chunks
from gmplsd.daemon.server.context import Context
from gmplsd.daemon.server.guard import RequestError
from gmplsd.daemon.server.routes import RouteTable
from gmplsd.daemon.views.metrics import read_metrics
from gmplsd.metrics.exporter import CONTENT_TYPE, Pace, expose
from gmplsd.metrics.report.assembly import assemble_report
from gmplsd.metrics.report.record import RunRecord, Setting
from gmplsd.metrics.report.result import Report
from gmplsd.protocol.interface.domain import Domain
from gmplsd.topology.documents import Document, format_yaml
from gmplsd.topology.units import format_duration

route = RouteTable()

_CONNECTIONS = FlagParameter("connections", "With `false`, the classes alone, which is quick.")
_PCAPNG, _YAML = "application/x-pcapng", "application/yaml"
_FORECAST_SECONDS = 5.0


@route("GET /healthz", {200: answers.Health}, saves=False)
async def check_health(context: Context, request: web.Request) -> web.Response:
    """Whether the daemon is running, and can store changes."""
    if cause := context.daemon.storage_error:
        raise RequestError(503, "the state cannot be written" if context.access.token else cause)
    return web.json_response(answers.Health(status="ok"))


@route("GET /metrics", {200: "text/plain"})
async def scrape(context: Context, request: web.Request) -> web.Response:
    """The Prometheus metrics."""
    daemon, registry = context.daemon, context.registry
    report, clock = _classes_alone(daemon), daemon.clock()
    dropped = registry.bad_datagrams if registry else 0
    dropped += context.gateway.dropped if context.gateway else 0
    pace = Pace(clock["speed"], clock["paused"], clock["lag_seconds"], dropped)
    body = expose(read_metrics(daemon.experiment.emulation, report, pace))
    return web.Response(body=body, headers={hdrs.CONTENT_TYPE: CONTENT_TYPE})


@route(f"GET {PREFIX}/report", {200: answers.Report}, query=(_CONNECTIONS,))
async def read_report(context: Context, request: web.Request) -> web.Response:
    """The report so far: measured beside predicted."""
    daemon = context.daemon
    if not _CONNECTIONS.read(request):
        return web.json_response(_classes_alone(daemon).to_dict())
    await daemon.forecaster.wait(_FORECAST_SECONDS)
    async with context.long_job:
        body = await in_background(_report, *daemon.report_inputs(True))
    return web.Response(body=body, content_type="application/json", charset="utf-8")


def _classes_alone(daemon: Daemon) -> Report:
    return assemble_report(*daemon.report_inputs(False), connections=False)


def _report(setting: Setting, record: RunRecord, wall_seconds: float) -> bytes:
    report = assemble_report(setting, record, wall_seconds).to_dict()
    text = BytesIO()  # `join` would hold every chunk beside the whole.
    text.writelines(json_chunks(report, depth=2, allow_nan=False))
    return text.getvalue()


# The clock


@route(f"GET {PREFIX}/clock", {200: ClockReading}, saves=False)
async def read_clock(context: Context, request: web.Request) -> web.Response:
    """Emulated time, and its pace."""
    daemon = context.daemon
    clock = daemon.clock()
    if clock["paused"] and not clock["stepping"]:  # Clients poll a moving clock, and would slow it.
        await daemon.try_to_save()
    return web.json_response(clock)


@route(f"PATCH {PREFIX}/clock", {200: ClockReading}, body="ClockChange", errors=(409, 507))
async def set_clock(context: Context, request: web.Request) -> web.Response:
    """Pause, resume or change speed."""
    data, daemon = await read_json(request), context.daemon
    with located(Document(data)):
        change = ClockChange.read(data)
    await daemon.set_clock(change.speed, change.paused)
    return web.json_response(daemon.clock())


@route(f"POST {PREFIX}/clock/step", {200: ClockReading}, body="Step", errors=(409, 507))
async def step_clock(context: Context, request: web.Request) -> web.Response:
    """Pause, and move on by a duration, or to the next event or message."""
    data, daemon = await read_json(request), context.daemon
    with located(Document(data)):
        step = Step.read(data)
    await daemon.set_clock(step=step.by or "event")
    return web.json_response(daemon.clock())


@route(f"POST {PREFIX}/reset", {200: ClockReading}, errors=(507,))
async def reset(context: Context, request: web.Request) -> web.Response:
    """Start the scenario again from time zero, forgetting every change and counter."""
    daemon = context.daemon
    await daemon.reset()
    return web.json_response(daemon.clock())


# Downloads


@route(f"GET {PREFIX}/capture", {200: _PCAPNG})
async def download_capture(context: Context, request: web.Request) -> web.Response:
    """The latest messages, as pcapng."""
    daemon = context.daemon
    async with context.long_job:
        domain, messages = daemon.experiment.emulation.domain, list(daemon.history.messages)
        return _download(await in_background(_capture, domain, messages), _PCAPNG, "gmplsd.pcapng")


@route(f"GET {PREFIX}/scenario", {200: _YAML})
async def download_scenario(context: Context, request: web.Request) -> web.Response:
    """The experiment so far, as a scenario that `gmplsd run` replays."""
    daemon = context.daemon
    async with context.long_job:
        text = await in_background(_scenario, *await daemon.as_scenario())
    return _download(text.encode(), _YAML, "experiment.yaml")


def _capture(domain: Domain, messages: list[SentMessage]) -> bytes:
    write = PcapWriter(file := BytesIO(), domain.nodes)
    for at, source, target, data, _ in messages:
        write(at, domain.addresses[source], domain.addresses[target], data)
    return file.getvalue()


def _scenario(document: dict[str, Any], differs_from: int | None) -> str:
    if differs_from is None:
        return format_yaml(document)
    warning = f"The daemon resumed from a checkpoint at {format_duration(differs_from)}."
    return f"# {warning} From there on, a replay's figures may differ.\n{format_yaml(document)}"


def _download(body: bytes, media_type: str, name: str) -> web.Response:
    headers = {hdrs.CONTENT_DISPOSITION: f'attachment; filename="{name}"'}
    return web.Response(body=body, content_type=media_type, headers=headers)
