"""`gmplsd ctl wait` and `ctl report --strict`, as a script uses them."""

import asyncio
import json
import socket
import threading
import time

import pytest
from structlog.testing import capture_logs
from typer.testing import CliRunner

from gmplsd.daemon.cli import app
from gmplsd.daemon.http.access import Access
from gmplsd.daemon.live import forecasting
from gmplsd.daemon.scenario import build_scenario
from gmplsd.daemon.server import experiment
from gmplsd.daemon.server.guard import BURST_SECONDS
from gmplsd.topology.errors import InputError
from tests.daemon.serving import api_of

ENDS = {"class": "gold", "from": "A", "to": "B"}
LINKS = [{"id": name, "a": "A", "b": "B", "km": 100} for name in ("w", "b")]


@pytest.fixture(autouse=True)
def quiet_daemon():
    """It shares the command's process, and so would log to the command's output."""
    with capture_logs():
        yield


def document(promise="99.9%", *more):
    return {
        "topology": {"links": LINKS, "wavelengths": 1},
        "classes": {"gold": {"availability": promise}},
        "connections": [{"id": "c", "route": ["w"], "protection": "1:1", **ENDS}, *more],
    }


def invoke(*arguments):
    return CliRunner().invoke(app, [*map(str, arguments)], catch_exceptions=False)


async def ctl(api, *arguments):
    return await asyncio.to_thread(invoke, "ctl", "--url", api.server.url, *arguments)


async def test_a_wait_ends_when_the_state_is_reached():
    async with api_of(build_scenario(document())) as api:
        assert (await ctl(api, "wait", "c", "up", "--time-limit", "0s")).exit_code == 0
        waiting = asyncio.create_task(ctl(api, "wait", "c", "refused", "backup", "--json"))
        await asyncio.sleep(0.2)
        assert not waiting.done()
        await api.fault(cut="w")
        done = await waiting
        assert (done.exit_code, json.loads(done.stdout)["route"]) == (0, ["b"])


async def test_a_wait_in_vain_says_why():
    async with api_of(build_scenario(document("99.9%", {"id": "late", **ENDS}))) as api:
        done = await ctl(api, "wait", "c", "backup", "--time-limit", "100ms")
        assert (done.exit_code, done.stdout) == (1, "")
        assert "after 0.1 s, 'c' is working, not backup, and the clock is paused" in done.stderr
        done = await ctl(api, "wait", "late", "up", "--time-limit", "1h")
        assert done.exit_code == 1
        assert "'late' was refused: no wavelength" in done.stderr
        assert (await ctl(api, "wait", "late", "refused")).exit_code == 0
        for arguments, cause in (
            (("lat", "up"), "did you mean 'late'"),
            (("c", "bakup"), "did you mean 'backup'"),
            (("c", "up", "--timeout", "5"), "--time-limit: .* needs a unit"),
        ):
            with pytest.raises(InputError, match=cause):
                await ctl(api, "wait", *arguments)


async def test_a_wait_outlasts_the_rate_limit():
    async with api_of(build_scenario(document()), Access(rate=1)) as api:
        for _ in range(BURST_SECONDS):
            await api.get("clock")
        assert (await ctl(api, "wait", "c", "up")).exit_code == 0


def test_a_stalled_or_dead_daemon_does_not_outlast_the_limit():
    with socket.create_server(("127.0.0.1", 0)) as stalled:
        arguments = "ctl", "--url", f"127.0.0.1:{stalled.getsockname()[1]}", "wait", "c", "up"
        started = time.monotonic()
        with pytest.raises(InputError, match="did not answer in time"):
            invoke(*arguments, "--time-limit", "100ms")
        assert time.monotonic() - started < 10
    with pytest.raises(InputError, match="no daemon answers"):
        invoke(*arguments, "--time-limit", "1h")


@pytest.mark.parametrize(("promise", "status"), [("99.9%", 0), ("99.999999%", 1)])
async def test_strict_waits_for_the_predictions_and_judges_as_run_does(
    promise, status, tmp_path, monkeypatch
):
    (file := tmp_path / "lab.json").write_text(json.dumps(document(promise)))
    ran = invoke("run", file, "--duration", "1min", "--strict")
    allowed, forecast = threading.Event(), forecasting.forecast
    monkeypatch.setattr(forecasting, "forecast", lambda *given: allowed.wait() and forecast(*given))
    monkeypatch.setattr(experiment, "_FORECAST_SECONDS", 0.01)
    async with api_of(build_scenario(document(promise))) as api:
        await api.step("1min")
        assert (await ctl(api, "report")).exit_code == 0
        judging = asyncio.create_task(ctl(api, "report", "--strict", "--json"))
        await asyncio.sleep(0.2)
        allowed.set()
        done = await judging
    assert done.exit_code == ran.exit_code == status
    assert ("class gold missed its availability" in done.stderr) == bool(status)
    assert json.loads(done.stdout)["classes"]["gold"]["unavailability"]["predicted"] > 0


async def test_strict_does_not_pass_a_report_whose_prediction_failed(monkeypatch):
    monkeypatch.setattr(forecasting, "forecast", lambda *_: 1 / 0)
    async with api_of(build_scenario(document())) as api:
        with pytest.raises(InputError, match="cannot be judged"):
            await ctl(api, "report", "--strict")
