"""`improve`. Each result is judged by what `predict` says of the file that it writes."""

import json
import math
from itertools import combinations

import pytest

import gmplsd
from tests.daemon.design import brute

GOLD = {"gold": {"priority": 0, "availability": "99.99%"}}


def scenario(links, pairs, protection="none", topology=None, **keys):
    """Links are written as "AB300", and pairs as "AC"."""
    entries = [{"a": each[0], "b": each[1], "km": int(each[2:])} for each in links.split()]
    demand = {"pairs": [*map(list, pairs.split())], "classes": ["gold"], "protection": protection}
    return {
        "topology": {"links": entries} | (topology or {}),
        "classes": GOLD,
        "demands": [demand],
    } | keys


def fibres(text):
    return [{"a": each[0], "b": each[1], "km": int(each[2:])} for each in text.split()]


def improved(source, **options):
    """The result, once its claims have been checked against a report on its scenario."""
    result = gmplsd.improve(source, **options)
    before, after = gmplsd.predict(source), gmplsd.predict(result.scenario)
    short = {
        name
        for name, entry in after.connections.items()
        if entry.state == "refused" or entry.promise in ("missed", "undecided")
    }
    assert short <= {each.connection for each in result.out_of_reach}
    changed = {each.connection for each in result.changes}
    for name in before.connections.keys() - changed:
        old, new = before.connections[name], after.connections[name]
        assert (old.working, old.backups, old.protection) == (
            new.working,
            new.backups,
            new.protection,
        )
    parts = [each.cost for each in (*result.fibres, *result.changes)]
    assert sum(parts) + result.other_cost == pytest.approx(result.cost, abs=1e-2)
    json.dumps(result.to_dict(), allow_nan=False)
    return result


@pytest.mark.parametrize(
    ("kind", "seed"),
    [
        *(("shared", seed) for seed in (2, 4, 5, 212)),
        *(pytest.param("shared", seed, marks=pytest.mark.slow) for seed in (0, 7, 10, 105, 221)),
        *(("dedicated", seed) for seed in (2, 4)),
    ],
)
def test_it_costs_at_most_a_tenth_more_than_brute_force(kind, seed):
    found, least = brute.compare(seed, kind)
    assert found <= 1.1 * least < math.inf


def test_brute_force_finds_a_known_optimum():
    document = scenario("AB300 BC300", "AC", costs={"fibre_km": 100})
    offered = [one | {"id": f"new{place}"} for place, one in enumerate(fibres("AC700 AB310 BC310"))]
    problem = brute.Problem(document, offered)
    assert problem.least_dedicated(math.inf) == problem.least_shared(1e6) == 620 * 100 + 620


@pytest.mark.slow
def test_every_pair_of_nsfnet_gets_four_nines(tmp_path):
    demand = {"pairs": "all", "classes": ["gold"], "protection": "auto"}
    source = {"topology": "topozoo/Nsfnet", "classes": GOLD, "demands": [demand]}
    result = gmplsd.improve(source, out=tmp_path / "better.yaml")
    assert (result.short_before, result.failures()) == (48, [])
    assert (
        gmplsd.predict(tmp_path / "better.yaml").classes["gold"].promises.availability.standing
        == "kept"
    )


def test_a_refusal_or_a_missed_promise_points_here():
    refused = scenario("AB300 BC300", "AC", "1+1")
    for result in (
        gmplsd.predict(refused),
        gmplsd.run(refused, duration="1d"),
        gmplsd.drill(refused),
    ):
        assert str(result).count("`gmplsd improve`") == 1
    assert "`gmplsd explain`" in str(gmplsd.predict(scenario("AB300 BC300", "AC")))
    assert "`gmplsd " not in str(gmplsd.predict(scenario("AB300 BC300 CA300", "AC", "1+1")))


def test_a_bridge_gets_the_cheapest_fibre_that_leads_round_it():
    result = improved(
        scenario("AB300 BC300 CA300 CD200", "AD", "1+1"), candidates=fibres("DA600 DB250 AB10")
    )
    [fibre], [change] = result.fibres, result.changes
    assert (fibre.a, fibre.b, fibre.cost, fibre.used_by) == ("D", "B", 25_000, ("A-D",))
    assert "link C-D" in change.before.refusal
    assert (change.cost, result.failures()) == (500 + 550, [])


