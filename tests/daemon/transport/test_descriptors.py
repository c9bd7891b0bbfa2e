"""`serve --agents` under a low limit on open files."""

import json
import re
import subprocess

import pytest

from tests.daemon.serving import served
from tests.support import GMPLSD, tool

pytestmark = pytest.mark.slow

NODES = 24


@pytest.fixture
def ring(tmp_path):
    links = [{"a": f"n{i}", "b": f"n{(i + 1) % NODES}", "km": 10} for i in range(NODES)]
    (tmp_path / "ring.json").write_text(json.dumps({"topology": {"links": links}}))
    return tmp_path / "ring.json"


def limited(soft, hard):
    return tool("prlimit"), f"--nofile={soft}:{hard}"


def assert_every_agent_attaches(ring, limit):
    with served(ring, "--agents", "--state", ring.with_name("state"), prefix=limit) as daemon:
        pids = {agent["pid"] for agent in daemon.get("agents")["agents"]}
        assert len(pids - {daemon.process.pid}) == NODES
        assert daemon.stop() == 0


def test_a_low_soft_limit_is_raised(ring):
    assert_every_agent_attaches(ring, limited(64, 1024))


def test_a_low_hard_limit_is_named_with_a_number_that_is_enough(ring):
    command = [*limited(64, 64), *GMPLSD, "serve", ring, "--agents", "--listen", "127.0.0.1:0"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=60)
    said = re.match(r"gmplsd: --agents for 24 nodes needs (\d+) open files.* is 64;", done.stderr)
    assert (done.returncode, bool(said)) == (2, True), done.stderr
    assert_every_agent_attaches(ring, limited(64, said[1]))
