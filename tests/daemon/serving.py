"""Daemons for tests, on loopback: a real `gmplsd serve`, or one in the test's own event loop."""

import asyncio
import json
import os
import signal
import subprocess
import tempfile
import time
from contextlib import asynccontextmanager, contextmanager, suppress
from pathlib import Path

import aiohttp

from gmplsd.daemon.http.client import Client, authorization
from gmplsd.daemon.scenario import build_scenario, read_document
from tests.support import GMPLSD, ROOT

PREEMPTION = ROOT / "examples/preemption.yaml"


def eventually(condition, seconds=60):
    """Wait for something that another process does, and return it."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return result


class Process:
    """A gmplsd command in the background, in a process group of its own."""

    def __init__(self, log, arguments, token, prefix):
        environment = {key: value for key, value in os.environ.items() if key[:7] != "GMPLSD_"}
        self._log = Path(log.name)
        self.process = subprocess.Popen(
            [*prefix, *GMPLSD, *map(str, arguments)],
            stderr=log,
            env=environment | ({"GMPLSD_TOKEN": token} if token else {}),
            start_new_session=True,
        )

    def errors(self):
        return self._log.read_text()

    def logs(self, event=None):
        lines = self.errors().split("\n")[:-1]
        entries = [json.loads(line) for line in lines if line.startswith("{")]
        return [entry for entry in entries if event in (None, entry["event"])]

    def await_log(self, event, count=1):
        eventually(lambda: len(self.logs(event)) >= count or self.process.poll() is not None)
        assert len(self.logs(event)) >= count, self.errors()
        return self.logs(event)[-1]

    def stop(self, number=signal.SIGTERM):
        """Signal the whole group, as a terminal or systemd does. Returns the exit status."""
        with suppress(ProcessLookupError):
            if self.process.returncode is None:
                os.killpg(self.process.pid, number)
        return self.process.wait(60)

    def kill(self):
        self.stop(signal.SIGKILL)


class Served(Process, Client):
    """A `gmplsd serve`, and a client of it."""


@contextmanager
def started(*arguments, token=None, prefix=(), kind=Process):
    with tempfile.NamedTemporaryFile() as log:
        process = kind(log, arguments, token, prefix)
        try:
            yield process
        finally:
            process.kill()
        assert "Traceback" not in process.errors(), process.errors()


@contextmanager
def served(*arguments, token=None, prefix=()):
    """`gmplsd serve` on a free port, once it is ready."""
    arguments = ("serve", "--listen", "127.0.0.1:0", *arguments)
    with started(*arguments, token=token, prefix=prefix, kind=Served) as daemon:
        Client.__init__(daemon, daemon.await_log("serving")["url"], token)
        yield daemon


def example(name="preemption", **changes):
    """An example without its script, unless `changes` gives one."""
    document = read_document(ROOT / f"examples/{name}.yaml") | {"events": []} | changes
    return build_scenario(document, ROOT / "examples")


class Api:
    """A client for a server in this event loop. Each call requires its status."""

    def __init__(self, server, session):
        self.server, self.session = server, session

    async def call(self, method, path, body=None, status=200, **options):
        url = self.server.url + (path if path.startswith("/") else f"/api/v1/{path}")
        async with self.session.request(method, url, json=body, **options) as response:
            content = await response.read()
        assert response.status == status, content
        return json.loads(content) if response.content_type == "application/json" else content

    async def get(self, path, status=200, **options):
        return await self.call("GET", path, None, status, **options)

    async def post(self, path, body=None, status=200, **options):
        return await self.call("POST", path, body, status, **options)

    async def delete(self, path, status=204):
        return await self.call("DELETE", path, None, status)

    async def fault(self, then="1s", **event):
        """Inject a fault, let some time pass, and return the fault's id."""
        made = await self.post("faults", {k.rstrip("_"): v for k, v in event.items()}, 201)
        await self.step(then)
        return made["id"]

    async def step(self, by):
        clock = await self.post("clock/step", {"by": by})
        while clock["stepping"]:
            clock = await self.get("clock")
        return clock

    async def states(self):
        return {one["id"]: one["state"] for one in (await self.get("connections"))["connections"]}

    async def events(self, after=0):
        text = (await self.get(f"events?after={after}&follow=false")).decode()
        return [json.loads(line[5:]) for line in text.splitlines() if line.startswith("data:")]

    async def metric(self, series):
        for line in (await self.get("/metrics")).decode().splitlines():
            if line.startswith(f"{series} "):
                return float(line.split()[-1])
        return None


@asynccontextmanager
async def _serving(scenario, options, access, transport):
    """A server in this event loop, once it is ready."""
    from gmplsd.daemon.server.server import Server

    server = Server(scenario, access, asyncio.Event())
    running = asyncio.create_task(server.run(options, transport))
    running.add_done_callback(lambda _: server.ready.set())
    try:
        await server.ready.wait()
        if running.done():
            running.result()
        yield server
    finally:
        server.stop.set()
        await running


@asynccontextmanager
async def api_of(scenario, access=None, transport="memory", **options):
    """A daemon in this event loop, paused unless `options` says otherwise."""
    from gmplsd.daemon.http.access import Access
    from gmplsd.daemon.live.daemon import Options

    access, options = access or Access(rate=10**6), Options(**{"paused": True} | options)
    async with (
        _serving(scenario, options, access, transport) as server,
        aiohttp.ClientSession(headers=authorization(access.token)) as session,
    ):
        yield Api(server, session)


def outcomes(report):
    """All that a report measured."""
    unmeasured = ("predicted", "predicted_low", "predicted_high", "model", "verdict", "resolution")

    def measured(entry):
        return {
            key: {k: v for k, v in value.items() if k not in unmeasured}
            if isinstance(value, dict)
            else value
            for key, value in entry.items()
            if key not in ("promise", "promises", "causes", "culprits")
        }

    totals = ("emulated_seconds", "faults", "messages_by_type", "misconnections")
    return {key: report[key] for key in totals} | {
        part: {name: measured(entry) for name, entry in report[part].items()}
        for part in ("classes", "connections")
    }
