"""The stand-in for other systems really refuses what they refuse."""

import subprocess
import sys

import pytest


@pytest.mark.parametrize(
    ("code", "error"),
    [
        ("import fcntl", "ModuleNotFoundError"),
        ("os.nice(0)", "AttributeError"),
        ("signal.SIGHUP", "AttributeError"),
        ("asyncio.new_event_loop().add_signal_handler(2, print)", "NotImplementedError"),
        ("multiprocessing.get_context('forkserver')", "ValueError"),
        ("socket.socket().bind(('127.1.0.1', 0))", "OSError"),
        ("__name__ = 'gmplsd.topology'; open(os.devnull)", "EncodingWarning"),
    ],
)
def test_what_is_not_portable_fails(without_posix, code, error):
    script = f"import asyncio, multiprocessing, os, signal, socket; {code}"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 1
    assert done.stderr.splitlines()[-1].startswith(error)
