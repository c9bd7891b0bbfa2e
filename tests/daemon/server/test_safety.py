"""Who is turned away, and what cannot hold the daemon up."""

import asyncio
import socket
from urllib.parse import urlsplit

import aiohttp
import pytest

from gmplsd.daemon.emulation.events import Up
from gmplsd.daemon.http.access import Access, parse_address, read_token
from gmplsd.daemon.live import validation
from gmplsd.daemon.server import stream
from gmplsd.daemon.server.application import ROUTES
from gmplsd.daemon.server.guard import BURST_SECONDS
from gmplsd.topology.errors import InputError
from tests.daemon.serving import Api, api_of, example

CUT = {"cut": "w1"}


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "192.0.2.1", "lab.example"])
def test_any_address_but_loopback_needs_a_token(host):
    with pytest.raises(InputError, match="needs a token"):
        Access(host)
    assert Access(host, token="t").host == host


def test_addresses_as_people_write_them():
    assert parse_address("[::1]:80") == ("::1", 80)
    assert parse_address("80") == parse_address(":80") == ("127.0.0.1", 80)
    for text in ("localhost", "a:b", "a:70000", "http://a:80", "[::1"):
        with pytest.raises(InputError, match="HOST:PORT"):
            parse_address(text)


def test_a_token_file_may_come_from_notepad_but_not_be_empty(tmp_path):
    (file := tmp_path / "token").write_text("secret\r\n", encoding="utf-16")
    assert read_token(file) == "secret"
    file.write_text("\n")
    with pytest.raises(InputError, match="empty"):
        read_token(file)


@pytest.mark.parametrize("given", [None, "Bearer", "Bearer secre", "Basic secret", "Bearer é"])
async def test_without_the_token_only_the_page_and_health_answer(given):
    headers = {"Authorization": given} if given else {}
    async with (
        api_of(example(), Access(token="secret"), "udp") as api,
        aiohttp.ClientSession(headers=headers) as session,
    ):
        stranger = Api(api.server, session)
        for route in ROUTES:
            status = 200 if route.path == "/healthz" else 401
            await stranger.call(route.method, route.path.replace("{id}", "1"), CUT, status)
        await stranger.get("agents/A", 401)
        assert b"<html" in await stranger.get("/")
        assert await api.get("faults") == {"faults": []}


@pytest.mark.parametrize("token", [None, "secret"])
async def test_another_sites_page_changes_nothing(token):
    async with api_of(example(), Access(token=token, names=("Lab.example",))) as api:
        port = urlsplit(api.server.url).port
        rebound = f"rebound.example:{port}"
        for headers in (
            {"Origin": "http://other.example"},
            {"Origin": "null"},
            {"Origin": f"http://127.0.0.1:{port + 1}"},
            {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Mode": "no-cors"},
            {"Host": rebound, "Origin": f"http://{rebound}"},
            {"Host": "127.0.0.1.rebound.example"},
        ):
            await api.post("faults", CUT, 403, headers=headers)
        assert await api.get("faults") == {"faults": []}
        await api.get("/metrics", 200 if token else 403, headers={"Host": rebound})
        for host in (f"localhost:{port}", f"[::1]:{port}", "lab.example"):
            await api.post("faults", CUT, 201, headers={"Host": host, "Origin": f"http://{host}"})


async def test_a_hasty_client_is_slowed_and_scrapes_go_on():
    async with api_of(example(), Access(rate=1)) as api:
        statuses = []
        while 429 not in statuses and len(statuses) < 100:
            async with api.session.get(f"{api.server.url}/api/v1/clock") as response:
                statuses.append(response.status)
        assert statuses[:BURST_SECONDS] == [200] * BURST_SECONDS
        assert (response.status, response.headers["Retry-After"]) == (429, "1")
        await api.get("/metrics")


async def test_faults_and_listeners_have_limits(monkeypatch):
    monkeypatch.setattr(validation, "MAX_FAULTS", 1)
    monkeypatch.setattr(stream, "MAX_LISTENERS", 1)
    async with api_of(example()) as api, api.session.get(f"{api.server.url}/api/v1/events"):
        await api.get("events", 429)
        await api.post("faults", CUT, 201)
        assert "the limit" in (await api.post("faults", CUT, 409))["error"]


async def test_a_listener_that_never_reads_costs_nothing_and_is_dropped(monkeypatch):
    monkeypatch.setattr(stream, "STALL_SECONDS", 0.2)
    monkeypatch.setattr(stream, "_PAUSE_SECONDS", 0)
    async with api_of(example()) as api, asyncio.timeout(60):
        server, url = api.server, urlsplit(api.server.url)
        with socket.create_connection((url.hostname, url.port)) as deaf:
            deaf.sendall(b"GET /api/v1/events HTTP/1.1\r\nHost: localhost\r\n\r\n")
            while not server.context.listeners:
                await asyncio.sleep(0)
            while server.context.listeners:
                for _ in range(100):
                    server.daemon.history.observe(0, None, Up("x" * 2000))
                await api.step("1s")
        await api.fault(cut="w1")
        assert (await api.states())["c1"] == "backup"
