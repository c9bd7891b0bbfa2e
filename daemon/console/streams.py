"""Standard output and standard error, as people read them."""

import sys
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.console import Console


def console(*, stderr: bool = False) -> "Console":
    """A console that prints users' names as they are, never as markup."""
    from rich.console import Console

    from gmplsd.metrics.report.blocks import PIPE_WIDTH

    stream = sys.stderr if stderr else sys.stdout
    width = None if stream.isatty() else PIPE_WIDTH
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False, width=width)


def say(text: str) -> None:
    """Print a line on standard error."""
    from gmplsd.metrics.report.formatting import printable

    sys.stderr.write(f"gmplsd: {printable(text)}\n")
    sys.stderr.flush()
