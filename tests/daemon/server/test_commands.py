"""`gmplsd serve` and `gmplsd ctl`, as a user runs them."""

import json
import signal
import socket

import pytest
from typer.testing import CliRunner

from gmplsd.daemon.cli import app
from gmplsd.topology.errors import InputError
from tests.daemon.serving import PREEMPTION, eventually, outcomes, served
from tests.support import gmplsd


def invoke(*arguments):
    done = CliRunner().invoke(app, [*map(str, arguments)], catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done.stdout


@pytest.mark.slow
def test_a_session_in_the_shell_replays(tmp_path):
    with served(PREEMPTION, "--paused") as daemon:

        def ctl(*arguments):
            return " ".join(invoke("ctl", "--url", daemon.url, *arguments).split())

        assert ctl("cut", "w2").startswith("fault 1 at")
        assert "paused" in ctl("step", "1s")
        ctl("cut", "w1", "--for", "10s")
        ctl("step", "1s")
        assert "c1 gold A B m:n backup b1 c2 silver A B m:n down" in ctl("connections")
        assert "cut: link:w1, for: 10s" in ctl("faults")
        assert "w1 A B 200 1 down" in ctl("topology")
        assert "preempted c2" in ctl("episodes", "c2")
        assert "preempted c2 at A" in ctl("events")
        assert "b1 λ0" in ctl("lsps", "A")
        assert "A daemon" in ctl("agents")
        ctl("end", 1)
        assert "[b]/x gold A B 1+1" in ctl("connect", "[b]/x", "A", "B", *ONE_PLUS_ONE)
        ctl("step", "1s")
        assert "[b]/x force" in ctl("force", "[b]/x")
        ctl("inject", "{flap: b1, times: 2, down: 1s, up: 1s}")
        ctl("step", "90min")
        ctl("disconnect", "[b]/x")
        assert "speed 60" in ctl("speed", 60)
        assert "unavailability" in ctl("report")
        ctl("save", tmp_path / "saved.yaml")
        ctl("capture", tmp_path / "saved.pcapng")
        with pytest.raises(InputError, match="--overwrite"):
            ctl("capture", tmp_path / "saved.yaml")
        with pytest.raises(InputError, match="did you mean 'w1'"):
            ctl("cut", "W1")
        live = daemon.get("report")
        assert daemon.stop(signal.SIGINT) == 0
        assert daemon.logs("cut")[0]["subject"] == "w2"
        assert len(daemon.logs()) == len(daemon.errors().splitlines())
        with pytest.raises(InputError, match="no daemon answers"):
            ctl("clock")
    replayed = json.loads(invoke("run", tmp_path / "saved.yaml", "--json"))
    assert outcomes(replayed) == outcomes(live)
    decoded = json.loads(invoke("decode", tmp_path / "saved.pcapng", "--json"))
    assert len(decoded["messages"]) == live["messages"]


ONE_PLUS_ONE = ("--class", "gold", "--protection", "1+1")


@pytest.mark.slow
def test_the_demo_fails_by_itself_and_stops_with_a_listener_attached():
    with served() as daemon:
        listener = daemon.events()
        assert next(event for event in listener if event["event"] == "cut")["seconds"] > 0
        gold = eventually(
            lambda: daemon.get("report")["classes"]["gold"]["unavailability"]["model"]
        )
        assert gold
        assert len(daemon.get("topology")["nodes"]) == 50
        assert daemon.stop() == 0
        assert daemon.logs()[-1]["event"] == "stopped"


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--listen", "0.0.0.0:0"], "needs a token"),
        (["--listen", "nowhere"], "--listen: 'nowhere' is not HOST:PORT"),
        (["--speed", "0"], "--speed: the speed must be"),
        (["--speed", "fast"], "--speed: "),
        (["--checkpoint", "0s"], "--checkpoint: "),
        (["--agents", "--transport", "memory"], "--agents needs"),
    ],
)
def test_a_bad_flag_is_named(flags, cause, monkeypatch):
    monkeypatch.delenv("GMPLSD_TOKEN", raising=False)
    with pytest.raises(InputError, match=cause):
        invoke("serve", "--listen", "127.0.0.1:0", "absent.yaml", *flags)


def test_a_port_in_use_is_bad_input():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        address = f"127.0.0.1:{taken.getsockname()[1]}"
        done = gmplsd("serve", PREEMPTION, "--listen", address, status=2, timeout=60)
    assert f"cannot listen on {address}: Address already in use" in done.stderr
