"""The cycle collector is tuned to the size of what is hidden from it."""

import gc

import pytest

from gmplsd.daemon.live.collector import collect_seldom


@pytest.mark.parametrize(("hidden", "threshold"), [(0, 700), (4_000_000, 200_000)])
def test_a_larger_network_is_collected_less_often(monkeypatch, hidden, threshold):
    monkeypatch.setattr(gc, "get_freeze_count", lambda: hidden)
    usual = gc.get_threshold()
    try:
        gc.set_threshold(700)
        collect_seldom()
        assert gc.get_threshold() == (threshold, *usual[1:])
    finally:
        gc.set_threshold(*usual)
