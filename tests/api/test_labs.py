"""`emulate` and `connect` have the same verbs, and give the same answers."""

import json

import pytest

import gmplsd
from gmplsd.daemon.scenario import read_document
from tests.daemon.serving import PREEMPTION, served

DOCUMENT = read_document(PREEMPTION) | {"events": []}


@pytest.fixture(scope="module")
def daemon(tmp_path_factory):
    file = tmp_path_factory.mktemp("lab") / "scenario.json"
    file.write_text(json.dumps(DOCUMENT))
    with served(file, "--paused", "--rate-limit", 10, token="secret") as running:
        yield running


def use_every_verb(lab):
    """Each answer, and each refusal."""
    steps = [
        lambda: lab.cut("w2", lasting="1h"),
        lambda: lab.cut(["w1"], sender="B"),
        lambda: lab.manual("c1"),
        lambda: lab.repair("w1"),
        lambda: lab.end(lab.faults()[0]),
        lambda: lab.end(99),
        lambda: lab.force("c2"),
        lambda: lab.clear("c2"),
        lambda: lab.lockout("g"),
        lambda: lab.connect("a/b c", "A", "B", service_class="gold", protection="1+1"),
        lambda: lab.connect("c1", "A", "B"),
        lambda: lab.connect("many", "A", "B", protection="shared", backups=3),
        lambda: lab.crash("B"),
        lambda: lab.restart("B"),
        lambda: lab.inject({"impair": {"loss": "10%"}, "for": "1min"}),
        lambda: lab.disconnect("c2"),
        lambda: lab.connection("c2"),
        lambda: lab.cut("w9"),
        lambda: lab.advance(0),
        lambda: lab.advance(3),
    ]
    for step in steps:
        try:
            yield step()
        except gmplsd.InputError as error:
            yield type(error), str(error)
        lab.advance("10s")
        yield lab.connections()
    yield lab.now, lab.faults(), lab.events()
    yield lab.report().to_dict() | {"wall_seconds": 0}


@pytest.mark.slow
def test_both_labs_answer_alike_even_past_the_rate_limit(daemon):
    with gmplsd.emulate(DOCUMENT) as inline, gmplsd.connect(daemon.url, token="secret") as live:
        live.reset()
        answers = list(use_every_verb(inline))
        for expected, answer in zip(answers, use_every_verb(live), strict=True):
            assert answer == expected
    refusals = {each[0] for each in answers if isinstance(each, tuple) and len(each) == 2}
    assert refusals >= {gmplsd.InputError, gmplsd.MissingError, gmplsd.ConflictError}


@pytest.mark.slow
def test_a_running_clock_is_left_running(daemon, monkeypatch):
    monkeypatch.setenv("GMPLSD_TOKEN", "secret")
    with gmplsd.connect(daemon.url) as lab:
        lab.resume()
        lab.advance("1s")
        assert lab.now == lab.now
    with gmplsd.connect(daemon.url) as lab:
        assert not lab._call("GET", "clock")["paused"]
        lab._call("PATCH", "clock", {"paused": True})
    with pytest.raises(gmplsd.ApiError, match="token"):
        gmplsd.connect(daemon.url, token="wrong")


def test_a_scripted_lab_measures_what_run_does():
    with gmplsd.emulate(PREEMPTION) as lab:
        lab.advance(f"{6 * 3600 * 10**9 - round(lab.now * 1e9)}ns")
        report = lab.report()
    expected = gmplsd.run(PREEMPTION)
    assert (report.classes, report.connections) == (expected.classes, expected.connections)


def test_faults_by_hand_are_not_held_against_the_prediction():
    with gmplsd.emulate(DOCUMENT | {"failures": {}}) as lab:
        lab.cut(["w1", "b1"])
        lab.advance("1y")
        report = lab.report()
        assert report.classes["gold"].unavailability.measured == pytest.approx(1)
        assert any("changed by hand" in note for note in report.notes)
        lab.reset()
        assert (lab.faults(), lab.report().faults) == ([], 0)


def test_a_lab_that_was_stopped_in_an_event_gives_no_more_figures():
    @gmplsd.routing("interrupted")
    def interrupted(graph, request):
        if request.role == "detour":
            raise KeyboardInterrupt
        yield ["w1"]

    connections = [{"id": "c", "from": "A", "to": "B", "protection": "reroute"}]
    document = {"topology": DOCUMENT["topology"], "connections": connections}
    with gmplsd.emulate(document | {"routing": "interrupted"}) as lab:
        lab.cut("w1")
        with pytest.raises(KeyboardInterrupt):
            lab.advance("1s")
        for call in (lab.report, lab.connections, lambda: lab.advance("1s")):
            with pytest.raises(gmplsd.ConflictError, match="reset"):
                call()
        lab.reset()
        assert lab.connection("c").state == "working"
