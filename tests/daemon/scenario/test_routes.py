"""Routes as lists of nodes."""

import pytest

import gmplsd
from gmplsd.daemon.scenario import build_scenario, dump_scenario


def topology(*links):
    return {"links": [{"id": name, "a": a, "b": b, "km": 1} for name, a, b in links]}


LETTERS = topology(*zip(("ab", "bc", "ca", "w1", "w2"), "ABCCD", "BCADC", strict=True))
NUMBERS = topology((1, 1, 2), (2, 2, 3), (3, 3, 4), (4, 4, 1))


def connection(network, **keys):
    scenario = build_scenario({"topology": network, "connections": [{"id": "c", **keys}]})
    assert build_scenario(dump_scenario(scenario)) == scenario
    one = scenario.services.connections[0]
    return one.source, one.target, one.route


@pytest.mark.parametrize(
    ("network", "keys", "expected"),
    [
        (LETTERS, {"route": ["A", "B", "C"]}, ("A", "C", ("ab", "bc"))),
        (LETTERS, {"route": ["B", "A"]}, ("B", "A", ("ab",))),
        (LETTERS, {"route": ["A", "B", "C"], "from": "C"}, ("C", "A", ("bc", "ab"))),
        (NUMBERS, {"route": [1, 2]}, ("1", "3", ("1", "2"))),  # as links, which it always was
        (NUMBERS, {"route": [1, 2], "from": 1, "to": 3}, ("1", "3", ("1", "2"))),
        (NUMBERS, {"route": [1, 2], "from": 1, "to": 2}, ("1", "2", ("1",))),
        (NUMBERS, {"route": [1, 2, 3, 4]}, ("1", "4", ("1", "2", "3"))),  # as links, a loop
    ],
)
def test_a_route(network, keys, expected):
    assert connection(network, **keys) == expected


@pytest.mark.parametrize(
    ("route", "message"),
    [
        (["B", "C", "D"], r"route\[2\]: more than one link joins 'C' and 'D': 'w1', 'w2'"),
        (["A", "B", "A"], r"route\[2\]: the route has a loop"),
        (["A", "b", "C"], r"route\[1\]: unknown node 'b'; did you mean 'B'"),
        (["A", "ab", "B"], "links or nodes, not both"),
        (["A"], "two nodes or more"),
        (["A,B"], "give each of its names by itself"),
    ],
)
def test_a_bad_route(route, message):
    with pytest.raises(gmplsd.InputError, match=message):
        connection(LETTERS, route=route)


def test_backups_events_and_labs_take_nodes():
    entry = {"route": ["A", "B"], "protection": "1:1", "backups": [["B", "C", "A"]]}
    scenario = {
        "topology": LETTERS,
        "failures": {"random": False},
        "events": [{"at": "1s", "connect": {"id": "scripted", **entry}}],
    }
    with gmplsd.emulate(scenario) as lab:
        lab.connect("asked", **entry)
        lab.advance("2s")
        lab.cut("ab")
        lab.advance("1s")
        assert lab.connection("scripted").route == lab.connection("asked").route == ("ca", "bc")
