"""Ctrl-C: it ends a command at once, unless work that has a report so far asks to stop itself."""

import _thread
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

INTERRUPTED = 130
"""The exit status after Ctrl-C."""

_AGAIN_SECONDS = 0.75


@contextmanager
def exiting_on_ctrl_c() -> Iterator[None]:
    """The whole of the process. After Ctrl-C the block unwinds, and the process ends quietly."""
    pressed = False

    def interrupt(*_: object) -> None:
        nonlocal pressed
        pressed = True
        _press_ctrl_c_after(_AGAIN_SECONDS).start()  # A library or a finaliser may swallow it.
        raise KeyboardInterrupt

    def on_unraisable(unraisable: "sys.UnraisableHookArgs") -> None:
        if unraisable.exc_type is not KeyboardInterrupt:
            sys.__unraisablehook__(unraisable)

    if signal.getsignal(signal.SIGINT) is not signal.SIG_IGN:  # as in a script's background job
        signal.signal(signal.SIGINT, interrupt)
    sys.unraisablehook = on_unraisable
    try:
        yield
    except BaseException as error:
        # A library may have turned it into another error, as numpy does while it is imported.
        if error.code == INTERRUPTED if isinstance(error, SystemExit) else pressed:
            # A usual exit would wait for the solver's thread, and free every object in turn.
            os._exit(INTERRUPTED)
        raise
    finally:
        signal.signal(signal.SIGINT, signal.SIG_DFL)  # No traceback while Python shuts down.


@contextmanager
def stopping_on_signals(
    interrupt: Callable[[], None], patience: float | None = None
) -> Iterator[None]:
    """The first Ctrl-C or SIGTERM calls `interrupt`; a second acts as usual.

    If the block has not ended `patience` seconds after the first, a second follows by itself.
    """
    usual = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}
    second = _press_ctrl_c_after(patience or 0)

    def restore() -> None:
        for number, handler in usual.items():
            signal.signal(number, handler)

    def stop(*_: object) -> None:
        restore()
        interrupt()
        if patience is not None:
            second.start()

    for number in usual:
        signal.signal(number, stop)
    try:
        yield
    finally:
        second.cancel()
        restore()


@contextmanager
def until_interrupted() -> Iterator[None]:
    """Ctrl-C or SIGTERM ends the block at once, and the command goes on after it."""

    def interrupt() -> None:
        raise KeyboardInterrupt

    with suppress(KeyboardInterrupt), stopping_on_signals(interrupt):
        yield


def _press_ctrl_c_after(seconds: float) -> threading.Timer:
    def press() -> None:
        if hasattr(signal, "pthread_kill"):  # A real signal also ends a write that is blocked.
            signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGINT)
        else:
            _thread.interrupt_main()

    timer = threading.Timer(seconds, press)
    timer.daemon = True
    return timer
