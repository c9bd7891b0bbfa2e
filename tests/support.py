"""Outside programs, other people's files and the command line, for any test."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
SCENARIOS = ROOT / "tests/scenarios"
INSTALLED = os.environ.get("GMPLSD_INSTALLED")
"""Another virtual environment, whose `gmplsd` the tests start in place of this one's."""
GMPLSD = [f"{INSTALLED}/bin/gmplsd"] if INSTALLED else [sys.executable, "-m", "gmplsd.daemon.cli"]


def unavailable(reason):
    """Skip the test for something that this machine lacks. In CI, fail it."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def tool(name):
    """The path of an outside program. Without it a test skips, or fails in CI."""
    path = shutil.which(name)
    if path is None:
        unavailable(f"{name} is not installed")
    return path


def shared_folder():
    """The folder of other people's files, which docs/testing.md describes. It may not exist."""
    if not (named := os.environ.get("GMPLSD_SHARED")):
        return ROOT.parent / "shared"
    if not Path(named).is_dir():
        pytest.fail(f"GMPLSD_SHARED names {named}, which is not a folder")
    return Path(named).resolve()


def shared(relative):
    """A file in that folder. With no folder a test skips, even in CI; with no file, CI fails."""
    folder = shared_folder()
    if not folder.is_dir():
        pytest.skip("it reads other people's files: set GMPLSD_SHARED, as docs/testing.md says")
    if not (folder / relative).exists():
        unavailable(f"{folder} lacks {relative}")
    return folder / relative


def failures(document):
    """What `--strict` would fail a report's JSON for."""
    from gmplsd import Report

    return Report.from_dict(document).failures()


def command_tree():
    """Every command and group of commands by its words, such as ("ctl", "cut"). The root is ()."""
    from typer.main import get_command

    from gmplsd.daemon.cli import app

    def walk(words, command):
        yield words, command
        for name, child in getattr(command, "commands", {}).items():
            yield from walk((*words, name), child)

    return dict(walk((), get_command(app)))


def gmplsd(*arguments, status=0, **options):
    """Run the command, and require its exit status."""
    done = subprocess.run(
        [*GMPLSD, *map(str, arguments)], capture_output=True, text=True, check=False, **options
    )
    assert done.returncode == status, done.stderr
    assert "Traceback" not in done.stderr
    return done


def gmplsd_json(*arguments, **options):
    """Run the command with --json, and parse what it prints."""
    return json.loads(gmplsd(*arguments, "--json", **options).stdout)
