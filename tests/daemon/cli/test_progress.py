"""Every command marks its phases, and the display keeps to standard error."""

import time
from contextlib import nullcontext

import pytest
from typer.testing import CliRunner

from gmplsd.daemon.cli import app
from gmplsd.daemon.console.progress import Display
from gmplsd.topology.progress import Listener, counting, listening, notice, phase
from tests.support import ROOT

STORY = ROOT / "examples/preemption.yaml"


class Names(Listener, list):
    def watching(self, phase):
        self.append(phase.name)
        return nullcontext()


@pytest.mark.parametrize(
    ("command", "phases"),
    [
        (f"predict {STORY}", "Reading, Provisioning, Predicting, Reporting, Formatting"),
        (f"run {STORY} --json", "Provisioning, Predicting, Emulating, Reporting, Formatting"),
        (f"drill {STORY}", "Provisioning, Signalling the connections, Drilling"),
        ("plan sndlib/polska", "Routing, Finding detours, Planning by SCA, Solving"),
        ("route sndlib/polska --all-pairs", "Reading, Routing, Formatting"),
        ("topology sndlib/polska", "Reading, Finding weak points"),
        ("size --working 9 --mttf 1y --blocking 1%", "Sizing the group"),
    ],
)
def test_a_command_marks_its_phases(command, phases, monkeypatch):
    names, wanted = Names(), phases.split(", ")
    monkeypatch.setattr("gmplsd.daemon.cli.commands.Display", lambda: names)
    assert CliRunner().invoke(app, command.split()).exit_code == 0
    assert [name for name in dict.fromkeys(names) if name in wanted] == wanted


def test_a_log_gets_a_line_for_a_long_phase_and_none_for_a_short_one(capsys, monkeypatch):
    with listening(Display()):
        with phase("Reading"):
            pass
        assert capsys.readouterr() == ("", "")
        monkeypatch.setattr("gmplsd.daemon.console.progress.FIRST_LINE_SECONDS", 0.3)
        with phase("Provisioning"), counting("Connections", "abc") as steps:
            next(steps), next(steps)
            deadline = time.monotonic() + 30
            while not any(shown := capsys.readouterr()) and time.monotonic() < deadline:
                time.sleep(0.02)
    assert shown.out == ""
    assert shown.err.startswith("gmplsd: Provisioning; Connections: 1 of 3 (0:00:")


def test_a_topic_gets_one_notice(capsys):
    with listening(Display()):
        notice("pace", "an hour")
        notice("pace", "two hours")
    assert capsys.readouterr().err == "gmplsd: an hour\n"
