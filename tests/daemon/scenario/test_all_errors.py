"""One reading reports all that is wrong, and nothing that only follows from it."""

import pickle
from copy import deepcopy

import pytest

from gmplsd.daemon.scenario import build_scenario, load_scenario
from gmplsd.topology.documents import parse_document
from gmplsd.topology.errors import InputError, each_error
from tests.support import gmplsd

GOOD = """\
events:
  - {at: 1h, connect: {id: late, route: [A, B], class: gold}}
  - {at: 2h, cut: [ab, duct]}
  - {at: 3h, force: c1}
  - {at: 4h, disconnect: late}
  - {at: 5h, lockout: A-C}
  - {at: 6h, region: A, radius: 5}
  - {at: 7h, flap: bc, times: 2, down: 1s, up: 1s}
topology:
  slots: 80
  guard_slots: 1
  nodes: [{id: A, lon: 0, lat: 0}, {id: B, lon: 1, lat: 0}, {id: C, lon: 0, lat: 1}]
  links:
    - {id: ab, a: A, b: B, km: 5, srlgs: [duct]}
    - {id: bc, a: B, b: C}
    - {id: ca, a: C, b: A, km: 5}
  srlgs: [{id: bridge, links: [bc]}]
modulations: [{name: QPSK, bits: 2}]
classes:
  gold: {priority: 0}
groups:
  - {id: g, from: A, to: B, backups: [[A, C, B]]}
connections:
  - {id: c1, group: g, class: gold, route: [ab]}
  - {id: x, group: g, protection: extra}
demands:
  - {pairs: [[A, C]], protection: 1+1, classes: [gold]}
traffic:
  - {pairs: all, erlangs: 1, holding: 1h}
"""


def errors(text):
    with pytest.raises(InputError) as caught:
        build_scenario(parse_document(text).data if isinstance(text, str) else text)
    return [str(error) for error in each_error(caught.value)]


def spoilt(*changes):
    text = GOOD
    for old, new in changes:
        assert text.count(old) == 1
        text = text.replace(old, new)
    return text


def test_shapes_names_and_routes_come_together_in_the_files_order(tmp_path):
    (path := tmp_path / "s.yaml").write_text(
        spoilt(
            ("cut: [ab, duct]", "cut: [B-A, dutc]"),
            ("down: 1s", "down: 1m"),
            ("b: A, km: 5", "b: A, km: -5"),
            ("priority: 0", "priority: 8"),
            ("class: gold, route: [ab]", "class: glod, route: [ab, ab], rate: x"),
            ("[[A, C]]", "[[Y, Z]]"),
        )
    )
    with pytest.raises(InputError) as caught:
        load_scenario(path)
    assert [error.place for error in each_error(caught.value)] == [
        "line 3, events[1].cut[0]",
        "line 3, events[1].cut[1]",
        "line 8, events[6].down",
        "line 16, topology.links[2].km",
        "line 20, classes.gold.priority",
        "line 24, connections[0].class",
        "line 24, connections[0].route[1]",
        "line 24, connections[0].rate",
        "line 27, demands[0].pairs[0][0]",
        "line 27, demands[0].pairs[0][1]",
    ]
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.file, error.place) == (str(path), "line 3, events[1].cut[0]")
    assert error.cause == "unknown link, SRLG or node 'B-A'; did you mean 'ab'?"
    printed = gmplsd("run", path, status=2).stderr.splitlines()
    assert printed == [f"gmplsd: {line}" for line in str(error).splitlines()]


def places(data, where=()):
    for step, value in data.items() if isinstance(data, dict) else enumerate(data):
        yield (*where, step)
        if isinstance(value, dict | list):
            yield from places(value, (*where, step))


def test_any_one_slip_is_one_error():
    good = parse_document(GOOD).data
    build_scenario(good)
    for *path, last in places(good):
        for misspell in (False, True):
            holder = data = deepcopy(good)
            for step in path:
                holder = holder[step]
            if not misspell:
                holder[last] = "\a"
            elif isinstance(last, str) and path != ["classes"]:
                holder[last.upper()] = holder.pop(last)
            else:
                continue
            assert len(found := errors(data)) == 1, found


@pytest.mark.parametrize(
    "change",
    [
        ("id: g, from: A", "id: g, from: Z"),
        ("at: 4h, ", ""),
        ("at: 1h, ", ""),
        ("lat: 1}]", "lat: 1, external: 192.0.2.1}, C]"),
        ("late, route: [A, B]", "late, route: [A, Z]"),
        ("id: ca, a: C", "id: ca, a: A"),
        ("id: B, lon: 1, lat: 0", "id: B, lon: 1"),
        ("classes:\n  gold", "  classes:\n    gold"),
        ("  gold: {", "gold: {"),
        ("topology:\n", "topology:\n  source: no-such.csv\n"),
    ],
)
def test_what_follows_from_an_error_is_left_out(change):
    assert len(found := errors(spoilt(change))) == 1, found


def test_a_sources_errors_are_all_reported(tmp_path):
    (tmp_path / "net.yaml").write_text("links:\n- {a: A, b: B, km: x}\n- {a: A, b: A, km: 1}\n")
    found = errors({"topology": str(tmp_path / "net.yaml"), "seed": -1})
    assert ["net.yaml: line 2" in found[0], "net.yaml: line 3" in found[1]] == [True, True]
    assert found[2].startswith("seed: ")


@pytest.mark.parametrize("wrong", [{"to": "Z"}, {"rate": "x"}, {"colour": 1}])
def test_a_flood_of_errors_is_cut_short(wrong):
    entries = [{"id": i, "from": "A", "to": "B"} | wrong for i in range(2000)]
    found = errors(parse_document(GOOD).data | {"events": [], "connections": entries})
    assert [line.partition(".")[0] for line in found] == [
        *(f"connections[{i}]" for i in range(20)),
        "there are more errors than these 20",
    ]
