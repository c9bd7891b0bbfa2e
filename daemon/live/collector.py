"""Controls for Python's cycle collector, so that it does not stall a large network.

A full collection visits every LSP of every node, which takes seconds with thousands of
connections. This acts on the whole process, so it is for `gmplsd serve` and not for a host program.
"""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_HIDDEN_FOR_EACH_NEW = 20


def collect_seldom() -> None:
    """Let new objects grow to a small share of the hidden ones before each collection.

    A scrape or a checkpoint makes them in proportion to the network. They then die unvisited.
    """
    gc.set_threshold(max(gc.get_threshold()[0], gc.get_freeze_count() // _HIDDEN_FOR_EACH_NEW))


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
