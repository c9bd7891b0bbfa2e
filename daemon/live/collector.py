"""Controls for Python's cycle collector, so that it does not stall a large network.

A full collection visits every LSP of every node, which takes seconds with thousands of
connections. This acts on the whole process, so it is for `gmplsd serve` and not for a host program.
"""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def long_lived() -> Iterator[None]:
    """Hide from the collector all that is built here. Reference counts still free it."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def collect_long_lived() -> None:
    """Free the hidden cycles that are garbage by now, as those of an experiment that was reset."""
    gc.unfreeze()
    gc.collect()
    gc.freeze()
