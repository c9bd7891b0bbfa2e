"""The report's recovery times, against those worked out from its event file."""

import pytest

from tests.daemon.emulation.chaos import flexible_document
from tests.daemon.promises.audit import check


@pytest.mark.parametrize("seeds", [range(60), pytest.param(range(60, 400), marks=pytest.mark.slow)])
def test_late_and_worst_follow_from_the_event_file_and_the_layout(seeds):
    late, in_time = map(sum, zip(*map(check, seeds), strict=True))
    assert min(late, in_time) > len(seeds) / 2


def test_they_do_on_a_flexible_grid():
    late, in_time = map(
        sum, zip(*(check(seed, flexible_document) for seed in range(20)), strict=True)
    )
    assert min(late, in_time) > 5
