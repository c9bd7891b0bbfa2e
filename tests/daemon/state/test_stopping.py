"""A sample of the daemons that are stopped at random."""

import pytest

from tests.daemon.state.stopping import check


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_nothing_acknowledged_is_lost(seed):
    assert check(seed) > 0