def test_backups_share_where_the_promises_allow_it_and_not_otherwise():
    ring = "AB500 BC500 CD500 DA500"
    loose = improved(scenario(ring, "AB CD"), candidates=[])
    assert loose.cost == 4 * 500
    classes = {"gold": {"availability": 1 - 3.1 * (500 * 3.737e-6) ** 2}}
    result = improved(
        scenario("AB500 AE250 EF500 FB750 CD500 CE250 FD750", "AB CD", classes=classes)
    )
    assert result.cost == 2 * 1500
    assert [each.after.protection for each in result.changes] == ["1+1", "1+1"]


def test_nothing_is_changed_where_all_is_kept_unless_that_is_asked_for():
    source = scenario("AB10 BC10 CA10", "AB BC", "1+1")
    result = improved(source)
    assert (result.changes, result.cost, result.scenario) == ((), 0, gmplsd.load(source))
    assert improved(source, redesign=True).cost == -40


@pytest.mark.parametrize("budget", [0, 900, 1_700, 12_000, 33_000, 60_000])
def test_a_budget_buys_as_many_as_any_choice_of_fibres_and_connections_could(budget):
    source = scenario("AB300 BC400 CA500 CD100 AE200", "AB AD BD BE", "none")
    offered = fibres("DC110 EA210 DE900")
    result = improved(source, candidates=offered, budget=budget)
    # By hand: what each connection adds with 1+1, and the price of the fibre that it needs
    needs = {"AB": (900, 0), "AD": (810, 11_000), "BD": (910, 11_000), "BE": (1110, 21_000)}
    affordable = [
        len(some)
        for size in range(5)
        for some in combinations(needs.values(), size)
        if sum(extra for extra, _ in some) + sum({fibre for _, fibre in some}) <= budget
    ]
    assert result.cost <= budget
    assert 4 - len(result.out_of_reach) >= max(affordable)
    assert all("budget" in each.reason for each in result.out_of_reach)


def test_a_budget_holds_though_a_fibre_lets_refused_connections_in():
    source = scenario("AB300 BC400 CA500 CD100", "AD BD CD", "1+1")
    assert improved(source, candidates=fibres("DC110"), budget=11_500).cost <= 11_500


def test_a_group_gets_another_backup_where_that_helps_all_its_members():
    links = [{"id": f"k{n}", "a": "A", "b": "B", "km": 900} for n in range(5)]
    source = {
        "topology": {"links": links},
        "classes": {"gold": {"availability": "99.999%"}},
        "groups": [{"id": "g", "backups": [["k3"]]}],
        "connections": [
            {"id": f"c{n}", "class": "gold", "group": "g", "route": [f"k{n}"]} for n in range(3)
        ],
    }
    result = improved(source)
    assert (result.cost, result.failures()) == (900, [])
    assert result.scenario.services.groups[0].backups == (("k3",), ("k4",))


def test_full_links_get_fibres_or_else_are_named():
    source = scenario("AB10 BC10", "AB AC AB", topology={"wavelengths": 2})
    assert improved(source, candidates=fibres("AB15 BC15 AC40")).fibres[0].km == 15
    assert "raise `topology.wavelengths`" in improved(source).out_of_reach[0].reason


@pytest.mark.parametrize(
    ("limit", "scheme", "working"),
    [("22.3ms", "1+1", ("A-B",)), ("20ms", "shared", ("A-C", "C-B"))],
)
def test_a_recovery_limit_is_kept_by_a_quicker_scheme_or_a_shorter_backup(limit, scheme, working):
    """Onto the long route, 1+1 moves within 22.2 ms and shared mesh within 22.4 ms."""
    classes = {"gold": {"recovery_limit": limit}}
    source = scenario("AB100 AC800 CB800", "AB", "shared", classes=classes)
    assert gmplsd.drill(source).failures()
    result = improved(source)
    after = result.changes[0].after
    assert (after.protection, after.working) == (scheme, working)
    assert (result.cost, result.failures()) == (0, [])
    hopeless = improved(source | {"classes": {"gold": {"recovery_limit": "7ms"}}})
    assert "switch within 7 ms" in hopeless.out_of_reach[0].reason


