"""The log, on standard error: readable on a terminal, and JSON lines otherwise."""

import logging
import sys
import time

import structlog
from aiohttp.http import HttpProcessingError
from structlog.typing import Processor

from gmplsd.protocol.interface.events import Event
from gmplsd.topology.timing import SECOND

MAX_EVENTS_A_SECOND = 50

_log = structlog.get_logger()


def configure_logs(level: str = "info") -> None:
    """Send structlog's entries, and the libraries' warnings, through one renderer."""
    on_terminal = sys.stderr.isatty()
    stamps: list[Processor] = [
        structlog.processors.add_log_level,
        structlog.processors.TimeStamper("%H:%M:%S" if on_terminal else "iso", utc=not on_terminal),
        structlog.processors.format_exc_info,
    ]
    renderer: Processor = (
        structlog.dev.ConsoleRenderer(sort_keys=False, pad_event_to=20)
        if on_terminal
        else structlog.processors.JSONRenderer()
    )
    structlog.configure(
        processors=[*stamps, renderer],
        wrapper_class=structlog.make_filtering_bound_logger(level),
        logger_factory=structlog.WriteLoggerFactory(sys.stderr),
    )
    handler = logging.StreamHandler()
    formatter = structlog.stdlib.ProcessorFormatter(renderer, foreign_pre_chain=stamps)
    handler.setFormatter(formatter)
    logging.basicConfig(handlers=[handler], level=logging.WARNING, force=True)
    logging.getLogger("aiohttp.server").addFilter(_is_our_fault)


def log_progress(phases: str) -> None:
    """Say what is taking long."""
    _log.info("busy", phases=phases)


def _is_our_fault(record: logging.LogRecord) -> bool:
    """A client that does not speak HTTP gets a 400. It must not fill the log with tracebacks."""
    return not (record.exc_info and isinstance(record.exc_info[1], HttpProcessingError))


class EventLogger:
    """An observer that logs events, but no more than a person could read or a disk should hold."""

    def __init__(self) -> None:
        self._second = 0
        self._count = 0

    def __call__(self, now: int, node: str | None, event: Event) -> None:
        if (second := int(time.monotonic())) != self._second:
            if self._count > MAX_EVENTS_A_SECOND:
                _log.info("events_not_logged", count=self._count - MAX_EVENTS_A_SECOND)
            self._second, self._count = second, 0
        self._count += 1
        if self._count <= MAX_EVENTS_A_SECOND:
            fields = {"subject": event.subject, **({"node": node} if node else {}), **event.detail}
            _log.info(str(event.kind), **fields | {"seconds": now / SECOND})
