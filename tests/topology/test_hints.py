import pytest

from gmplsd.topology.errors import InputError
from gmplsd.topology.hints import nearest
from gmplsd.topology.units import parse_duration, parse_km, parse_rate, parse_ratio


@pytest.mark.parametrize(
    ("name", "known", "meant"),
    [
        ("waitToRestore", "wait_to_restore wait_for_switch", "wait_to_restore"),
        ("Koln", "Köln Kiel", "Köln"),
        ("B-A.1", "A-B A-B.1", "A-B.1"),
        ("Bad-Ems-Ulm", "Ulm-Bad-Ems", "Ulm-Bad-Ems"),
        ("mtbf", "mttf mttr", "mttf"),
        ("dedicated", "none 1+1 1:1", "1+1 1:1"),
        ("avail", "availability priority", "availability"),
        ("Warszawa", "Warsaw Wroclaw", "Warsaw"),
        ("protection", "preemption detection", ""),
        ("link12", "link1 link13 link120", ""),
        ("1-12", "11-2", ""),
        ("A-C", "A-B B-C", ""),
        ("node", "node1 node2 node3 node4", ""),
    ],
)
def test_the_nearest_names(name, known, meant):
    assert nearest(name, known.split()) == meant.split()


def test_among_very_many_names_a_reversed_one_is_still_found():
    assert nearest("b-a", [*map(str, range(10_000)), "A-B"]) == ["A-B"]


@pytest.mark.parametrize(
    ("parse", "text", "meant"),
    [
        (parse_duration, "30m", "30min"),
        (parse_duration, "1h30m", "1h30min"),
        (parse_duration, "6mo", "6months"),
        (parse_duration, "2 huors", "2 hours"),
        (parse_km, "80k", "80km"),
        (parse_rate, "100GbE", "100G"),
        (parse_ratio, "99.99", "99.99%"),
    ],
)
def test_a_value_is_pointed_to_one_that_works(parse, text, meant):
    with pytest.raises(InputError) as caught:
        parse(text)
    assert caught.value.cause.endswith(f"did you mean {meant!r}?")
    assert parse(meant) > 0


@pytest.mark.parametrize(
    ("parse", "text"),
    [
        (parse_duration, "5ps"),
        (parse_duration, "5 picoseconds"),
        (parse_duration, "5km"),
        (parse_km, "5nm"),
        (parse_rate, "64kbps"),
    ],
)
def test_another_unit_is_no_slip(parse, text):
    with pytest.raises(InputError, match=r"unknown unit '\w+'; use "):
        parse(text)
