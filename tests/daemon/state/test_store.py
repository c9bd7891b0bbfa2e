"""A state folder that cannot be used gets a clear error, and is left as it was."""

import json
import shutil
import sqlite3
from contextlib import closing
from random import Random

import pytest

from gmplsd.daemon.state.store import FILE_NAME, StorageError, Store
from gmplsd.topology.errors import InputError
from tests.support import ROOT

SCENARIO = {"seed": 1, "topology": "a"}


@pytest.fixture
def file(tmp_path):
    with closing(Store(tmp_path, SCENARIO)) as store:
        for number in (1, 2, 3):
            text = json.dumps({"event": f"change {number}" * 50}).encode()
            store.write({number: text, f"[{number}]": text, "[0]": text}.items())
    return tmp_path / FILE_NAME


def assert_refused(file, cause):
    before = file.read_bytes()
    with pytest.raises(StorageError, match=cause) as caught:
        Store(file.parent, SCENARIO)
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


def test_a_newer_format(file):
    execute(file, "PRAGMA user_version = 3")
    assert_refused(file, "version 3")


@pytest.mark.parametrize(
    "statement",
    [
        "DELETE FROM journal WHERE number = 3",
        "DELETE FROM documents WHERE name = '[2]'",
        "DELETE FROM documents WHERE name = 'checksum'",
        "UPDATE journal SET number = 7 WHERE number = 3",
        "UPDATE documents SET body = (SELECT body FROM journal) WHERE name = '[0]'",
        "PRAGMA user_version = 1",
    ],
)
def test_whole_rows_that_are_missing_or_out_of_place(file, statement):
    execute(file, statement)
    assert_refused(file, "damaged")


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


@pytest.mark.parametrize("link", ["state", f"state/{FILE_NAME}"])
def test_a_symbolic_link_is_written_through_and_a_loop_is_named(tmp_path, link):
    (path := tmp_path / link).parent.mkdir(exist_ok=True)
    path.symlink_to(path)
    with pytest.raises(InputError, match="symbolic links"):
        Store(tmp_path / "state", SCENARIO)
    path.unlink()
    path.symlink_to(tmp_path / "elsewhere")
    Store(tmp_path / "state", SCENARIO).close()
    assert path.is_symlink()
    assert (tmp_path / "elsewhere").exists()


def test_a_file_in_place_of_the_folder(file):
    with pytest.raises(InputError, match="File exists"):
        Store(file, SCENARIO)


def contents(folder):
    with closing(Store(folder, None)) as store:
        names = "scenario", "clock", "layout", "checkpoint"
        return list(store.changes()), dict(store.records("[")), [store.get(name) for name in names]


@pytest.mark.parametrize("version", [1, 2])
def test_a_flipped_bit_is_noticed_or_harmless(file, version):
    if version == 1:
        shutil.copy(ROOT / "tests/released/f75dfc5/state-young" / FILE_NAME, file)
    data, whole, random, noticed = file.read_bytes(), contents(file.parent), Random(1), 0
    used = [place for place, byte in enumerate(data) if byte and place >= 4096]
    schema = [place for place in range(4096) if data[place] or place < 120]
    for place in schema + random.sample(used, 200):
        flipped = data[place] ^ 1 << random.randrange(8)
        file.write_bytes(data[:place] + bytes([flipped]) + data[place + 1 :])
        try:
            assert contents(file.parent) == whole, place
        except StorageError:
            noticed += 1
    assert noticed > 400
