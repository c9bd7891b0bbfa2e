"""The commands that the README and docs/ show, run as a reader would run them.

A page's `sh` blocks run in order, in one shell, in a scratch folder. A `yaml` block whose first
line is `# NAME.yaml` is saved under that name first. A daemon or an agent goes to the
background, and is stopped by the next daemon or at the page's end. Blocks that install or build are
left to CI itself. Its `python` blocks run last, in the same folder.
"""

import fcntl
import os
import re
import signal
import socket
import subprocess
import sys
import tempfile
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path

import pytest

from tests.support import ROOT, tool, unavailable

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
DAEMON_PORT = 4872
NOT_RUN = re.compile(r"pipx? install|git clone|\bactivate\b|^ *(make|docker|sudo) ", re.MULTILINE)

PRELUDE = r"""
set -eo pipefail
trap 'echo "failed: $BASH_COMMAND" >&2' ERR
trap 'kill $(jobs -p) 2> /dev/null || true; wait' EXIT
gmplsd() {
    case $1 in
    serve)
        for agent in $agents; do kill "$agent" && wait "$agent" || true; done
        agents=
        if [ -n "$daemon" ] && kill "$daemon"; then wait "$daemon"; fi
        "$GMPLSD" "$@" &
        daemon=$!
        local address=127.0.0.1:4872
        [[ $* =~ --listen[\ =]([^ ]+) ]] && address=${BASH_REMATCH[1]}
        curl -fso /dev/null --retry 60 --retry-delay 1 --retry-connrefused "http://$address/healthz"
        ;;
    agent) "$GMPLSD" "$@" & agents+=" $!" ;;
    *) "$GMPLSD" "$@" ;;
    esac
}
"""


def blocks(page, language):
    return re.findall(rf"^ *```{language}\n(.*?)^ *```", page.read_text(), re.MULTILINE | re.DOTALL)


def commands(page):
    script = "".join(block for block in blocks(page, "sh") if not NOT_RUN.search(block))
    script = re.sub(
        r"^(.*gmplsd (?:serve|agent)\b.*?) &( +#.*)?$", r"\1", script, flags=re.MULTILINE
    )
    return script + "".join(f"python <<'END'\n{block}END\n" for block in blocks(page, "python"))


@contextmanager
def the_daemons_port():
    """Pages take turns at the default port, and never talk to a daemon that is not theirs."""
    with (Path(tempfile.gettempdir()) / f"gmplsd-docs-{os.getuid()}.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        try:
            socket.create_server(("127.0.0.1", DAEMON_PORT)).close()
        except OSError:
            unavailable(f"port {DAEMON_PORT} is in use")
        yield


def run_in_shell(script, folder):
    scripts = Path(sys.executable).parent
    environment = os.environ | {
        "GMPLSD": str(scripts / "gmplsd"),
        "PATH": f"{scripts}{os.pathsep}{os.environ['PATH']}",
    }
    with tempfile.TemporaryFile("w+") as output:
        shell = subprocess.Popen(
            [tool("bash"), "-c", PRELUDE + script],
            cwd=folder,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            start_new_session=True,
        )
        try:
            status = shell.wait(timeout=180)
        finally:
            with suppress(ProcessLookupError):
                os.killpg(shell.pid, signal.SIGKILL)
        output.seek(0)
        return status, output.read()


@pytest.mark.slow
@pytest.mark.parametrize("page", list(filter(commands, PAGES)), ids=lambda page: page.name)
def test_the_commands_of_a_page_work(page, tmp_path):
    for name in ("benchmarks", "deploy", "docs", "examples"):
        (tmp_path / name).symlink_to(ROOT / name)
    for block in blocks(page, "yaml"):
        if named := re.match(r"# ([\w-]+\.yaml)\n", block):
            (tmp_path / named[1]).write_text(block)
    script = commands(page)
    for program in re.findall(r"\b(curl|prometheus|promtool|tshark) ", script):
        tool(program)
    with the_daemons_port() if "gmplsd serve" in script else nullcontext():
        status, output = run_in_shell(script, tmp_path)
    assert status == 0, output[-3000:]


def test_a_failing_command_fails_its_page(tmp_path):
    status, output = run_in_shell("gmplsd schema --no-such-flag | cat\necho reached\n", tmp_path)
    assert status == 2
    assert "reached" not in output


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!\w+:)([^)#\s]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []
