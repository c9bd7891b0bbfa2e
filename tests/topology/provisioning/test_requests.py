"""Requests whose right answer can be seen by eye."""

import pytest

from gmplsd.daemon.analysis.provision import provision
from gmplsd.daemon.scenario import build_scenario, load_scenario
from gmplsd.topology.errors import InputError
from gmplsd.topology.provisioning.capacity import capacity
from gmplsd.topology.schemes import Protection
from gmplsd.topology.services import Connection
from tests.support import ROOT, SCENARIOS
from tests.topology.provisioning.audit import audit

TRAP = "sa S A 100", "ab A B 100", "bt B T 100", "at A T 400", "sb S B 450"
# A-B and C-D can each go round by X-Y.
LADDER = (
    "ab A B 100",
    "cd C D 100",
    "ax A X 100",
    "cx C X 100",
    "xy X Y 100",
    "yb Y B 100",
    "yd Y D 100",
)


def provisioned(links, *connections, wavelengths=80, **more):
    """Links are `id a b km srlg...`; a connection is `id from to protection`, or a mapping."""
    rows = [
        {"id": name, "a": a, "b": b, "km": int(km), "srlgs": srlgs}
        for name, a, b, km, *srlgs in map(str.split, links)
    ]
    asked = [ask(one) if isinstance(one, str) else one for one in connections]
    topology = {"links": rows, "wavelengths": wavelengths}
    provisioner = provision(build_scenario({"topology": topology, "connections": asked, **more}))
    audit(provisioner)
    return provisioner


def ask(text, **more):
    return dict(zip(("id", "from", "to", "protection"), text.split(), strict=True)) | more


def routes(placement):
    return [" ".join(path.route) for path in (placement.working, *placement.backups)]


@pytest.mark.parametrize("path", sorted(ROOT.glob("examples/*.yaml")), ids=lambda path: path.stem)
def test_every_example_is_placed_whole(path):
    provisioner = provision(load_scenario(path))
    audit(provisioner)
    assert not provisioner.layout.refused


def test_the_reference_trap_gets_its_shortest_risk_disjoint_pair():
    placement = provision(load_scenario(SCENARIOS / "trap.yaml")).layout.placements["c"]
    assert routes(placement) == ["sa at", "sb1 bt"]


@pytest.mark.parametrize("scheme", ["1+1", "1:1", "shared"])
def test_a_greedy_working_route_does_not_block_the_backup(scheme):
    layout = provisioned(TRAP, f"c S T {scheme}").layout
    assert routes(layout.placements["c"]) == ["sa at", "sb bt"]


def test_a_group_is_routed_jointly_and_keeps_its_backups_apart():
    members = [{"id": name, "group": "g"} for name in "xy"]
    groups = [{"id": "g", "from": "S", "to": "T", "backups": 2}]
    layout = provisioned((*TRAP, "st S T 900"), *members, groups=groups).layout
    for name in "xy":
        assert routes(layout.placements[name]) == ["sa at", "sb bt", "st"]


def test_a_group_takes_as_many_members_as_fit():
    members = [{"id": name, "group": "g"} for name in "xyz"]
    groups = [{"id": "g", "from": "S", "to": "T"}]
    layout = provisioned(TRAP, *members, groups=groups, wavelengths=2).layout
    assert list(layout.placements) == ["x", "y"]
    assert "no wavelength is free" in layout.refused["z"].reason


def test_a_full_link_is_routed_around():
    links = "p S T 100", "q S T 200", "r S T 300"
    layout = provisioned(links, "first S T none", "c S T 1+1", wavelengths=1).layout
    assert routes(layout.placements["c"]) == ["q", "r"]


@pytest.mark.parametrize(
    ("links", "request_", "reason"),
    [
        (["a S A 1", "b B T 1"], "c S T none", "S and T"),
        (["a S A 1", "b S A 1", "neck A T 1"], "c S T 1:1", "link neck"),
        (["a S T 1 duct", "b S T 1 duct"], "c S T shared", "SRLG duct"),
        (TRAP, ask("c S T 1+1", route=["sa", "ab", "bt"]), "disjoint from [sa, ab, bt]"),
        (TRAP, ask("c S T 1:1", route=["sa", "at"], backups=[["sa", "ab", "bt"]]), "link sa"),
    ],
)
def test_a_refusal_gives_its_reason_and_reserves_nothing(links, request_, reason):
    provisioner = provisioned(links, request_)
    assert reason in provisioner.layout.refused["c"].reason
    assert not any(provisioner.reserved.values())


