"""Where the time of one recovery goes. Times are in ns."""

from typing import NamedTuple

from gmplsd.metrics.theory.exposure import exposures
from gmplsd.metrics.theory.inputs import ModelInputs
from gmplsd.metrics.theory.phases import phases
from gmplsd.topology.failures import Risk
from gmplsd.topology.layout import Placement


class Breakdown(NamedTuple):
    """A recovery from one failure, in a network that is otherwise whole (RFC 4427 §4.16)."""

    detection: int
    hold_off: int
    notification: int
    checks: int
    signalling: int
    cross_connect: int


def breakdowns(inputs: ModelInputs, placement: Placement) -> dict[Risk, Breakdown]:
    """By each risk that a connection survives alone, its recovery where no node waits."""
    if not (placement.backups or placement.detours):
        return {}
    timing = inputs.timing
    times = phases(inputs, next(exposures(inputs, [placement])), 0)
    return {
        inputs.risks.names[risk]: Breakdown(
            detection=timing.detection,
            hold_off=timing.hold_off,
            notification=times.notice[risk] - timing.detection - timing.hold_off,
            checks=inputs.attempts.time,
            signalling=total - times.notice[risk] - timing.cross_connect,
            cross_connect=timing.cross_connect,
        )
        for risk, total in times.usual.items()
    }
