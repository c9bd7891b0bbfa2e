"""A scrape's numbers, on emulations whose right answers are known."""

import math
import re
import subprocess

import pytest
from prometheus_client.parser import text_string_to_metric_families

from gmplsd.daemon.analysis.forecast import forecast
from gmplsd.daemon.emulation import Emulation
from gmplsd.daemon.experiments.records import static_layout
from gmplsd.daemon.scenario import actions, build_scenario, load_scenario
from gmplsd.daemon.views.metrics import read_metrics
from gmplsd.metrics.exporter import Pace, expose
from gmplsd.topology.timing import DAY, HOUR, SECOND, YEAR
from tests.daemon.emulation.test_queues import ONE_SWITCH, square
from tests.daemon.experiments.reports import report_on
from tests.support import ROOT, tool

AWKWARD = '<b>"x"</b> \\ é'


class Scrape:
    """The body of a scrape, read back by the client library's parser."""

    def __init__(self, emulation, pace=None):
        predictions = forecast(emulation.scenario, static_layout(emulation))
        self.report = report_on(emulation, predictions, connections=False)
        self.body = expose(read_metrics(emulation, self.report, pace or Pace())).decode()
        self.families = list(text_string_to_metric_families(self.body))
        self.samples = [sample for family in self.families for sample in family.samples]

    def __call__(self, name, *labels):
        """The value of the one series of this name that has these label values."""
        (value,) = (
            sample.value
            for sample in self.samples
            if sample.name == f"gmpls_{name}" and set(labels) <= set(sample.labels.values())
        )
        return value

    def series(self):
        return {(sample.name, *sample.labels.values()) for sample in self.samples}


def emulated(scenario, end):
    if isinstance(scenario, str):
        emulation = Emulation(load_scenario(ROOT / "examples" / f"{scenario}.yaml"))
    else:
        emulation = Emulation(build_scenario(scenario))
    emulation.run_until(end)
    return emulation


def pair(name="c", service="gold", link="w"):
    """A 1:1 connection on two links that fail often."""
    links = [{"id": id_, "a": "A", "b": "B", "km": 100, "mttf": "10d"} for id_ in (link, "b")]
    connection = {"id": name, "class": service, "from": "A", "to": "B", "protection": "1:1"}
    return {
        "version": 1,
        "topology": {"links": links},
        "classes": {service: {"availability": 0.999, "recovery_limit": "50ms"}},
        "connections": [connection],
    }


def test_a_preemption_shows_in_the_gauges_and_counters():
    # Silver took the backup at 1 h, and lost it to gold at 2 h.
    scrape = Scrape(emulated("preemption", 2 * HOUR + 1800 * SECOND))
    hit = 0.001 + 2 * (0.0001 + 200 * 5e-6) + 0.005
    assert [scrape("link_up", link) for link in ("w1", "w2", "b1")] == [0, 0, 1]
    assert (scrape("connection_up", "c1", "gold"), scrape("connection_up", "c2")) == (1, 0)
    assert scrape("connections", "gold", "backup") == scrape("connections", "silver", "down") == 1
    assert scrape("connections", "gold", "working") == 0
    assert (scrape("preemptions_total", "gold"), scrape("preemptions_total", "silver")) == (0, 1)
    assert (scrape("disruptions_total", "gold"), scrape("disruptions_total", "silver")) == (0, 1)
    assert scrape("recovery_requests_total", "gold", "recovered") == 1
    assert scrape("recovery_duration_seconds_sum", "silver") == pytest.approx(hit)
    buckets = [scrape("recovery_duration_seconds_bucket", "silver", le) for le in ("0.007", "0.01")]
    assert buckets == [0, 1]
    assert scrape("downtime_seconds_total", "silver") == pytest.approx(1800, abs=0.02)
    assert scrape("service_seconds_total", "silver") == pytest.approx(9000, abs=0.02)
    assert scrape("availability_ratio", "silver", "measured") == pytest.approx(0.8, abs=1e-5)
    assert scrape("link_lit_wavelengths", "b1") == scrape("link_reserved_wavelengths", "b1") == 1
    assert scrape("faults_total") == scrape("active_faults") == 2
    assert scrape("emulated_seconds_total") == 9000


def test_availability_is_the_complement_with_its_bounds_swapped():
    scrape = Scrape(emulated(pair(), 30 * YEAR))
    figure = scrape.report["classes"]["gold"]["unavailability"]
    low, high = (scrape("availability_bound_ratio", "measured", end) for end in ("low", "high"))
    assert low < scrape("availability_ratio", "measured") == 1 - figure["measured"] < high
    assert (low, high) == (1 - figure["high"], 1 - figure["low"])
    both_down = (12 / (240 + 12)) ** 2
    assert 1 - scrape("availability_ratio", "predicted") == pytest.approx(both_down, rel=1e-3)
    assert scrape("verdict", "unavailability", "agrees") == 1
    assert scrape("verdict", "unavailability", "disagrees") == 0
    assert scrape("promised_availability_ratio") == 0.999
    assert scrape("recovery_limit_seconds") == 0.05


