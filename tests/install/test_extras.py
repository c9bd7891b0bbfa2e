"""The extras of another installation."""

import json
import shutil
import subprocess
from contextlib import ExitStack

import pytest

from tests.daemon.serving import eventually
from tests.install.terminal import on_terminal
from tests.support import INSTALLED, SCENARIOS

LOOPBACK = "--host 127.0.0.1 --no-dashboard --dashboard-address 127.0.0.1:0"


@pytest.mark.slow
def test_a_sweep_runs_on_a_cluster(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(SCENARIOS / "one-for-three.yaml", tmp_path)
    card = tmp_path / "scheduler.json"
    with ExitStack() as stack:
        for role in ("scheduler --port 0", "worker --nthreads 1 --no-nanny"):
            arguments = f"{role} --scheduler-file {card.name} {LOOPBACK}".split()
            process = stack.enter_context(subprocess.Popen([f"{INSTALLED}/bin/dask", *arguments]))
            stack.callback(process.kill)
        eventually(lambda: card.exists() and card.read_text().rstrip().endswith("}"))
        address = json.loads(card.read_text())["address"]
        printed = on_terminal(f"sweep one-for-three.yaml --duration 1y --scheduler {address}")
    assert "2.10e-3" in printed


@pytest.mark.slow
def test_results_become_dataframes(tmp_path):
    script = (
        "import gmplsd, sys\n"
        "file = sys.argv[1]\n"
        "swept = gmplsd.sweep(file, {'failures.mttr': '4h,8h'}, predict=True)\n"
        "print(len(gmplsd.run(file, duration='1y').to_dataframe()))\n"
        "print(len(gmplsd.drill(file).to_dataframe()), len(swept.to_dataframe('runs')))"
    )
    command = [f"{INSTALLED}/bin/python", "-c", script, SCENARIOS / "one-for-three.yaml"]
    assert subprocess.check_output(command, cwd=tmp_path, text=True).split() == ["3", "4", "2"]
