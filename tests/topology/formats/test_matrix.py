"""Distance matrices in their many layouts."""

import random

import pytest

from gmplsd.topology.errors import InputError
from gmplsd.topology.formats import load_network
from tests.topology.formats.samples import kms


def written(rng, names, lengths):
    """A matrix in a layout chosen at random, and the names that its nodes should get."""
    separator = rng.choice(",;\t |")
    nothing = rng.choice(["0", "-1", "-", "0.0", "inf", *([""] * 2 * (separator != " "))])
    top, side = rng.choice([(True, True), (True, False), (False, True), (False, False)])
    shape = rng.choice(["full", "full", "lower", "upper"] if nothing else ["full"])
    rows = [["from/to"] * (side and rng.random() < 0.5) or [""] * side] * top
    rows = [row + names for row in rows]
    for i, name in enumerate(names):
        cells = [str(lengths.get(frozenset((i, j)), nothing)) for j in range(len(names))]
        cells = {"full": cells, "lower": cells[: i + 1], "upper": [""] * i + cells[i:]}[shape]
        rows.append([name] * side + cells)
    title = rng.choice(["", "# a survey\n", "Our backbone\n\n", f"{len(names)}\n"])
    text = title + "\n".join(separator.join(row) for row in rows)
    return text, names if top or side else [str(i) for i in range(len(names))]


def test_every_layout_gives_the_same_links(load):
    rng = random.Random(1)
    for _ in range(400):
        size = rng.randint(3, 7)
        pairs = [(i, (i + 1) % size) for i in range(size)] + [rng.sample(range(size), 2)]
        lengths = {frozenset(pair): rng.choice([40, 45.5, rng.randint(8, 900)]) for pair in pairs}
        names = rng.choice([list("ABCDEFG"), [f"n{i}" for i in range(7)]])[:size]
        text, names = written(rng, names, lengths)
        network = load(text)
        assert list(network.nodes) == names, text
        links = network.links.values()
        assert {frozenset(map(names.index, (k.a, k.b))): k.km for k in links} == lengths, text
        assert len(links) == len(lengths), text


@pytest.mark.parametrize(
    "text",
    [
        ",1,2,3\n1,0,40,45\n2,40,0,30\n3,45,30,0",
        "1 2 3\n1 0 40 45\n2 40 0 30\n3 45 30 0",
        "0 1 2 3\n1 0 40 45\n2 40 0 30\n3 45 30 0",
        ",1,2,3\n3,45,30,0\n1,0,40,45\n2,40,0,30",
        ",1,2,3\n1,,40,45\n2,,,30\n3",
        "| | 1 | 2 | 3 |\n|---|---|---|---|\n|1|0|40|45|\n|2|40|0|30|\n|3|45|30|0|",
    ],
)
def test_numbers_as_names(load, text):
    assert kms(load(text)) == {"1-2": 40, "1-3": 45, "2-3": 30}


@pytest.mark.parametrize(
    "text",
    [
        ",40,45\n,,30\n,,",
        "[[0, 40, 45], [40, 0, 30], [45, 30, null]]",
        "0;40,0;45\n40,0;0;30\n45;30;0",
    ],
)
def test_more_forms_without_names(load, text):
    assert kms(load(text)) == {"0-1": 40, "0-2": 45, "1-2": 30}


@pytest.mark.parametrize(
    ("units", "km"),
    [(",km,km,km", 1), ("-,(mi),(mi),(mi)", 1.609344), ("unit,[m],[m],[m]", 0.001), (",-,-,-", 1)],
)
def test_a_row_of_units_under_the_names(load, units, km):
    network = load(f",A,B,C\n{units}\nA,0,40,45\nB,40,0,30\nC,45,30,0")
    assert kms(network) == pytest.approx({"A-B": 40 * km, "A-C": 45 * km, "B-C": 30 * km})


def test_a_row_of_unlike_units_is_refused(load):
    with pytest.raises(InputError, match="line 2"):
        load(",A,B,C\n,km,mi,km\nA,0,40,45\nB,40,0,30\nC,45,30,0")


def test_a_few_numbered_links_are_an_edge_list(load):
    assert len(load("1;0\n2;1\n2;1\n2;0\n2;0\n0;1").nodes) == 3
    assert kms(load("0 1 10\n1 2 20\n2 0 30")) == {"0-1": 10, "1-2": 20, "2-0": 30}


def test_a_square_table_of_numbered_links_is_no_matrix(load):
    rows = "0,1,10,7\n1,2,20,7\n2,3,30,8\n3,0,40,9"
    lengths = {"0-1": 10, "1-2": 20, "2-3": 30, "3-0": 40}
    assert kms(load(f"from,to,km,srlg\n{rows}")) == lengths
    assert kms(load(rows, columns={"km": "3"})) == lengths


def test_small_lists_of_numbered_links_are_never_matrices(load):
    rng = random.Random(2)
    for _ in range(300):
        pairs = [sorted(rng.sample(range(4), 2)) for _ in range(rng.randint(1, 6))]
        rows = [[*pair, rng.choice([1, 2, 3, 40]), rng.choice("12d")] for pair in pairs]
        width = rng.randint(2, 4)
        rows[:0] = [["from", "to", "km", "srlg"]] * (width == 4 or rng.random() < 0.5)
        text = "\n".join(",".join(map(str, row[:width])) for row in rows)
        assert [[int(k.a), int(k.b)] for k in load(text).links.values()] == pairs, text


def test_the_corner_or_a_title_names_the_unit(load):
    assert load("km,A,B\nA,0,4\nB,4,0").warnings == ()
    assert kms(load("Distances (m)\n,A,B\nA,0,400\nB,400,0")) == {"A-B": 0.4}


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("0 40 0 45\n40 0 30 0\n0 30 0 25\n45 0 28 0", "2-3 (25 and 28 km)"),
        ("0 1 0\n1 0 1\n0 1 0", "no length"),
        ("0 4 9999\n4 0 3\n9999 3 0", "9999 is taken as a length"),
        ("0 4 5 6\n4 0 7 8\n5 7 0 9\n6 8 9 0", "every pair of nodes"),
    ],
)
def test_doubts_are_warnings(load, text, warning):
    assert any(warning in each for each in load(text).warnings)


@pytest.mark.parametrize(
    ("text", "error"),
    [
        (",A,B,C\nA,0,4,5\nBb,4,0,3\nC,5,3,0", "line 3: unknown node 'Bb'; did you mean 'B'"),
        (",A,B,C\nA,0,?,5\nB,?,0,3\nC,5,3,0", r"line 2: '\?' is not a length"),
        ("0 40 0 45\n40 0 30\n0 30 0 25\n45 0 25 0", "line 2: 3 values in a matrix of 4 nodes"),
        ("0," * 2000, "more than 1,000 columns"),
        (",A,B,C\nA,0,4,5\nB,4,0,3\nC,5,3,0\n,9,7,8", "line 5: unknown node ''"),
    ],
    ids=range(5),
)
def test_errors(load, text, error):
    with pytest.raises(InputError, match=error):
        load(text)


def test_a_files_name_can_show_it_to_be_traffic_unless_a_unit_is_stated(tmp_path):
    (path := tmp_path / "traffic_matrix.txt").write_text("0 4 5\n4 0 3\n5 3 0")
    with pytest.raises(InputError, match="traffic matrix"):
        load_network(path)
    assert len(load_network(path, columns={"km": {"unit": "km"}}).links) == 3


def test_full_width_digits(load):
    assert kms(load(",A,B,C\nA,０,４０,－\nB,４０,０,３０\nC,－,３０,０")) == {"A-B": 40, "B-C": 30}
