"""The cycle collector is tuned to the size of what is hidden from it."""

import gc

import pytest

from gmplsd.daemon.collector import collect_seldom


@pytest.mark.parametrize(("hidden", "threshold"), [(0, 50_000), (4_000_000, 200_000)])
def test_a_larger_network_is_collected_less_often(monkeypatch, hidden, threshold):
    monkeypatch.setattr(gc, "get_freeze_count", lambda: hidden)
    usual = gc.get_threshold()
    try:
        collect_seldom()
        assert gc.get_threshold()[0] == threshold
    finally:
        gc.set_threshold(*usual)
