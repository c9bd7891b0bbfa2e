"""Help, the version, and hints for commands and flags."""

import subprocess
import sys
import tomllib

import pytest
from typer.main import get_command

from gmplsd.daemon.cli import app
from tests.support import ROOT, command_tree

COMMAND = get_command(app)


def call(capsys, *words):
    with pytest.raises(SystemExit) as caught:
        COMMAND.main(list(words), prog_name="gmplsd")
    out, err = capsys.readouterr()
    return caught.value.code, out + err


def test_every_command_takes_h(capsys):
    for words in command_tree():
        status, text = call(capsys, *words, "-h")
        assert (status, text) == call(capsys, *words, "--help")
        assert status == 0
        assert text.startswith(" ".join(("Usage: gmplsd", *words)))


def test_the_version_is_the_projects_and_loads_nothing_heavy():
    version = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    line = [sys.executable, "-X", "importtime", "-m", "gmplsd.daemon.cli", "--version"]
    done = subprocess.run(line, capture_output=True, text=True, check=True)
    assert done.stdout == f"gmplsd {version}\n"
    assert {"pydantic", "numpy", "networkx", "aiohttp"}.isdisjoint(done.stderr.split())


@pytest.mark.parametrize(
    ("line", "ending"),
    [
        ("serve --port 80", "Did you mean '--listen'?"),
        ("ctl --port 80 clock", "Did you mean '--url'?"),
        ("ctl cut w1 --duration 1s", "Did you mean '--for'?"),
        ("run demo --duraton 1y", "Did you mean '--duration'?"),
        ("run demo --threads 2", "Did you mean '--jobs'?"),
        ("sweep demo -o x", "Did you mean '--out'?"),
        ("run demo --vary x", "It belongs to 'gmplsd sweep'."),
        ("run demo --mttr 4h", "set 'failures.mttr' there."),
        ("run demo --plugin x", "Put it straight after 'gmplsd', before 'run'."),
        ("ctl clock --url x", "Put it straight after 'gmplsd ctl', before 'clock'."),
        ("--json run demo", "Put it after the command that takes it."),
        ("run demo --verbose", "No such option '--verbose'."),
        ("simulate demo", "Did you mean 'run'?"),
        ("rnu demo", "Did you mean 'run'?"),
        ("lab.yaml", "Did you mean 'gmplsd run lab.yaml'?"),
        ("cut w1", "Did you mean 'gmplsd ctl cut'?"),
        ("ctl fail w1", "Did you mean 'cut'?"),
        ("frobnicate", "No such command 'frobnicate'."),
    ],
)
def test_a_slip(capsys, line, ending):
    status, text = call(capsys, *line.split())
    assert status == 2
    assert text.strip().endswith(ending)