def test_backups_share_where_working_routes_cannot_fail_together():
    layout = provisioned(LADDER, "p A B shared", "q C D shared", wavelengths=1).layout
    assert routes(layout.placements["q"]) == ["cd", "cx xy yd"]
    assert capacity(layout)[:3] == (7, 2, 5)


@pytest.mark.parametrize("rule", ["link", "srlg"])
def test_backups_do_not_share_where_one_duct_holds_both_working_routes(rule):
    links = "ab A B 100 duct", "cd C D 100 duct", *LADDER[2:]
    asked = "p A B shared", "q C D shared"
    assert capacity(provisioned(links, *asked, routing={"disjoint": rule}).layout) == (
        8,
        2,
        6,
        "xy",
        2,
    )


def test_a_backup_goes_out_of_its_way_to_share():
    links = *LADDER, "cu C U 90", "uv U V 90", "vd V D 90"
    alone = provisioned(links, "q C D shared").layout
    together = provisioned(links, "p A B shared", "q C D shared").layout
    assert routes(alone.placements["q"])[1] == "cu uv vd"
    assert routes(together.placements["q"])[1] == "cx xy yd"


def test_a_shared_channel_is_free_once_its_last_sharer_has_gone():
    provisioner = provisioned(LADDER, "p A B shared", "q C D shared")
    provisioner.remove("p")
    assert provisioner.reserved["xy"]
    provisioner.remove("q")
    assert not any(provisioner.reserved.values())


def test_extra_traffic_rides_a_backup_and_goes_with_its_host():
    riders = ({"id": name, "protection": "extra", "group": "host"} for name in ("rider", "late"))
    provisioner = provisioned(TRAP, *riders, "host S T 1:1")
    layout = provisioner.layout
    assert layout.placements["rider"].working == layout.placements["host"].backups[0]
    assert "already carries extra traffic" in layout.refused["late"].reason
    provisioner.remove("host")
    assert "host was torn down" in layout.refused["rider"].reason


def test_a_later_request_keeps_off_unplanned_wavelengths_and_needs_a_new_id():
    provisioner, request = provisioned(["st S T 1"]), Connection("c", "S", "T")
    assert provisioner.add(request, busy={"st": 0b11}).working.wavelengths == (2,)
    with pytest.raises(InputError, match="already a connection 'c'"):
        provisioner.add(request)
    span = Connection("d", "S", "T", protection=Protection.SPAN)
    assert "planned once" in provisioner.add(span).reason


@pytest.mark.parametrize(
    ("promises", "scheme", "backups"),
    [
        ({"availability": 0.99}, "none", 0),  # one link is down 3.7e-3 of the time
        ({"availability": 0.9999}, "shared", 1),  # two, 1.4e-5
        ({"availability": 0.99999}, "shared", 2),
        (
            {"recovery_limit": "22ms"},
            "shared",
            1,
        ),  # 1 + 5.1 + 2 × 5.1 + 5 ms after a backup's repair
        ({"recovery_limit": "21ms"}, "1+1", 1),  # 1 + 5.1 + 5.1 + 5 ms
    ],
)
def test_auto_buys_what_the_promise_needs_and_no_more(promises, scheme, backups):
    links, request = [f"{name} S T 1000" for name in "pqr"], ask("c S T auto", **{"class": "k"})
    layout = provisioned(links, request, classes={"k": promises}).layout
    placement = layout.placements["c"]
    assert (placement.connection.protection, len(placement.backups)) == (scheme, backups)
    assert not layout.warnings


def test_auto_warns_of_a_promise_that_nothing_keeps():
    request = ask("c S T auto", **{"class": "k"})
    layout = provisioned(TRAP, request, classes={"k": {"recovery_limit": "1ms"}}).layout
    assert layout.placements["c"].connection.protection is Protection.ONE_PLUS_ONE
    assert "no scheme keeps the promises of 1 " in layout.warnings[0]


def test_span_protection_drops_the_worst_priority_when_the_spare_does_not_fit():
    ring, classes = ("ab A B 1", "bc B C 1", "ca C A 1"), {"gold": {"priority": 0}}
    asked = "plain A B span", ask("gold B C span", **{"class": "gold"})
    layout = provisioned(ring, *asked, classes=classes, wavelengths=1).layout
    assert layout.placements["gold"].detours == {"bc": ("ab", "ca")}
    assert layout.refused["plain"].reason == "no wavelengths are left for its detours"
