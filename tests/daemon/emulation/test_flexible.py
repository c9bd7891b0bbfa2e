"""The flexible grid: widths, modulations, every scheme, and overlap in the plant."""

import pytest

import gmplsd
from gmplsd.daemon.emulation.plant import Plant
from gmplsd.daemon.scenario import build_scenario, dump_scenario
from gmplsd.daemon.views.spectrum import spectrum_view
from gmplsd.protocol.interface.crossconnect import CrossConnect
from gmplsd.topology.errors import InputError
from gmplsd.topology.timing import HOUR, MINUTE
from tests.daemon.emulation.timeline import Timeline, links, ms

MODULATIONS = [{"name": "QPSK", "bits": 2}, {"name": "16QAM", "bits": 4, "reach": 500}]
CLASSES = {"gold": {"priority": 0}, "tin": {"priority": 5}}


def flexible(fibres, slots=16, guard=0, **keys):
    topology = {"slots": slots, "guard_slots": guard, "links": links(**fibres)}
    return {"topology": topology, "modulations": MODULATIONS, "classes": CLASSES, **keys}


def triangle(*connections, slots=16, **keys):
    fibres = {"ab": 100, "ac": 400, "cb": 400}
    return flexible(fibres, slots, connections=list(connections), **keys)


def between_a_and_b(name, rate, **keys):
    return {"id": name, "from": "A", "to": "B", "rate": rate, **keys}


def blocks(run, name):
    emulation = run.emulation
    return emulation.plant.channels_of(emulation.management.placements[name].connection)


@pytest.mark.parametrize(
    ("rate", "km", "guard", "slots", "modulation"),
    [
        (100, 500, 1, 3, "16QAM"),
        (100, 500.01, 1, 5, "QPSK"),
        (101, 100, 0, 3, "16QAM"),
        ("0.4 Tb/s", 100, 2, 10, "16QAM"),
        ("1G", 100, 0, 1, "16QAM"),
        (None, 100, 1, 3, "16QAM"),
    ],
)
def test_a_lightpath_has_the_best_modulation_that_reaches(rate, km, guard, slots, modulation):
    document = flexible({"ab": km}, guard=guard, connections=[between_a_and_b("c", rate)])
    entry = gmplsd.predict(document).connections["c"]
    assert (entry.slots, entry.modulation, entry.wavelengths) == (slots, modulation, (0,))


@pytest.mark.parametrize("scheme", ["1+1", "1:1", "shared", "reroute"])
def test_a_longer_backup_is_wider(scheme):
    document = triangle(between_a_and_b("c", 100, protection=scheme))
    run = Timeline(document, ("1h", {"cut": "ab", "for": "1h"}), until=90 * MINUTE)
    assert [(link, width) for link, _, width in blocks(run, "c")] == [("ac", 4), ("cb", 4)]
    run.emulation.run_until(3 * HOUR)
    assert blocks(run, "c") == [("ab", 0, 2)]
    assert run.summary("c")[1:] == (1, 0)
    entry = gmplsd.predict(document).connections["c"]
    planned = () if scheme == "reroute" else ((4, "QPSK"),)
    assert tuple(zip(entry.backup_slots, entry.backup_modulations, strict=True)) == planned


def test_a_detour_needs_adjacent_slots():
    """Four slots are free by way of C, but not side by side."""
    others = [{"id": f"o{n}", "route": ["ac"], "rate": 100} for n in range(2)]
    document = triangle(between_a_and_b("c", 100, protection="reroute"), *others, slots=6)
    script = [("1s", {"disconnect": "o0"}), ("1h", {"cut": "ab"}), ("2h", {"disconnect": "o1"})]
    run = Timeline(document, *script)
    assert HOUR < run["c"].down < HOUR + ms(500)
    assert run["c"].worst_recovery < ms(500)  # The hour was excused.


def test_a_groups_backups_carry_its_fastest_member():
    members = [{"id": f"m{rate}", "group": "g", "rate": rate} for rate in (25, 200)]
    groups = [{"id": "g", "from": "A", "to": "B", "backups": [["ac", "cb"]]}]
    later = [{"connect": {"id": f"n{rate}", "group": "g", "rate": rate}} for rate in (200, 201)]
    document = triangle(*members, groups=groups)
    run = Timeline(document, *zip(("1s", "2s"), later, strict=True), ("1h", {"force": "m25"}))
    assert blocks(run, "m25") == [("ac", 0, 8), ("cb", 0, 8)]
    assert run.state("n200") == "working"
    assert "too narrow for 201 Gb/s" in run.emulation.layout.refused["n201"].reason


def test_a_groups_rate_sizes_its_backups_and_is_its_members_default():
    groups = [{"id": "g", "from": "A", "to": "B", "rate": 300}]
    members = [{"id": "slow", "group": "g", "rate": 50}, {"id": "usual", "group": "g"}]
    found = gmplsd.predict(triangle(*members, groups=groups)).connections
    assert [(each.slots, each.backup_slots) for each in found.values()] == [(1, (12,)), (6, (12,))]


@pytest.mark.parametrize(("rate", "state"), [(None, "working"), (100, "working"), (101, "refused")])
def test_extra_traffic_must_fit_the_backup_that_it_rides(rate, state):
    extra = {"id": "x", "protection": "extra", "group": "c", "rate": rate}
    assert (
        Timeline(triangle(between_a_and_b("c", 100, protection="1:1"), extra)).state("x") == state
    )


