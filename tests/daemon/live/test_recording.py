"""A promise that is judged by totals stands as it would by batches."""

from random import Random

import pytest

from gmplsd.daemon.emulation import Emulation
from gmplsd.daemon.experiments.records import record_of, static_layout
from gmplsd.daemon.experiments.reporting import setting_of
from gmplsd.daemon.live.recording import ClassRecorder
from gmplsd.daemon.scenario import build_scenario
from gmplsd.metrics.measurement.measurements import Measurements
from gmplsd.metrics.prediction import Forecast, Prediction
from gmplsd.metrics.report.assembly import assemble_report
from gmplsd.metrics.report.promises import Standings
from gmplsd.topology.timing import DAY, HOUR, SECOND, YEAR
from tests.daemon.emulation.chaos import random_document


def emulation_of(seed, random_failures):
    document, random = random_document(seed), Random(seed)
    document["failures"] = {"random": random_failures}
    document.pop("traffic", None)
    for service in document["classes"].values():
        service["availability"] = random.choice([0.5, 0.99, 0.999, 0.99999])
    return Emulation(build_scenario(document))


def any_forecast(layout, random):
    """Predictions that prove a promise kept or missed, or neither, whatever the truth."""
    choices = [Prediction(value, value, value, "exact") for value in (0, 1e-4, 0.7)]
    choices += [Prediction(None, 1e-6, 0.9, "bounds"), Prediction(0.1, None, None, "rough")]
    chosen = (name for name in layout.placements if random.random() < 0.9)
    return Forecast(
        connections={name: {"unavailability": random.choice(choices)} for name in chosen}
    )


@pytest.mark.parametrize("random_failures", [False, True])
def test_totals_judge_as_batches_do(random_failures):
    by_totals = by_batches = 0
    for seed in range(20):
        emulation, random = emulation_of(seed, random_failures), Random(seed)
        for end in (0, SECOND, HOUR, 20 * DAY, 3 * YEAR):
            emulation.run_until(end)
            layout = static_layout(emulation)
            setting = setting_of(emulation.scenario, layout, any_forecast(layout, random))
            for by_hand in (False, True):
                quick = ClassRecorder(setting).record(emulation, by_hand)
                full = record_of(emulation, Measurements.of(emulation.meter, end), states=False)
                full.by_hand = by_hand
                found, wanted = (Standings(setting, each, 0.001) for each in (quick, full))
                assert found.of_connections == wanted.of_connections
                found, wanted = (assemble_report(setting, each, 0, False) for each in (quick, full))
                assert found.to_dict() == wanted.to_dict()
                by_totals += len(quick.judged)
                by_batches += len(quick.measurements.connections)
    assert by_totals > by_batches > 0
