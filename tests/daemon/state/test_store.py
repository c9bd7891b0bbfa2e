"""A state folder that cannot be used gets a clear error, and is left as it was."""

import json
import sqlite3
from contextlib import closing

import pytest

from gmplsd.daemon.http.pieces import json_pieces
from gmplsd.daemon.state.store import FILE_NAME, StorageError, Store

SCENARIO = {"seed": 1, "topology": "a"}


@pytest.fixture
def file(tmp_path):
    with closing(Store(tmp_path, SCENARIO)) as store:
        for number in range(3):
            store.append({"event": f"change {number}" * 50})
    return tmp_path / FILE_NAME


def assert_refused(file, cause, scenario=SCENARIO):
    before = file.read_bytes()
    with pytest.raises(StorageError, match=cause) as caught:
        Store(file.parent, scenario)
    assert str(file.parent) in str(caught.value)
    assert [each.read_bytes() for each in file.parent.iterdir()] == [before]


def execute(file, statement):
    with closing(sqlite3.connect(file)) as database, database:
        database.execute(statement)


def test_a_second_daemon_waits_its_turn(file):
    with closing(Store(file.parent, SCENARIO)):
        assert_refused(file, "another gmplsd")
    with closing(Store(file.parent, SCENARIO)) as store:
        assert [number for number, _ in store.changes(after=1)] == [2, 3]


def test_a_different_scenario(file):
    assert_refused(file, r"different scenario \(see seed\)", SCENARIO | {"seed": 2})


def test_a_newer_format(file):
    execute(file, "PRAGMA user_version = 2")
    assert_refused(file, "version 2")


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: b"no database" * 100,
        lambda data: data[: len(data) // 2],
        lambda data: data[:4096] + bytes(len(data) - 4096),
        lambda data: data[:8180] + bytes([data[8180] ^ 1]) + data[8181:],
    ],
    ids=["empty", "text", "truncated", "zeroed", "one bit"],
)
def test_a_damaged_file(file, damage):
    file.write_bytes(damage(file.read_bytes()))
    assert_refused(file, "damaged")


def test_a_file_in_place_of_the_folder(file):
    with pytest.raises(StorageError, match="cannot use it"):
        Store(file, SCENARIO)


@pytest.mark.parametrize("depth", range(4))
def test_json_in_pieces_is_the_same_text(depth):
    document = {'"é"': {"empty": {}, "deep": {"list": [1.5, None, {}]}}, 7: "", "none": {}}
    assert b"".join(json_pieces(document, depth)).decode() == json.dumps(document)
