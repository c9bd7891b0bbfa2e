"""The batches behind a run's figures, kept so that it can be compared with another run."""

from collections import Counter

from gmplsd.metrics.measurement.differences import Sample
from gmplsd.metrics.report.record import RunRecord, Setting, class_estimates
from gmplsd.topology.failures import NEVER

Samples = dict[str, dict[str, Sample]]
"""By class, and then by figure."""

_OF_FAULTS = ("unavailability", "disruptions_per_year", "recovery_blocking")


def class_samples(setting: Setting, record: RunRecord) -> Samples:
    """A sample of each figure of each class."""
    samples = {}
    for name in record.measurements.classes:
        together = _most_struck(setting, name) if record.sampling.method == "plain" else None
        samples[name] = {
            figure: Sample.of(estimate, together if figure in _OF_FAULTS else None)
            for figure, estimate in class_estimates(setting, record, name).items()
        }
    return samples


def _most_struck(setting: Setting, name: str) -> int | None:
    """The most connections of a class that one random fault can strike, if they stay in place."""
    network = setting.network
    classes = (service.name for flow in setting.services.traffic for service in flow.classes)
    if network is None or name in classes:
        return None
    placed = [
        each for each in setting.layout.placements.values() if each.connection.service.name == name
    ]
    struck = Counter(risk for each in placed for risk in network.risks_on(each.working.route))
    counts = (count for risk, count in struck.items() if network.rates(risk).mttf != NEVER)
    return max(counts, default=1)
