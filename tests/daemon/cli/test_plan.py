"""`gmplsd plan` and `gmplsd drill`, as a user runs them."""

import pytest

from tests.support import ROOT, SCENARIOS, gmplsd, gmplsd_json

BRIDGE = """
topology:
  links:
    - {id: "[b]p", a: A, b: B, km: 100}
    - {id: q, a: A, b: B, km: 300}
    - {id: neck, a: B, b: C, km: 100}
connections:
  - {id: c, from: A, to: C, protection: span}
"""


@pytest.fixture
def bridge(tmp_path):
    path = tmp_path / "bridge.yaml"
    path.write_text(BRIDGE)
    return path


def test_flags_override_the_scenario():
    plan = gmplsd_json("plan", SCENARIOS / "polska-spans.json", "--routes", "all")
    assert (plan["cost"], plan["gap"], plan["planned_for"]) == (19_049, 0, "span connections")
    assert plan["redundancy"] == sum(plan["spare"].values()) / 143


def test_a_bare_topology_gets_one_unit_for_each_pair():
    plan = gmplsd_json("plan", "sndlib/polska")
    assert (plan["planned_for"], len(plan["paths"]), plan["r1"]) == ("node pairs", 66, 1)


def test_a_bridge_is_reported(bridge):
    done = gmplsd("plan", bridge)
    assert "no detour around these bridges: neck" in done.stderr
    assert "[b]p" in done.stdout
    assert "300 km × spare units" in done.stdout


def test_an_unavailability_is_given_as_promises_are(bridge):
    # 100 km at 311.4 FIT a km, repaired in 12 h. Nothing restores the bridge.
    lines = [line.split() for line in gmplsd("plan", bridge).stdout.splitlines()]
    assert ["neck", "yes", "3.74e-4", "99.962%", "3.272", "h"] in lines


def test_the_tables_fit_80_columns_with_long_names():
    lines = gmplsd("plan", "sndlib/nobel-us").stdout.splitlines()
    assert max(map(len, lines)) <= 80
    assert sum(line.startswith("Urbana-Champaign-Pittsburgh ") for line in lines) == 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["plan", "sndlib/polska", "--routes", "0"], "--routes: expected a count above 0"),
        (["plan", "sndlib/polska", "--method", "sfp"], "did you mean 'sfpp'?"),
        (["plan", "sndlib/polska", "--budget", "10"], "cannot restore every single cut"),
        (["plan", "sndlib/germany50", "--routes", "all"], "more than 2,000 detours"),
        (["drill", ROOT / "examples/dynamic-traffic.yaml"], "nothing to drill"),
        (["drill", "demo", "--loss", "110%"], "--loss"),
    ],
)
def test_bad_input_is_explained(arguments, message):
    assert message in gmplsd(*arguments, status=2).stderr


def test_a_strict_drill_fails_only_on_a_missed_promise(bridge):
    assert "disrupted by link:neck alone" in gmplsd("drill", bridge).stdout
    assert gmplsd_json("drill", bridge, "--strict", status=1)["r1"] == 0.5
    assert gmplsd_json("drill", ROOT / "examples/srlg.yaml", "--strict")["r1"] == 1
