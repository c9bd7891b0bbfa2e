"""Worker processes that leave Ctrl-C to their parent, can be ended at once, and never outlive it.

The standard pools will not do: one death breaks or hangs them and hides which task was lost, and
they wait for a worker that is busy.
"""

import multiprocessing
import os
import pickle
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection, wait
from queue import SimpleQueue
from types import ModuleType
from typing import Any, Generic, NamedTuple, TypeVar

from gmplsd.daemon.collector import collect_seldom
from gmplsd.topology.errors import InputError
from gmplsd.topology.progress import Listener, listening, notice

_Task = TypeVar("_Task")
_Result = TypeVar("_Result")

_POLL_SECONDS = 0.1  # Windows hears Ctrl-C only between waits.
_STARTING = threading.Lock()


class LostWorkerError(Exception):
    """The death of a worker process."""


class Worker(Generic[_Task, _Result]):
    """A process that calls `work(task, halt)` for each task that it is given, in order.

    An InputError that `work` raises there is raised again by `collect`.
    """

    def __init__(self, work: Callable[[_Task, Callable[[], bool]], _Result]) -> None:
        self.results: deque[_Result] = deque()
        self.unfinished = 0
        self.lost = False
        context = multiprocessing.get_context("spawn")
        self.pipe, far_end = context.Pipe()
        self._process = context.Process(target=_serve, args=(far_end,), daemon=True)
        with far_end, _deaf_to_ctrl_c(), _without_main():
            self._process.start()
        # A large message waits until the process has started, so a thread sends it.
        self._outbox: SimpleQueue[bytes] = SimpleQueue()
        threading.Thread(target=self._send, daemon=True).start()
        self._outbox.put(pickle.dumps(work))

    def submit(self, task: _Task) -> None:
        """Give it a task. `collect` brings the result."""
        self.unfinished += 1
        self._outbox.put(pickle.dumps(task))

    def halt(self) -> None:
        """Make `halt` true for the work that it is doing."""
        self._outbox.put(pickle.dumps(None))

    def end(self) -> None:
        """Kill it, whatever it is doing."""
        self._process.kill()
        self._outbox.put(b"")

    def next_result(self) -> _Result:
        """Wait for a result, or raise LostWorkerError."""
        while not self.results:
            collect([self])
            if self.lost:
                raise LostWorkerError
        return self.results.popleft()

    def receive(self) -> None:
        """Take one message: a result, a notice for the user, an error, or the news of its death."""
        try:
            message = self.pipe.recv()
        except (EOFError, OSError):
            self.lost = True
            return
        if isinstance(message, _Notice):
            notice(*message)
        elif isinstance(message, InputError):
            raise message
        else:
            self.unfinished -= 1
            self.results.append(message)

    def _send(self) -> None:
        while message := self._outbox.get():
            with suppress(OSError):  # Its death shows when the pipe is read.
                self.pipe.send_bytes(message)
        self.pipe.close()
        self._process.join()


def collect(workers: Iterable[Worker[Any, Any]]) -> None:
    """Wait a moment, and take what these workers have sent."""
    by_pipe: dict[object, Worker[Any, Any]] = {worker.pipe: worker for worker in workers}
    for pipe in wait([worker.pipe for worker in by_pipe.values()], _POLL_SECONDS):
        by_pipe[pipe].receive()


class _Notice(NamedTuple):
    topic: str
    text: str


class _Parent(Listener):
    """A worker's way to its parent. A thread sends, so that a busy parent holds no work up."""

    def __init__(self, pipe: Connection) -> None:
        self._pipe = pipe
        self._outbox: SimpleQueue[bytes] = SimpleQueue()
        threading.Thread(target=self._send, daemon=True).start()

    def notice(self, topic: str, text: str) -> None:
        self.tell(_Notice(topic, text))

    def tell(self, message: object) -> None:
        self._outbox.put(pickle.dumps(message))

    def _send(self) -> None:
        with suppress(OSError):  # The parent has gone, and `listen` will end us.
            while True:
                self._pipe.send_bytes(self._outbox.get())


def _serve(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    inbox: SimpleQueue[Any] = SimpleQueue()
    halted = threading.Event()

    def listen() -> None:
        try:
            with suppress(EOFError, OSError):  # The parent has gone, even if it was killed.
                while True:
                    if (message := pickle.loads(pipe.recv_bytes())) is None:
                        halted.set()
                    else:
                        inbox.put(message)
        finally:
            os._exit(1)

    threading.Thread(target=listen, daemon=True).start()
    work, parent = inbox.get(), _Parent(pipe)
    collect_seldom()
    with listening(parent):
        while True:
            try:
                answer = work(inbox.get(), halted.is_set)
            except InputError as error:
                answer = error
            parent.tell(answer)


@contextmanager
def _without_main() -> Iterator[None]:
    """A worker that is started meanwhile does not run the user's script again."""
    with _STARTING:
        main, sys.modules["__main__"] = sys.modules["__main__"], ModuleType("__main__")
        try:
            yield
        finally:
            sys.modules["__main__"] = main


@contextmanager
def _deaf_to_ctrl_c() -> Iterator[None]:
    """Workers started meanwhile inherit the mask, so Ctrl-C cannot kill one that is starting."""
    if sys.platform == "win32" or not hasattr(signal, "pthread_sigmask"):
        yield
        return
    resource_tracker.ensure_running()  # else its own start would unblock Ctrl-C below
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
