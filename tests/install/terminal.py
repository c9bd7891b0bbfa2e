"""A command whose standard error is a terminal, where it draws progress and logs for people."""

import os
import select
import subprocess
import tempfile
from contextlib import suppress

from tests.support import GMPLSD

_SILENCE_SECONDS = 120


def on_terminal(line, status=0, stop_at=None):
    """Run it, require its status, and return all that it printed. `stop_at` brings a SIGTERM."""
    screen, device = os.openpty()
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "160"}
    with tempfile.TemporaryFile() as output, os.fdopen(screen, "rb", buffering=0) as terminal:
        command = [*GMPLSD, *line.split()]
        process = subprocess.Popen(command, stdout=output, stderr=device, env=environment)
        os.close(device)
        shown = b""
        try:
            for chunk in _chunks(terminal):
                shown += chunk
                if stop_at and stop_at.encode() in shown:
                    process.terminate()
                    stop_at = None
            process.wait(_SILENCE_SECONDS)
        finally:
            process.kill()
        output.seek(0)
        printed = (output.read() + shown).decode(errors="replace")
    assert (process.returncode, "Traceback" in printed) == (status, False), printed
    return printed


def _chunks(terminal):
    with suppress(OSError):  # Linux's way to say that the last writer has gone
        while select.select([terminal], [], [], _SILENCE_SECONDS)[0] and (
            chunk := terminal.read(4096)
        ):
            yield chunk
