"""Connections and groups that give their wavelengths."""

import pytest

import gmplsd
from gmplsd.daemon.analysis.provision import provision
from gmplsd.daemon.design.improve.draft import pinned
from gmplsd.daemon.scenario import build_scenario, dump_scenario
from tests.daemon.emulation import chaos

LINKS = [{"id": a + b, "a": a, "b": b, "km": 100} for a, b in ("AB", "BC", "CD", "DA")]


def square(*connections, **topology):
    named = [{"id": f"c{place}"} | each for place, each in enumerate(connections)]
    return {"topology": {"links": LINKS, "wavelengths": 8} | topology, "connections": named}


def backed(route, backup, scheme="shared", wavelength=7):
    pins = {"wavelengths": 0, "backups": [backup], "backup_wavelengths": [wavelength]}
    return {"protection": scheme, "route": route, **pins}


def lightpaths(layout):
    placed = {name: (one.working, one.backups) for name, one in layout.placements.items()}
    return placed, {name: one.backups for name, one in layout.groups.items()}


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize(
    "draw", [chaos.one_way_document, chaos.flexible_document, chaos.reach_document]
)
def test_any_layout_comes_back_from_its_pinned_scenario(draw, seed):
    document = draw(seed) | {"events": []}
    document["connections"] = [
        one for one in document["connections"] if one.get("protection") != "span"
    ]
    scenario = build_scenario(document)
    layout = provision(scenario).layout
    again = provision(build_scenario(dump_scenario(pinned(scenario, layout)))).layout
    for old, new in zip(lightpaths(layout), lightpaths(again), strict=True):
        assert {name: new.get(name) for name in old} == old


def test_the_others_keep_off_what_is_pinned_even_if_they_are_listed_first():
    report = gmplsd.predict(square({"route": ["AB"]}, {"route": ["AB", "BC"], "wavelengths": 0}))
    assert [one.wavelengths for one in report.connections.values()] == [(1,), (0, 0)]


def test_wavelengths_follow_a_route_that_is_listed_backwards():
    connection = {"from": "A", "to": "C", "route": ["BC", "AB"], "wavelengths": [2, 5]}
    report = gmplsd.predict(square(connection, nodes=[{"id": "B", "converter": True}]))
    assert (report.connections["c0"].working, report.connections["c0"].wavelengths) == (
        ("AB", "BC"),
        (5, 2),
    )


@pytest.mark.parametrize(
    ("second", "reason"),
    [
        (backed(["CD"], ["BC", "AB", "DA"]), None),
        (backed(["CD"], ["BC", "AB", "DA"], "1+1"), "wavelength 7 is not free on BC"),
        (backed(["AB"], ["DA", "CD", "BC"]) | {"wavelengths": 1}, "wavelength 7 is not free on DA"),
        (backed(["AB"], ["DA", "CD", "BC"], wavelength=6), "wavelength 0 is not free on AB"),
        (backed(["CD"], ["CD"], wavelength=6), "share link CD"),
        ({"route": ["CD"], "wavelengths": 7}, "wavelength 7 is not free on CD"),
    ],
)
def test_only_backups_that_no_one_failure_needs_may_share(second, reason):
    entry = gmplsd.predict(square(backed(["AB"], ["DA", "CD", "BC"]), second)).connections["c1"]
    assert entry.reason is None if reason is None else reason in entry.reason


def test_a_pinned_connection_can_be_set_up_later():
    with gmplsd.emulate(square({"route": ["AB"]})) as lab:
        with pytest.raises(gmplsd.ConflictError, match="wavelength 0 is not free on AB"):
            lab.connect("x", route=["AB"], wavelengths=0)
        lab.connect("y", route=["AB"], wavelengths=5)
        lab.advance("1s")
        assert lab.connection("y").state == "working"
        assert lab.report().connections["y"].wavelengths == (5,)


@pytest.mark.parametrize(
    ("connection", "words"),
    [
        ({"from": "A", "to": "B", "wavelengths": 1}, "need a `route`"),
        ({"route": ["AB"], "wavelengths": 8}, "counted from 0 to 7"),
        ({"route": ["AB", "BC"], "wavelengths": [1]}, "2 links"),
        ({"route": ["AB", "BC"], "wavelengths": [1, 2]}, "'B' has no converter"),
        ({"route": ["AB"], "wavelengths": 1, "protection": "1+1"}, "`backup_wavelengths`"),
        ({"route": ["AB"], "wavelengths": 1, "protection": "auto"}, "cannot be pinned"),
        ({"route": ["AB"], "wavelengths": 1, "backup_wavelengths": [1]}, "each route in `backups`"),
        (backed(["AB"], ["DA", "CD", "BC"]) | {"wavelengths": None}, "`wavelengths` too"),
        (
            backed(["AB"], ["DA", "CD", "BC"]) | {"backup_wavelengths": [1, 2]},
            "each route in `backups`",
        ),
    ],
)
def test_bad_pins_are_refused(connection, words):
    with pytest.raises(gmplsd.InputError, match=words):
        gmplsd.load(square(connection))