def overlapping():
    """One wide backup lies over two narrow ones, which share a working link and so no slot."""
    backup = {"protection": "shared", "backups": [["ab9"]]}
    connections = [
        between_a_and_b("tin1", 100, route=["ab1"], **backup, **{"class": "tin"}),
        between_a_and_b("tin2", 100, route=["ab1"], **backup, **{"class": "tin"}),
        between_a_and_b("gold", 150, route=["ab2"], **backup, **{"class": "gold"}),
    ]
    return flexible({"ab1": 100, "ab2": 100, "ab9": 100}, slots=4, connections=connections)


def test_one_activation_preempts_every_backup_that_it_overlaps():
    script = ("1h", {"cut": "ab1"}), ("2h", {"cut": "ab2", "for": "1h"})
    run = Timeline(overlapping(), *script, until=150 * MINUTE)
    assert blocks(run, "gold") == [("ab9", 1, 3)]
    assert [run.state(name) for name in ("tin1", "tin2")] == ["down", "down"]
    run.emulation.run_until(4 * HOUR)
    for name in ("tin1", "tin2"):
        assert (run.state(name), run[name].preempted, run[name].disruptions) == ("backup", 1, 1)
        assert run[name].worst_recovery < ms(50)
    assert run.emulation.plant.collisions == run.emulation.plant.misconnections == 0


def test_the_view_tells_the_blocks_apart():
    run = Timeline(overlapping(), ("1h", {"cut": "ab2"}))
    working, _, spare = spectrum_view(run.emulation)["links"]
    assert {each["role"] for each in working["blocks"]} == {"working"}
    assert [(b["first"], b["slots"], b["role"], b["carrying"]) for b in spare["blocks"]] == [
        (2, 2, "shared", []),
        (0, 2, "shared", []),
        (1, 3, "shared", ["gold"]),
    ]


def test_auto_counts_slots_and_keeps_its_promise():
    document = triangle(between_a_and_b("c", 200, protection="auto", **{"class": "gold"}))
    report = gmplsd.predict(document | {"classes": {"gold": {"availability": 0.99999}}})
    assert (report.connections["c"].protection, report.capacity.spare) == ("shared", 16)
    assert report.classes["gold"].promises.availability.standing == "kept"


@pytest.mark.parametrize(
    ("connection", "reason"),
    [
        (between_a_and_b("c", 100, protection="span"), "span protection needs a fixed grid"),
        (between_a_and_b("c", 1000), "no 20 adjacent slots are free all along [ab]"),
    ],
)
def test_a_refusal_says_why(connection, reason):
    assert reason in gmplsd.predict(triangle(connection)).connections["c"].reason


@pytest.fixture
def plant():
    """The connection c is lit from A to B in slots 2 to 4."""
    plant = Plant(build_scenario(flexible({"ab": 1})).network)
    plant.reconnect("A", None, CrossConnect("c", "c", ("ab", 2, 3)))
    plant.reconnect("B", None, CrossConnect("c", ("ab", 2, 3), "c"))
    assert plant.lit == {"c"}
    return plant


@pytest.mark.parametrize(
    ("block", "collisions"),
    [((0, 2), 0), ((0, 3), 1), ((3,), 1), ((2, 2), 1), ((4, 4), 1), ((0, 9), 1), ((5, 2), 0)],
)
def test_any_overlap_is_a_collision(plant, block, collisions):
    plant.reconnect("A", None, CrossConnect("d", "d", ("ab", *block), one_way=True))
    assert plant.collisions == collisions


@pytest.mark.parametrize(("first", "misconnections"), [(4, 1), (5, 0)])
def test_a_receiver_that_hears_part_of_another_block_is_misconnected(plant, first, misconnections):
    plant.reconnect("B", None, CrossConnect("d", ("ab", first, 2), "d", one_way=True))
    assert (plant.misconnections, plant.lit) == (misconnections, {"c"})


def test_a_scenario_is_written_out_whole():
    document = triangle(between_a_and_b("c", 37.5), {"id": "m", "group": "g", "rate": 10})
    document["groups"] = [{"id": "g", "from": "A", "to": "B", "rate": 40}]
    document["traffic"] = {"erlangs": 1, "holding": "1h", "rates": [10, 40], "warm_up": "5h"}
    document["topology"]["nodes"] = [{"id": "C", "regenerator": True}]
    scenario = build_scenario(document)
    assert build_scenario(dump_scenario(scenario)) == scenario
    assert scenario.network.flexible.guard_slots == 0


@pytest.mark.parametrize(
    ("topology", "keys", "complaint"),
    [
        ({"slots": 8, "wavelengths": 8}, {}, "`slots` already makes the grid flexible"),
        ({"guard_slots": 1}, {}, "only a flexible grid has a guard"),
        ({"slots": 8, "reach": 100}, {}, "each of `modulations` has its own"),
        ({}, {"modulations": MODULATIONS}, "they need a flexible grid"),
        ({"slots": 8}, {"modulations": MODULATIONS * 2}, "'QPSK' stands twice"),
        ({"slots": 8}, {"modulations": [{"name": "x", "bits": 0}]}, "modulations.*bits"),
        ({"slots": 4097}, {}, "slots"),
        ({"reach": 0}, {}, "reach"),
        ({"slots": 8}, {"connections": [between_a_and_b("c", -1)]}, "rate"),
        ({"slots": 8}, {"connections": [between_a_and_b("c", "9 km")]}, "unit"),
    ],
)
def test_keys_that_do_not_go_together_are_refused(topology, keys, complaint):
    with pytest.raises(InputError, match=complaint):
        build_scenario({"topology": {"links": links(ab=1), **topology}, **keys})


def test_a_rate_on_a_fixed_grid_gets_a_warning():
    document = {"topology": {"links": links(ab=1)}, "connections": [between_a_and_b("c", 400)]}
    report = gmplsd.predict(document)
    assert "one wavelength, whatever its rate" in report.warnings[0]
    assert "slots" not in report.to_dict()["connections"]["c"]
