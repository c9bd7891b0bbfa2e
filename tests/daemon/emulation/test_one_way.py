"""One-way lightpaths: each takes a wavelength on one fibre of a link."""

import pytest

import gmplsd
from gmplsd.daemon.scenario import build_scenario, dump_scenario
from gmplsd.protocol.codec import decode, objects
from gmplsd.topology.errors import InputError
from gmplsd.topology.timing import MINUTE, SECOND
from tests.daemon.emulation.timeline import Timeline, links

LINE = {"wavelengths": 1, "links": links(ab=100, bc=100)}


def one_way(name, source, target):
    return {"id": name, "from": source, "to": target, "one_way": True}


EAST, WEST = one_way("east", "A", "C"), one_way("west", "C", "A")


def test_two_pass_each_other_on_one_wavelength_and_fail_apart():
    others = [one_way("third", "B", "C"), {"id": "both", "from": "A", "to": "B"}]
    cut = {"cut": "bc", "from": "B", "for": "1min"}
    run = Timeline({"topology": LINE, "connections": [EAST, WEST, *others]}, ("1h", cut))
    assert list(run.emulation.layout.refused) == ["third", "both"]
    assert (run.summary("east"), run.summary("west")) == ((MINUTE, 0, 1), (0, 0, 0))
    assert run.emulation.route_of("west") == ("bc", "ab")


def test_a_freed_fibre_is_free_in_its_own_direction_alone():
    events = [{"disconnect": "east"}, {"connect": {"id": "both", "from": "A", "to": "B"}}]
    events += [{"connect": one_way("back", "B", "A")}, {"connect": one_way("on", "A", "B")}]
    script = [(f"{at}s", event) for at, event in enumerate(events, 1)]
    run = Timeline({"topology": LINE, "connections": [EAST, WEST]}, *script)
    states = [run.state(name) for name in ("west", "both", "back", "on")]
    assert states == ["working", "refused", "refused", "working"]


def test_its_path_has_no_upstream_label():
    run, sent = Timeline({"topology": LINE}, ("1s", {"connect": EAST}), until=0), []
    run.emulation.channel.taps.append(lambda *tapped: sent.append(decode(tapped[3])))
    run.emulation.run_until(2 * SECOND)
    assert [each.type.name for each in sent] == ["Path", "Path", "Resv", "Resv"]
    assert not any(each.get(objects.UpstreamLabel) for each in sent)


@pytest.mark.slow
@pytest.mark.parametrize("protocol", ["ideal", "ospf-te"])
def test_traffic_is_blocked_as_erlang_b_on_each_fibre(protocol):
    report = gmplsd.run(
        {
            "duration": "60d",
            "topology": {"wavelengths": 4, "links": links(ab=100)},
            "failures": {"random": False},
            "routing": {"protocol": protocol},
            "connections": [one_way("standing", "A", "B") | {"class": "fixed"}],
            "classes": {"fixed": {}},
            "traffic": {"erlangs": 4, "holding": "1h", "one_way": True},
        }
    )
    blocking = report.classes["default"].setup_blocking
    assert blocking.predicted == pytest.approx((4 / 19 + 2 / 21) / 2)  # 2 Erlang on 3, and on 4
    assert blocking.verdict == "agrees" and blocking.high - blocking.low < 0.04


def test_all_pairs_are_ordered_and_only_the_unprotected_may_be_one_way():
    document = {"topology": LINE, "traffic": {"erlangs": 1, "holding": "1h", "one_way": True}}
    scenario = build_scenario(document | {"demands": {"pairs": "all", "one_way": True}})
    assert len(scenario.services.connections) == len(scenario.services.traffic[0].pairs) == 6
    assert build_scenario(dump_scenario(scenario)) == scenario
    with pytest.raises(InputError, match="one-way lightpath is unprotected, not 1:1"):
        build_scenario({"topology": LINE, "connections": [EAST | {"protection": "1:1"}]})
