"""The precision that a run has reached: how well it knows its classes."""

import math

from gmplsd.metrics.report.record import RunRecord, Setting, class_estimator

FEWEST_WEIGHTED_BATCHES = 20
FEWEST_EFFECTIVE_BATCHES = 15


def precision_of(record: RunRecord, setting: Setting) -> float:
    """The worst relative precision of any class's unavailability; infinite if one is in doubt.

    Dynamic traffic on a network that cannot fail is judged by its set-up blocking.
    """
    weighted = record.sampling.method == "failure-biasing"
    if weighted and record.measurements.batches < FEWEST_WEIGHTED_BATCHES:
        return math.inf
    dynamic = {service.name for flow in setting.services.traffic for service in flow.classes}
    worst = 0.0
    for name, outage in setting.scales.class_outages.items():
        estimator = class_estimator(record, setting.scales, name)
        estimate = estimator.unavailability()
        if not outage and name in dynamic:
            estimate = estimator.share("refused", "offered")
        elif estimate.value == 0 and not estimate.unseen:
            continue  # Nothing can darken it.
        elif weighted and estimator.effective_batches() < FEWEST_EFFECTIVE_BATCHES:
            return math.inf  # A few weights carry the estimate, so its interval means little.
        precision = estimate.precision
        worst = max(worst, math.inf if precision is None or estimate.few_events else precision)
    return worst
