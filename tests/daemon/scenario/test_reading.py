import json
from copy import deepcopy

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gmplsd.daemon.scenario import (
    actions,
    build_scenario,
    dump_action,
    dump_scenario,
    load_scenario,
    load_source,
    parse_action,
    parse_connection,
)
from gmplsd.topology.documents import format_yaml, parse_document
from gmplsd.topology.errors import InputError
from gmplsd.topology.failures import NEVER, Attempts, Distribution, Failures, Risk
from gmplsd.topology.schemes import Protection
from gmplsd.topology.services import Policy, Routing, ServiceClass, SpanPlanning
from gmplsd.topology.timing import HOUR, MILLISECOND, MINUTE, SECOND, YEAR, Signalling, Timing
from tests.support import SCENARIOS

EVERYTHING = """\
version: 1
name: Every key
seed: 7
duration: 2 years
topology:
  name: triangle
  wavelengths: 16
  nodes:
    - {id: Köln, lon: 0, lat: 0, converter: yes, mttf: 5y, mttr: 1h}
    - {id: NO, lon: 2, lat: 0}
    - {id: 1, lon: 1, lat: 1}
  links:
    - {id: w, a: Köln, b: NO, km: 300 km, srlgs: duct, mttf: 1e3h, mttr: 2h}
    - {id: x, a: Köln, b: 1, mttf: never}
    - {id: y, a: NO, b: 1, km: "12,5", reliability: 99%}
  srlgs: [{id: duct, reliability: 0.999, links: [y]}]
  demands: [{from: Köln, to: NO, value: 15}, {from: NO, to: Köln, value: 25}]
failures:
  {random: false, repeat: true, fit_per_km: 1e2, amplifier_fit: 2000, amplifier_spacing_km: 100,
   mttr: 10 hours, repair: {kind: Weibull, shape: 2}}
timing:
  {detection: 2ns, hold_off: 3ns, processing: 4ns, cross_connect: 5ns, per_km: 6ns, flooding: 0}
attempts: {success: 70%, time: 10 ms, distribution: fixed}
signalling: {retransmit: 1s, refresh: 2s, hello: 3s, always_refresh: true}
preemption: false
routing: {algorithm: HA2, disjoint: node, assignment: most-used, candidates: 5}
spans: {method: sfpp, routes: all, budget: 100, time_limit: 5s}
classes:
  gold: {priority: 0, availability: 99.999%, recovery_limit: 50 ms, max_attempts: 3}
  plain:
groups:
  - {id: g, from: Köln, backups: [[y, x]], revertive: false, wait_to_restore: 1s, blocked: clear}
connections:
  - {id: rider, protection: extra, group: own}
  - {id: member, class: gold, group: g, route: [w]}
  - {id: own, route: [y, x], protection: 1:1, backups: [[w]]}
demands:
  - {pairs: topology, capacity: 10, protection: shared, backups: 2, blocked: reroute}
  - {pairs: [[1, NO]], classes: [gold, plain], protection: m:n, count: 3, backups: 2}
traffic: {pairs: all, classes: gold, erlangs: 2.5, holding: 1min, protection: reroute}
events:
  - {at: 2h, repair: duct}
  - {at: 1h, cut: [duct, 1], for: 1min}
  - {at: 3h, cut: w, from: NO}
  - {at: 3h, flap: x, times: 2, down: 1s, up: 2s}
  - {at: 3h, region: {lon: 1, lat: 0}, radius: 10}
  - {at: 3h, impair: {loss: 10%, delay: 1s, jitter: 2s, duplication: 1e-5}, for: 1h}
  - {at: 3h, partition: NO, for: 1s}
  - {at: 3h, crash: 1}
  - {at: 3h, restart: 1}
  - {at: 3h, lockout: g}
  - {at: 3h, force: own}
  - {at: 3h, manual: member}
  - {at: 3h, clear: g}
  - {at: 3h, disconnect: member}
  - {at: 3h, connect: {id: member, group: g}}
"""
DATA = parse_document(EVERYTHING).data


@pytest.fixture(scope="module")
def everything():
    return build_scenario(DATA)


def test_settings(everything):
    assert (everything.name, everything.seed, everything.duration) == ("Every key", 7, 2 * YEAR)
    assert everything.timing == Timing(2, 3, 4, 5, 6, 0)
    assert everything.attempts == Attempts(0.7, 10 * MILLISECOND, Distribution("fixed"))
    assert everything.signalling == Signalling(SECOND, 2 * SECOND, 3 * SECOND, True)
    assert everything.network.failures == Failures(
        False, True, 100, 2000, 100, 10 * HOUR, Distribution("weibull", 2)
    )
    assert everything.services.preemption is False
    assert everything.services.routing == Routing("ha2", "node", "most-used", 5)
    assert everything.services.spans == SpanPlanning("sfpp", None, 100, 5 * SECOND)


