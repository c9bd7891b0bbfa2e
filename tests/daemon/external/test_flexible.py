"""Another implementation's Paths on a flexible grid, and beyond reach."""

import struct

import pytest

from tests.daemon.external import peer as p
from tests.daemon.external.bench import Bench, Y, document
from tests.daemon.external.test_paths import request, shaped


def bench(connections=(), **grid):
    topology = document()["topology"]
    del topology["wavelengths"]
    return Bench(topology=topology | grid, connections=list(connections))


def tspec(m):
    return p.TSPEC, 8, struct.pack("!Hxx", m)


def flexi(n, m, identifier=0):
    return struct.pack("!HhHxx", 3 << 13 | 5 << 9 | identifier, n, m)


def upstream(n, m, identifier=0):
    return p.UPSTREAM, 2, flexi(n, m, identifier)


@pytest.mark.parametrize(
    ("objects", "label"),
    [
        ([tspec(3), request(8, 152)], flexi(-281, 3)),
        ([tspec(4), upstream(-276, 4, 9)], flexi(-276, 4, 9)),
        ([tspec(2), p.label_set(1, flexi(-282, 2), flexi(-280, 2))], flexi(-278, 2)),
        ([tspec(2), p.label_set(2, flexi(-272, 2), flexi(-200, 2))], flexi(-272, 2)),
    ],
)
def test_a_path_gets_the_slots_that_it_asks_for(objects, label):
    network = bench(slots=8)
    answer = network.ask(shaped(*objects))
    assert (answer.kind, answer[p.LABEL]) == (p.RESV, label)
    assert answer.get(p.FLOWSPEC) == (p.FLOWSPEC, 8, objects[0][2])
    assert [each["state"] for each in network.connections()] == ["working"]


def test_a_second_path_keeps_clear_of_the_first():
    network = bench(slots=8)
    network.ask(shaped(tspec(3), upstream(-277, 3)))  # slots 2 to 4
    assert network.ask(shaped(tspec(2), upstream(-274, 2), tunnel=6)).kind == p.PATH_ERR
    assert network.ask(shaped(tspec(3), tunnel=7))[p.LABEL] == flexi(-271, 3)


@pytest.mark.parametrize(
    ("grid", "objects", "error"),
    [
        ({"slots": 8}, [], (21, 4)),
        ({"slots": 8}, [tspec(0)], (21, 4)),
        ({"slots": 8}, [tspec(9)], (21, 4)),
        ({"slots": 8}, [tspec(3), upstream(-280, 4)], (24, 6)),
        ({"slots": 8}, [tspec(3), upstream(-280, 3)], (24, 6)),
        ({"slots": 8}, [tspec(3), upstream(-269, 3)], (24, 6)),
        ({"slots": 8}, [tspec(4), (p.UPSTREAM, 2, p.dwdm(0))], (24, 6)),
        ({"wavelengths": 4}, [tspec(3)], (21, 4)),
        ({"wavelengths": 4}, [request(8, 152)], (24, 12)),
        ({"wavelengths": 4, "reach": 209}, [], (24, 5)),
    ],
)
def test_what_cannot_be_given_gets_its_error(grid, objects, error):
    network = bench(**grid)
    answer = network.ask(shaped(*objects))
    assert (answer.kind, answer.error, network.lsps()) == (p.PATH_ERR, error, [])


def test_a_fixed_grid_takes_a_width_of_50_ghz():
    assert bench(wavelengths=4).ask(shaped(tspec(4)))[p.LABEL] == p.dwdm(0)


@pytest.mark.parametrize(("m", "state"), [(3, "working"), (2, "down")])
def test_an_external_egress_must_reserve_the_width_that_was_asked_for(m, state):
    network = bench([{"id": "c", "from": "A", "to": "Y", "rate": 100}], slots=8)
    asked = network.take("Y")[0]
    assert (asked.get(p.TSPEC), asked.get(p.UPSTREAM)) == (tspec(3), upstream(-281, 3))
    objects = p.resv(Y, asked, flexi(-281, 3))
    objects[4] = p.FLOWSPEC, *tspec(m)[1:]
    answers = network.send(p.pack(p.RESV, objects), "Y")
    assert [each.error for each in answers if each.kind == p.RESV_ERR] == [(21, 3)] * (m != 3)
    assert network.connections()[0]["state"] == state
