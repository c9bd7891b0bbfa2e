"""A damaged file of any format gives a sound network or an InputError, and nothing else."""

import json
import math
import random
import re
from contextlib import suppress

import pytest

from gmplsd.topology.errors import InputError
from gmplsd.topology.geography import is_on_earth
from tests.topology.formats import test_readers as readers
from tests.topology.formats.samples import DATA, GNPY_SHEETS, unzipped, xls, xlsx, zipped
from tests.topology.formats.test_maps import SAME

SAMPLES = {
    **{path.name: path.read_bytes() for path in sorted(DATA.iterdir())},
    **readers.WRITTEN,
    **SAME,
    "GNPy": readers.GNPY,
    "SNDlib": readers.SNDLIB,
    "Net2Plan": readers.NET2PLAN,
    "older Net2Plan": readers.OLD_NET2PLAN,
    "LEMON": readers.LEMON,
    "table": "id;from;to;km;srlg;mttf;FIT/km;avail\nw;A;B;1,5;d;5y\nx;B;C;2;d e;;9\ny;C;A;3;;;;0,9",
    "edge list": "2\n1\nA B {'km': 1}\nB C 2",
    "JSON matrix": "[[0, 4, 5], [4, 0, 3], [5, 3, 0]]",
    "GNPy .xlsx": xlsx(GNPY_SHEETS),
    "GNPy .xls": xls(GNPY_SHEETS),
}
SCRAPS = [
    "", '"', "[", "]", "{}", "[]", "null", "-1", "1e999", "1e-320", "1e300", "\n", " ", "<", ",",
    "nan", "(", "0", "²", "true", "\t", "#", "%", "9" * 400,
]  # fmt: skip
VALUES = [None, [], {}, "", "x", 0, -1, 1e308, math.nan, math.inf, True, [[]], [None], {"id": []}]
TOKEN = re.compile(rb"[\w.]+")


def with_bytes_changed(rng, data):
    start = rng.randrange(len(data) + 1)
    match rng.randrange(5):
        case 0:
            return data[:start] + rng.choice(SCRAPS).encode() + data[start + rng.randrange(12) :]
        case 1:
            return data[:start] + rng.randbytes(1) + data[start + 1 :]
        case 2:
            lines = data.split(b"\n")
            lines[rng.randrange(len(lines))] = rng.choice([b"", *lines])
            return b"\n".join(lines)
    words = list(TOKEN.finditer(data))
    if not words:
        return data
    word, other = rng.choice(words), rng.choice([rng.choice(SCRAPS).encode(), rng.choice(words)[0]])
    return data[: word.start()] + other + data[word.end() :]


def with_value_changed(rng, value):
    if not value or not isinstance(value, dict | list) or rng.random() < 0.1:
        return rng.choice(VALUES)
    key = rng.choice(list(value) if isinstance(value, dict) else range(len(value)))
    value[key] = with_value_changed(rng, value[key])
    return value


def mutated(rng, data):
    """Most changes to an archive or to JSON are made inside it, to get past its outer checks."""
    if data.startswith(b"PK") and rng.random() < 0.8:
        members = unzipped(data)
        name = rng.choice([name for name in members if not name.startswith(("docProps", "xl/th"))])
        return zipped(members | {name: with_bytes_changed(rng, members[name])})
    if data.startswith((b"{", b"[")) and rng.random() < 0.7:
        return json.dumps(with_value_changed(rng, json.loads(data))).encode()
    for _ in range(rng.randint(1, 3)):
        data = with_bytes_changed(rng, data)
    return data


@pytest.mark.parametrize("seeds", [range(40), pytest.param(range(40, 400), marks=pytest.mark.slow)])
@pytest.mark.parametrize("sample", SAMPLES)
def test_only_input_errors(load, sample, seeds):
    data = SAMPLES[sample]
    for seed in seeds:
        with suppress(InputError):
            rng = random.Random(f"{sample} {seed}")
            network = load(mutated(rng, data if isinstance(data, bytes) else data.encode()))
            for link in network.links.values():
                assert link.a != link.b, seed
                assert 0 < link.km < math.inf, seed
                assert all(time is None or time > 0 for time in (link.mttf, link.mttr)), seed
                assert all(map(is_on_earth, link.waypoints)), seed