def test_the_pace_is_passed_on():
    scrape = Scrape(emulated(pair(), 0), Pace(60.0, True, 2.5, 7))
    names = "clock_speed_ratio", "clock_paused", "clock_lag_seconds", "bad_datagrams_total"
    assert [scrape(name) for name in names] == [60, 1, 2.5, 7]


@pytest.mark.parametrize("end", [0, YEAR], ids=["at the start", "after a year"])
def test_promtool_accepts_a_scrape_with_awkward_names(end):
    scrape = Scrape(emulated(pair(AWKWARD, AWKWARD, AWKWARD), end))
    command = [tool("promtool"), "check", "metrics"]
    done = subprocess.run(command, input=scrape.body, capture_output=True, text=True, check=False)
    assert (done.returncode, done.stdout + done.stderr) == (0, "")
    assert ("gmpls_connection_up", AWKWARD, AWKWARD) in scrape.series()
    assert ("gmpls_link_up", AWKWARD) in scrape.series()
    assert all(math.isfinite(sample.value) for sample in scrape.samples)


def test_blocking_by_rate_and_the_spectrum_are_exported():
    emulation = emulated("mixed-rates", 10 * DAY)
    scrape = Scrape(emulation)
    subprocess.run([tool("promtool"), "check", "metrics"], input=scrape.body.encode(), check=True)
    entry, mean = scrape.report["classes"]["default"], scrape.report["spectrum"]
    assert scrape("rate_blocking_ratio", "37.5", "predicted") == pytest.approx(0.255894, abs=1e-6)
    assert scrape("bandwidth_blocking_ratio", "measured") == entry["bandwidth_blocking"]["measured"]
    assert scrape("link_spectrum_use_ratio") == scrape("link_lit_wavelengths") / 8
    assert 0 < scrape("mean_spectrum_use_ratio") == mean["use"]
    assert 0 < scrape("mean_spectrum_fragmentation_ratio") == mean["fragmentation"]


def test_a_deleted_connection_has_no_series():
    emulation = emulated("preemption", SECOND)
    assert 'connection="c2"' in Scrape(emulation).body
    emulation.apply(actions.Disconnect("c2"))
    emulation.run_until(2 * SECOND)
    scrape = Scrape(emulation)
    assert 'connection="c2"' not in scrape.body
    assert scrape("connection_up", "c1") == 1
    assert scrape("connections", "silver", "working") == 0


def test_dynamic_traffic_adds_no_series():
    emulation = emulated("dynamic-traffic", 2 * DAY)
    early = Scrape(emulation)
    emulation.run_until(6 * DAY)
    late = Scrape(emulation)
    assert (
        late("setup_requests_total", "accepted") > early("setup_requests_total", "accepted") + 500
    )
    # A resolution is unknown until there are events enough.
    assert late.series() == early.series() | {
        ("gmpls_resolution_ratio", "default", "setup_blocking")
    }
    assert late("connections", "working") == late("link_lit_wavelengths") > 0


def test_the_manual_lists_every_metric_and_no_other():
    body = Scrape(emulated(pair(), 0)).body
    manual = (ROOT / "docs" / "metrics.md").read_text()
    assert set(re.findall(r"\| `(gmpls_\w+)`", manual)) == set(
        re.findall(r"TYPE (gmpls_\w+)", body)
    )


def test_percentiles_and_queues_are_exported():
    script = {"failures": {"random": False}, "events": [{"at": "1h", "cut": "bc"}]}
    emulation = emulated(square("1+1", ["gold"] * 3, ONE_SWITCH, **script), HOUR + 7_000_000)
    assert Scrape(emulation)("queue_length", "C", "cross_connects") == 2
    emulation.run_until(2 * HOUR)
    scrape = Scrape(emulation)
    quantiles = [
        scrape("recovery_time_seconds", "gold", share) for share in ("0.5", "0.95", "0.99")
    ]
    assert quantiles == [0.0167, 0.0217, 0.0217]
    assert scrape("recovery_time_seconds_count", "silver") == 0
    names = "queue_length", "longest_queue_length", "longest_queue_wait_seconds"
    assert [scrape(name, "C", "cross_connects") for name in names] == [0, 2, 0.01]
    subprocess.run([tool("promtool"), "check", "metrics"], input=scrape.body.encode(), check=True)
