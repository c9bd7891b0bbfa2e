"""The `gmplsd` command: its start and its end. `commands.py` lists the subcommands."""

import errno
import io
import os
import sys
from typing import Any

from gmplsd.daemon.collector import collect_seldom
from gmplsd.daemon.console.signals import exiting_on_ctrl_c

BAD_INPUT = 2

_DISK_FULL = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def main() -> None:
    """Run the command line. Bad input ends with status 2, Ctrl-C with 130; neither is a crash."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name that the terminal cannot print
    collect_seldom()
    with exiting_on_ctrl_c():
        from gmplsd.daemon.cli.commands import app
        from gmplsd.topology.errors import InputError, each_error

        try:
            app(prog_name="gmplsd")
        except InputError as error:
            _fail(*map(str, each_error(error)))
        except OSError as error:
            if error.errno not in _DISK_FULL or error.filename:
                raise
            _fail(f"cannot write the output: {error.strerror}")


def _fail(*causes: str) -> None:
    try:
        print(end="", flush=True)  # The report comes first where both streams go to one place.
    except OSError:  # Python would try again as it exits, and complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    for cause in causes:
        print(f"gmplsd: {cause}", file=sys.stderr)
    sys.exit(BAD_INPUT)


def __getattr__(name: str) -> Any:
    """`app` is loaded late, so that `main` can take Ctrl-C while it loads."""
    if name != "app":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from gmplsd.daemon.cli.commands import app

    return app