def test_network(everything):
    network = everything.network
    assert list(network.nodes) == ["Köln", "NO", "1"]
    assert network.nodes["Köln"].converter
    assert [link.km for link in network.links.values()] == [300, pytest.approx(157.3, 1e-3), 12.5]
    assert network.links_of[Risk("srlg", "duct")] == ["w", "y"]
    assert network.rates(Risk("link", "w")) == (1000 * HOUR, 2 * HOUR)
    assert network.rates(Risk("link", "x")).mttf == NEVER
    assert network.rates(Risk("link", "y")) == pytest.approx((990 * HOUR, 10 * HOUR))


def test_services(everything):
    services = everything.services
    by_id = {connection.id: connection for connection in services.connections}
    group, dealt = services.groups
    assert services.classes["gold"] == ServiceClass("gold", 0, 0.99999, 50 * MILLISECOND, 3)
    assert list(services.classes) == ["gold", "plain", "default"]
    assert (group.source, group.target, group.backups) == ("Köln", "NO", (("x", "y"),))
    assert by_id["member"].policy == group.policy == Policy(False, SECOND, "clear")
    assert (by_id["own"].source, by_id["own"].route) == ("NO", ("y", "x"))
    assert (by_id["rider"].source, by_id["rider"].protection) == ("NO", Protection.EXTRA)
    shared_mesh = [c.id for c in by_id.values() if c.protection is Protection.SHARED]
    assert shared_mesh == ["Köln-NO", "Köln-NO.1", "Köln-NO.2"]  # 25 units, 10 to a wavelength
    assert (dealt.id, dealt.backups) == ("1-NO", 2)
    assert [c.service.name for c in by_id.values() if c.group == "1-NO"] == [
        "gold",
        "plain",
        "gold",
    ]
    (traffic,) = services.traffic
    assert (len(traffic.pairs), traffic.erlangs, traffic.holding) == (3, 2.5, MINUTE)


def test_events_come_in_order_of_time(everything):
    duct, w = Risk("srlg", "duct"), Risk("link", "w")
    assert [event.at // HOUR for event in everything.events[:3]] == [1, 2, 3]
    assert [event.action for event in everything.events[:-1]] == [
        actions.Cut((duct, Risk("node", "1")), lasting=MINUTE),
        actions.Repair(duct),
        actions.Cut((w,), sender="NO"),
        actions.Flap(Risk("link", "x"), 2, SECOND, 2 * SECOND),
        actions.Cut((w,)),  # it passes through the region, though both ends are far outside
        actions.Impair(0.1, SECOND, 2 * SECOND, 1e-5, HOUR),
        actions.Partition(frozenset({"NO"}), SECOND),
        actions.Crash("1"),
        actions.Restart("1"),
        actions.Operate("lockout", "g"),
        actions.Operate("force", "own"),
        actions.Operate("manual", "member"),
        actions.Operate("clear", "g"),
        actions.Disconnect("member"),
    ]


def test_a_region_takes_its_nodes(everything):
    cut = parse_action({"region": 1, "radius": "120 km"}, everything)
    assert cut.risks == (Risk("node", "1"), *(Risk("link", link) for link in "wxy"))


def test_what_is_written_reads_back(everything):
    document = dump_scenario(everything)
    assert build_scenario(json.loads(json.dumps(document, allow_nan=False))) == everything
    assert build_scenario(parse_document(format_yaml(document)).data) == everything
    for event in everything.events:
        assert parse_action(dump_action(event.action), everything) == event.action


def test_requests(everything):
    assert parse_connection({"id": 9, "route": ["w"], "to": "Köln"}, everything).source == "NO"
    with pytest.raises(InputError, match="takes effect at once"):
        parse_action({"at": "1h", "cut": "w"}, everything)
    with pytest.raises(InputError, match="expected a mapping"):
        parse_connection([], everything)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_saved_on_windows(tmp_path, everything, encoding):
    (tmp_path / "s.yaml").write_text(EVERYTHING, encoding, newline="\r\n")
    assert load_scenario(tmp_path / "s.yaml") == everything


@pytest.mark.parametrize(
    ("name", "links", "connections"),
    [("one-for-three.yaml", 4, 3), ("trap.yaml", 6, 1), ("polska-spans.json", 18, 66)],
)
def test_reference_scenarios(name, links, connections):
    scenario = load_scenario(SCENARIOS / name)
    assert (len(scenario.network.links), len(scenario.services.connections)) == (links, connections)
    assert load_source(SCENARIOS / name) == scenario


def slots(data):
    """Every place in a document that holds a value."""
    for key in data if isinstance(data, dict) else range(len(data)):
        yield data, key
        if isinstance(data[key], dict | list):
            yield from slots(data[key])


ODD_VALUES = [
    None,
    True,
    0,
    -1,
    1e308,
    10**400,
    "",
    "w",
    "g",
    "NO",
    "\ud800",
    [],
    [[]],
    {},
    {"": 1},
]


@settings(max_examples=300)
@given(st.integers(0, len(list(slots(DATA))) - 1), st.sampled_from(ODD_VALUES))
def test_any_value_anywhere_is_refused_or_kept(slot, value):
    data = deepcopy(DATA)
    holder, key = list(slots(data))[slot]
    holder[key] = value
    try:
        scenario = build_scenario(data)
    except InputError:
        return
    assert build_scenario(dump_scenario(scenario)) == scenario
