import random

import numpy as np
import pytest

from gmplsd.metrics.measurement.counters import RECOVERY_BUCKETS
from gmplsd.metrics.measurement.measurements import Measurements
from gmplsd.metrics.measurement.meter import MAX_BATCHES, MAX_RETIRED, Meter
from gmplsd.topology.services import ServiceClass
from gmplsd.topology.timing import HOUR, YEAR
from gmplsd.topology.timing import MILLISECOND as MS

GOLD = ServiceClass("gold", 0, recovery_limit=50 * MS)


def lit_meter(*names, at=0):
    meter = Meter({"gold": GOLD})
    for name in names or ("c",):
        meter.enrol(at, name, GOLD, transient=False)
        meter.light(at, name, True)
    return meter


def interrupt(meter, start, length, name="c"):
    """A hit, with no excuse."""
    meter.light(start, name, False)
    meter.recovering(start, name, True)
    meter.light(start + length, name, True)
    meter.recovering(start + length, name, False)
    meter.hit(start + length, name, length)


def test_service_starts_with_the_first_light():
    meter = Meter({"gold": GOLD})
    meter.enrol(0, "c", GOLD, transient=False)
    meter.light(5 * MS, "c", False)
    assert not meter.is_up("c")
    meter.light(HOUR, "c", True)
    counters = meter.connection_counters(3 * HOUR, "c")
    assert (counters.service, counters.down) == (2 * HOUR, 0)
    assert meter.is_up("c")


def test_hits_are_timed_and_late_ones_counted():
    meter = lit_meter()
    for hour, length in enumerate((7 * MS, 50 * MS, 50 * MS + 1), 1):
        interrupt(meter, hour * HOUR, length)
    counters = meter.class_counters(YEAR)["gold"]
    assert (counters.hits, counters.late, counters.disruptions) == (3, 1, 0)
    assert counters.down == counters.recovering == 107 * MS + 1
    assert counters.worst_recovery == 50 * MS + 1
    filled = [bound for bound, n in zip(RECOVERY_BUCKETS, counters.histogram, strict=False) if n]
    assert filled == [7 * MS, 50 * MS, 75 * MS]


def test_a_recovery_is_late_once_and_before_it_ends():
    meter = lit_meter()
    meter.recovering(HOUR, "c", True)
    read = [meter.connection_counters(HOUR + after * MS, "c") for after in (50, 51, 900)]
    assert [(each.late, each.worst_recovery // MS) for each in read] == [(0, 50), (1, 51), (1, 900)]
    meter.recovering(2 * HOUR, "c", False)
    counters = meter.connection_counters(YEAR, "c")
    assert (counters.late, counters.worst_recovery) == (1, HOUR)


def test_a_recovery_that_outlasts_a_restart_is_timed_whole_and_counted_once():
    first, second = lit_meter(), lit_meter()
    first.recovering(HOUR, "c", True)
    second.restore(3 * HOUR, first.save(3 * HOUR))
    counters = second.connection_counters(4 * HOUR, "c")
    assert (counters.late, counters.worst_recovery) == (1, 3 * HOUR)


def test_a_retired_connection_counts_no_more():
    meter = lit_meter("c", "d")
    meter.light(HOUR, "c", False)
    meter.recovering(HOUR, "c", True)
    meter.retire(2 * HOUR, "c")
    meter.retire(2 * HOUR, "d")
    meter.light(3 * HOUR, "d", False)
    counters = meter.class_counters(YEAR)["gold"]
    assert (counters.service, counters.down, counters.worst_recovery) == (4 * HOUR, HOUR, HOUR)


def test_memory_is_flat_in_time_and_in_traffic():
    meter = lit_meter()
    for index in range(1, 3 * MAX_RETIRED):
        now = index**2 * HOUR
        meter.enrol(now, f"t{index}", GOLD, transient=index % 2 == 0)
        meter.light(now, f"t{index}", True)
        meter.retire(now + MS, f"t{index}")
    assert len(meter.connections) == len(meter.class_of) == 1 + MAX_RETIRED
    assert MAX_BATCHES // 2 <= meter.batches < MAX_BATCHES
    assert all(len(a.marks) == a.columns * meter.batches for a in meter.accounts())


def test_each_batch_holds_exactly_its_own_stretch_of_time():
    stream, meter, now, outages = random.Random(1), lit_meter(), 0, []
    for _ in range(300):
        start = now + stream.randrange(1, 2 ** stream.randrange(20, 52))
        now = start + stream.randrange(1, 2 ** stream.randrange(20, 50))
        interrupt(meter, start, now - start)
        outages.append((start, now))
    width = Measurements.of(meter, now).batch_width
    down = Measurements.of(meter, now).connections["c"].batches[:, 1]
    expected = [
        sum(max(0, min(end, (k + 1) * width) - max(start, k * width)) for start, end in outages)
        for k in range(now // width + 1)
    ]
    assert down == pytest.approx(expected)


def test_a_restored_meter_counts_on_as_if_never_stopped():
    first, second = lit_meter("c", "gone"), Meter({})
    interrupt(first, HOUR, 7 * MS)
    first.request(HOUR + 7 * MS, "c", "recovered")
    first.retire(2 * HOUR, "gone")
    second.restore(YEAR, first.save(YEAR))
    for meter in (first, second):
        interrupt(meter, 2 * YEAR, HOUR)
    kept, restored = (Measurements.of(meter, 9 * YEAR) for meter in (first, second))
    assert restored.connections["c"].counters == kept.connections["c"].counters
    assert np.array_equal(restored.connections["c"].batches, kept.connections["c"].batches)
    assert restored.connections["gone"].counters.service == 2 * HOUR
