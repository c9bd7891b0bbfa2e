"""A family's text is what prometheus_client would write."""

import math

import pytest
from prometheus_client import CollectorRegistry, Gauge, generate_latest

from gmplsd.metrics.exporter.families import gauge

NUMBERS = [0, True, -3, 1e-9, 0.1, 999_999.5, 10**6, 123_456_789, 1e22, -1e7, math.inf]


@pytest.mark.parametrize("value", ["plain", "", 'a "b" \\ c\nd', "100%s {é}"])
def test_the_text_is_that_of_the_client_library(value):
    rows = [(value, str(place), number) for place, number in enumerate(NUMBERS)]
    peer = Gauge("gmpls_x", "An x.", ["zone", "class"], registry=(registry := CollectorRegistry()))
    for *labels, number in rows:
        peer.labels(*labels).set(number)
    assert gauge("x", "An x.", "zone class", rows) == generate_latest(registry).decode()


def test_what_is_unknown_has_no_series():
    heading = "# HELP gmpls_x An x.\n# TYPE gmpls_x gauge\n"
    assert gauge("x", "An x.", "class", [("gold", None)]) == heading
    assert gauge("x", "An x.", "", [(None,), (2,)]) == heading + "gmpls_x 2.0\n"
