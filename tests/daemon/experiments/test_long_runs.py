"""A long run says so early, and keeps to its time limit whatever one event has to do."""

import re
from itertools import count
from types import SimpleNamespace

import pytest

from gmplsd.daemon.emulation import Emulation
from gmplsd.daemon.emulation.clock import Clock
from gmplsd.daemon.experiments.driving import drive
from gmplsd.daemon.experiments.pace import SAMPLE_SECONDS, Pace
from gmplsd.daemon.experiments.run import Run
from gmplsd.daemon.scenario import build_scenario, load_scenario, read_document
from gmplsd.topology.progress import Listener, listening
from gmplsd.topology.routing import Router
from gmplsd.topology.timing import DAY, HOUR, MICROSECOND, MINUTE
from tests.support import ROOT

CASES = ROOT / "tests/daemon/cli/cases"


class Notices(Listener, list):
    def notice(self, topic, text):
        self.append(text)


def scenario_with(**keys):
    return build_scenario(read_document(CASES / "crash-forever.yaml") | {"events": []} | keys)


def estimates(scenario, monkeypatch, stride, start=2 * HOUR):
    """The notices of a run on a machine that takes a second for each stride of emulated time."""
    assert SAMPLE_SECONDS < 1
    wall = SimpleNamespace(monotonic=count().__next__)
    monkeypatch.setattr("gmplsd.daemon.experiments.pace.time", wall)
    emulation, notices = Emulation(scenario), Notices()
    pace = Pace(emulation)
    with listening(notices):
        for step in range(8):
            emulation.run_until(start + step * stride)
            pace.observe(scenario.duration)
    return notices


def test_always_refreshing(monkeypatch):
    scenario = load_scenario(CASES / "always-refresh.yaml")
    # 100 y are 52,560,000 minutes, and so many seconds are 1.7 y.
    assert estimates(scenario, monkeypatch, MINUTE, start=0) == [
        "at this pace, reaching 100 y takes about 1.7 y: `signalling.always_refresh` sends Hellos "
        "or refreshes every 5 s. Leave it out, or shorten the duration."
    ]


CUT = {"at": "61min", "cut": "w"}
SPUR = {"id": "spur", "a": "B", "b": "C", "km": 1}


@pytest.mark.parametrize(
    ("events", "expected"),
    [
        ([{"crash": "B"}, CUT], "100 y takes about 61 d: the crash of B at 1 h .* `for`"),
        ([{"partition": "A"}, CUT], "100 y takes about 61 d: the partition at 1 h .* `for`"),
        ([{"impair": {"loss": 1}}, CUT], "100 y takes about 61 d: the impairment at 1 h .* `for`"),
        ([{"crash": "B", "for": "1y"}, CUT], "reaching 1 y takes about 15 h"),
        ([{"crash": "B"}, CUT, {"at": "1y", "restart": "B"}], "reaching 1 y takes about 15 h"),
        ([{"flap": "w", "times": 99_999, "down": "1min", "up": "1min"}], "5.6 h: w flaps every 2"),
        ([{"crash": "B", "for": "5h"}, CUT], None),
        ([{"crash": "C"}], None),  # No connection passes it.
    ],
)
def test_a_fault_that_keeps_the_signalling_going(events, expected, monkeypatch):
    script = [{"at": "1h"} | event for event in events]
    topology = {"source": str(CASES / "crash-forever.yaml"), "nodes": ["C"], "links": [SPUR]}
    scenario = scenario_with(topology=topology, events=script, failures={"random": False})
    notices = estimates(scenario, monkeypatch, 10 * MINUTE, start=70 * MINUTE)
    assert [bool(re.search(expected or "", text)) for text in notices] == [True] * bool(expected)


@pytest.mark.parametrize(
    ("keys", "stride", "cause"),
    [
        ({"duration": "1000y"}, 30 * DAY, "a random fault comes every 5.5 d"),
        ({"traffic": {"erlangs": 1, "holding": "1h"}}, 5 * HOUR, "a request arrives every 1 h"),
        (
            {"signalling": {"hello": "1us"}, "events": [{"at": "2h", "crash": "A", "for": "1s"}]},
            10 * MICROSECOND,
            "Hellos go every 1 us for 2.6 min after a control fault",
        ),
    ],
)
def test_other_causes(keys, stride, cause, monkeypatch):
    (notice,) = estimates(scenario_with(**keys), monkeypatch, stride)
    assert cause in notice


@pytest.mark.slow
@pytest.mark.parametrize(
    ("case", "jobs", "cause"),
    [("always-refresh", 2, "always_refresh"), ("crash-forever", None, "the crash of A at 1 h")],
)
def test_a_real_run_gives_its_estimate(case, jobs, cause):
    run = Run(load_scenario(CASES / f"{case}.yaml"), time_limit=60, jobs=jobs)

    class Stopping(Notices):
        def notice(self, topic, text):
            self.append(text)
            run.interrupt()

    with listening(notices := Stopping()):
        report = run.execute()
    assert cause in notices[0]
    assert not any("pace" in note for note in report["notes"])  # A report must repeat.


def test_one_endless_event_is_dropped():
    router, clock, routed = Router(scenario_with().network), Clock(), []

    def route_for_ever():
        while True:
            routed.append(router.best("A", "B"))

    clock.at(5, route_for_ever)
    assert not drive(clock, 10, halt=lambda: bool(routed))
    assert clock.now == 5


def test_a_run_halted_before_its_set_up_claims_no_light():
    run = Run(scenario_with())
    run.interrupt()
    assert run.execute()["connections"]["c"]["state"] == "down"
