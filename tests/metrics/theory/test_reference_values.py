"""Whole scenarios whose predictions are known from the papers or from an independent solver."""

from decimal import Decimal

import pytest
from pytest import approx

from gmplsd.daemon.experiments.reporting import predict
from gmplsd.daemon.scenario import build_scenario, load_scenario
from tests.metrics.theory.brute import INSTANT
from tests.metrics.theory.references import REFERENCES
from tests.support import SCENARIOS


@pytest.mark.parametrize("name", REFERENCES)
def test_the_report_predicts_the_reference_values(name):
    document, values = REFERENCES[name]
    classes = predict(build_scenario(document | {"timing": INSTANT}))["classes"]
    for (service, figure), value in values.items():
        found = classes[service][figure]
        last_digit = 10.0 ** Decimal(str(value)).as_tuple().exponent
        expected = approx(value, abs=min(last_digit, 1e-4 * value), rel=2e-6)
        assert found["predicted"] == expected, (service, figure)
        assert found["predicted_high"] - found["predicted_low"] < 1e-3 * value, (service, figure)


def test_switching_adds_little_to_the_reference_scenario():
    classes = predict(load_scenario(SCENARIOS / "one-for-three.yaml"))["classes"]
    found = [classes[name]["unavailability"]["predicted"] for name in ("gold", "silver")]
    assert found == approx([2.097780e-3, 5.054487e-3], rel=2e-5)
