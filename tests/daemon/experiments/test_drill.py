"""Every cut through the signalling, judged by what the layout and the plan say must happen."""

from dataclasses import replace
from itertools import permutations

import pytest

import gmplsd
from gmplsd.daemon.analysis.provision import provision
from gmplsd.daemon.experiments.drill import run_drill
from gmplsd.daemon.scenario import build_scenario, load_scenario
from gmplsd.topology.errors import InputError
from tests.support import SCENARIOS

SCHEMES = "1+1", "1:1", "m:n", "shared", "reroute", "span"
FIBRES = [{"id": name, "a": "A", "b": "B", "km": 1000} for name in ("w1", "w2", "b")]


def drilled(scenario, depth=1, **options):
    return run_drill(scenario, depth, **options).to_dict()


def all_pairs(network, scheme):
    return build_scenario({"topology": network, "demands": [{"protection": scheme}]})


def one_for_two(gold=None, **group):
    return build_scenario(
        {
            "topology": {"links": FIBRES},
            "classes": {"gold": {"priority": 0, **(gold or {})}, "silver": {"priority": 3}},
            "groups": [{"id": "g", "from": "A", "to": "B", "backups": [["b"]], **group}],
            "connections": [
                {"id": "gold", "class": "gold", "group": "g", "route": ["w1"]},
                {"id": "silver", "class": "silver", "group": "g", "route": ["w2"]},
            ],
        }
    )


@pytest.mark.parametrize("loss", [0, pytest.param(0.1, marks=pytest.mark.slow)])
@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("network", ["sndlib/polska", "sndlib/nobel-us"])
def test_every_scheme_survives_every_single_cut(network, scheme, loss):
    report = drilled(all_pairs(network, scheme), loss=loss)
    assert (report["r1"], report["missed"], report["misconnections"]) == (1, [], 0)
    assert not any(case["down"] or case["disrupted"] for case in report["cases"])
    # Only a message that had to be sent again makes a recovery take half a second.
    assert (report["classes"]["default"]["worst_recovery_seconds"] > 0.5) == (loss > 0)


def test_without_protection_a_cut_takes_down_all_that_cross_it():
    report = drilled(all_pairs("sndlib/polska", "none"))
    assert (report["r1"], report["missed"]) == (0, [])
    assert all(len(case["down"]) == case["affected"] for case in report["cases"])


@pytest.mark.parametrize("policy", [{}, {"revertive": False}, {"blocked": "clear"}])
def test_pairs_of_cuts_in_a_group_follow_priority(policy):
    report = drilled(one_for_two(**policy), depth=2)
    down = {tuple(cut[5:] for cut in case["cut"]): case["down"] for case in report["cases"]}
    assert down == {
        **{(link,): [] for link in ("w1", "w2", "b")},
        **{pair: ["silver"] for pair in permutations(("w1", "w2"))},
        **{pair: ["gold"] for pair in permutations(("w1", "b"))},
        **{pair: ["silver"] for pair in permutations(("w2", "b"))},
    }
    gold, silver = report["classes"].values()
    assert (report["r1"], report["r2"], gold["r2"], silver["r2"]) == (1, 0.25, 0.5, 0)
    u = 12 / (1e9 / 311_400 + 12)
    assert gold["unavailability"] == pytest.approx(u * u * (1 - u))
    assert silver["unavailability"] == pytest.approx(2 * u * u * (1 - u))


@pytest.mark.parametrize(
    ("promise", "depth", "missed"),
    [
        ({"recovery_limit": "16.2ms"}, 1, []),  # 1 + 2 × 5.1 + 5 ms
        ({"recovery_limit": "16.1ms"}, 1, ["recovery_limit"]),
        ({"availability": 0.99999}, 1, []),
        ({"availability": 0.99999}, 2, ["availability"]),  # 1.4e-5 from two cuts
        ({"availability": 0.9999}, 2, []),
    ],
)
def test_a_missed_promise_is_named(promise, depth, missed):
    report = drilled(one_for_two(promise), depth)
    assert [miss["promise"] for miss in report["missed"]] == missed


def test_a_node_counts_against_transit_connections_but_not_its_own():
    links = [{"id": k, "a": k[0], "b": k[1], "km": 1} for k in ("sm", "mt", "ms", "tm")]
    connection = {"id": "c", "from": "s", "to": "t", "protection": "1+1"}
    scenario = build_scenario({"topology": {"links": links}, "connections": [connection]})
    assert not drilled(scenario)["missed"]
    report = drilled(scenario, nodes=True)
    assert report["r1"] == pytest.approx(2 / 3)
    assert [miss["cause"] for miss in report["missed"]] == ["disrupted by node:m alone"]


def against_plan(scenario):
    """A depth-2 drill's pairs of cuts, each with its two spans."""
    report = drilled(scenario, depth=2)
    pairs = {
        tuple(cut[5:] for cut in case["cut"]): case for case in report["cases"] if case["plan"]
    }
    assert (report["r1"], report["misconnections"], len(pairs)) == (1, 0, 18 * 17)
    return pairs


@pytest.mark.slow
def test_polska_loses_what_its_plan_says_but_counts_a_connection_once():
    scenario = load_scenario(SCENARIOS / "polska-spans.json")
    placements = provision(scenario).layout.placements
    for (i, j), case in against_plan(scenario).items():
        detours = {name: one.detours for name, one in placements.items()}
        broken = {n for n, d in detours.items() if j in d.get(i, ()) or i in d.get(j, ())}
        second = {name for name in detours if j in detours[name]}
        assert broken <= set(case["down"]) <= broken | second
        twice = sum(i in detours[name] and j in detours[name] for name in case["down"])
        assert case["plan"]["crossing_both"] == twice
        assert 0 <= case["plan"]["unrestored"] - case["plan"]["down"] <= twice


@pytest.mark.slow
def test_unit_by_unit_polska_loses_exactly_what_its_plan_says():
    scenario = load_scenario(SCENARIOS / "polska-spans.json")
    links = scenario.network.links
    units = tuple(
        replace(one, id=f"{one.id} {link.id}", source=link.a, target=link.b, route=(link.id,))
        for one in scenario.services.connections
        for link in map(links.get, one.route)
    )
    scenario = replace(scenario, services=replace(scenario.services, connections=units))
    for cut, case in against_plan(scenario).items():
        assert case["plan"]["down"] == case["plan"]["unrestored"], cut


def test_the_result_is_typed_and_nothing_is_printed(capsys):
    result = run_drill(one_for_two({"recovery_limit": "16.1ms"}), 2)
    assert capsys.readouterr() == ("", "")
    assert (result.classes["gold"].r2, result.cases[0].cut) == (0.5, ("link:w1",))
    assert result.failures() == [
        "gold missed its recovery limit: dark for 16.200 ms, over its 16.1 ms, after link:w1"
    ]
    assert result.to_dataframe().loc["link:w1 then link:b", ["depth", "down"]].tolist() == [2, 1]
    assert result.to_dataframe("classes")["r2"].to_dict() == {"gold": 0.5, "silver": 0}
    assert all("R2 = 0.250000" in shown for shown in (str(result), result._repr_html_()))
    assert repr(result) == "<DrillResult: 9 cases, 1 missed promise>"


@pytest.mark.parametrize("options", [{"depth": 0}, {"depth": 3}, {"loss": -0.1}, {"loss": 10}])
def test_options_out_of_range_are_refused(options):
    with pytest.raises(InputError, match=f"`{''.join(options)}`: "):
        gmplsd.drill(one_for_two(), **options)