def test_a_late_recovery_that_only_the_drill_sees_is_mended():
    classes = {"gold": {"recovery_limit": "20ms"}}
    result = improved(scenario("AB100 AC800 CB800", "AB", "reroute", classes=classes))
    assert (result.short_before, result.changes[0].after.protection) == (0, "1+1")
    assert result.failures() == []


def test_what_is_out_of_reach_is_left_alone_and_its_cut_is_named():
    result = improved(scenario("AB300 BC300 CA300 CD200", "AD AB"))
    [lost] = result.out_of_reach
    assert (lost.connection, lost.reason) == (
        "A-D",
        "no scheme can pass 99.925%, as D has only one link",
    )
    assert [each.connection for each in result.changes] == ["A-B"]
    assert "only from --candidates" in str(result)
    assert result.failures()


def test_a_candidate_in_the_same_duct_is_no_way_round():
    source = scenario("AB300", "AB", topology={"srlgs": [{"id": "duct", "links": ["A-B"]}]})
    offered = [{"a": "A", "b": "B", "km": 300, "srlgs": ["duct"]}, {"a": "A", "b": "B", "km": 450}]
    assert [fibre.km for fibre in improved(source, candidates=offered).fibres] == [450]


def test_a_flexible_grid_is_priced_by_the_slot():
    source = scenario("AB300 BC300 CA300", "AB", topology={"slots": 40})
    # 100 Gb/s in 16QAM takes two slots and a guard.
    assert improved(source).cost == 3 * 600


def test_dynamic_traffic_that_would_share_voids_no_promise():
    traffic = [{"erlangs": 1, "holding": "1h", "protection": "shared"}]
    result = improved(scenario("AB500 BC500 CD500 DA500", "AB CD", traffic=traffic))
    assert [each.after.protection for each in result.changes] == ["1+1", "1+1"]


def test_the_file_keeps_the_rest_of_the_scenario_and_finds_its_topology(tmp_path):
    (tmp_path / "net.csv").write_text("a,b,km\nA,B,300\nB,C,300\n")
    (tmp_path / "more.csv").write_text("Ducts on offer\n\nFrom;To;Length (km)\nA;C;500\n", "utf-16")
    source = scenario("", "AC", seed=7, events=[{"at": "1h", "cut": "A-B", "for": "1h"}])
    (tmp_path / "lab.json").write_text(json.dumps(source | {"topology": "net.csv", "name": "Lab"}))
    (tmp_path / "out").mkdir()
    for name in ("better.yaml", "better.json"):
        out = tmp_path / "out" / name
        result = gmplsd.improve(tmp_path / "lab.json", candidates=tmp_path / "more.csv", out=out)
        read = gmplsd.load(out)
        assert (read, read.seed, len(read.events)) == (result.scenario, 7, 1)
        assert read.name == "Lab, improved"
        assert "../net.csv" in out.read_text()
    assert gmplsd.improve(out).changes == ()
    with pytest.raises(gmplsd.InputError, match="would overwrite"):
        gmplsd.improve(out, out=out)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"budget": -1}, "`budget`: -1 is not a cost"),
        ({"candidates": [("A", "b")]}, "unknown node 'b'; did you mean 'B'"),
        ({"candidates": [("A", "B")]}, "give its km"),
        ({"candidates": 3}, "`candidates`: expected a file"),
        ({"jobs": 2}, "for the run that `precision` asks for"),
    ],
)
def test_bad_options_are_refused(options, words):
    with pytest.raises(gmplsd.InputError, match=words):
        gmplsd.improve(scenario("AB300", "AB"), **options)


def test_a_sampled_run_confirms_the_result():
    result = gmplsd.improve(scenario("AB900 BC900 CA900", "AB"), precision="20%", jobs=1)
    entry = result.confirmation.classes["gold"]
    assert (entry.unavailability.verdict, entry.promises.availability.basis) == ("agrees", "both")
