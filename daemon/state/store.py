"""One SQLite file: a journal of every change, and a few documents such as the checkpoint."""

import fcntl
import json
import os
import sqlite3
import threading
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import Any

from gmplsd.daemon.state.pieces import json_pieces
from gmplsd.topology.errors import InputError

FORMAT_VERSION = 1
FILE_NAME = "gmplsd.sqlite"

_APPLICATION_ID = int.from_bytes(b"GMPL")
_PAGE_ROWS = 1_000
_SCHEMA = f"""
    PRAGMA application_id = {_APPLICATION_ID};
    PRAGMA user_version = {FORMAT_VERSION};
    CREATE TABLE journal (number INTEGER PRIMARY KEY, body BLOB NOT NULL);
    CREATE TABLE documents (name TEXT PRIMARY KEY, body BLOB NOT NULL);
"""


class StorageError(InputError):
    """The state folder cannot be used, or cannot take more."""


class Store:
    """Each write is on disk when it returns. Any thread may call.

    Without a folder it is a temporary file, so that a long journal never fills memory. Without a
    scenario it opens a folder that holds any.
    """

    def __init__(self, folder: Path | None, scenario: dict[str, Any] | None) -> None:
        self.durable = folder is not None
        self._name = "the temporary journal" if folder is None else str(folder / FILE_NAME)
        self._turn = threading.Lock()
        with ExitStack() as resources, self._reporting():
            if folder is not None:
                resources.callback(os.close, _lock(folder))
                if scenario is not None and not (folder / FILE_NAME).exists():
                    _create(folder / FILE_NAME, scenario)
            path = "" if folder is None else folder / FILE_NAME
            self._database = sqlite3.connect(path, check_same_thread=False)
            resources.callback(self._database.close)
            if folder is None:
                self._database.executescript(_SCHEMA)
            else:
                self._check_file()
                self._check_scenario(scenario)
                self._database.execute("PRAGMA synchronous = EXTRA")
            self._resources = resources.pop_all()

    def close(self) -> None:
        """Let another daemon have the folder."""
        with self._turn:
            self._resources.close()

    def append(self, change: dict[str, Any]) -> int:
        """Add a change to the journal, and return its number."""
        with self._transaction() as database:
            row = database.execute("INSERT INTO journal (body) VALUES (?)", [_pack(change)])
            return row.lastrowid or 0

    def retract(self, number: int) -> None:
        """Take back a change that could not be made."""
        with self._transaction() as database:
            database.execute("DELETE FROM journal WHERE number = ?", [number])

    def changes(self, after: int = 0) -> Iterator[tuple[int, dict[str, Any]]]:
        """The journal in order, with each change's number."""
        query = "SELECT number, body FROM journal WHERE number > ? ORDER BY number LIMIT ?"
        while True:
            with self._transaction() as database:
                rows = database.execute(query, [after, _PAGE_ROWS]).fetchall()
                page = [(number, _unpack(body)) for number, body in rows]
            if not page:
                return
            yield from page
            after = page[-1][0]

    def put(self, documents: dict[str, Any]) -> None:
        """Keep all of these JSON documents or none, in place of any with their names."""
        rows = [(name, _pack(document)) for name, document in documents.items()]
        with self._transaction() as database:
            database.executemany("REPLACE INTO documents VALUES (?, ?)", rows)

    def get(self, name: str) -> Any:
        """A document, or None."""
        with self._transaction() as database:
            row = database.execute("SELECT body FROM documents WHERE name = ?", [name]).fetchone()
            return row and _unpack(row[0])

    def reset(self, documents: dict[str, Any]) -> None:
        """Forget all but the scenario, and keep these documents instead."""
        rows = [(name, _pack(document)) for name, document in documents.items()]
        with self._transaction() as database:
            database.execute("DELETE FROM journal")
            database.execute("DELETE FROM documents WHERE name != 'scenario'")
            database.executemany("INSERT INTO documents VALUES (?, ?)", rows)

    def damaged(self, cause: object) -> StorageError:
        """The error for a file whose content makes no sense."""
        advice = "restore it from a copy, or give another --state folder"
        return StorageError(f"the file is damaged ({cause}); {advice}", self._name)

    def _check_file(self) -> None:
        application, version, integrity = (
            self._database.execute(f"PRAGMA {name}").fetchone()[0]
            for name in ("application_id", "user_version", "integrity_check(1)")
        )
        if application != _APPLICATION_ID:
            raise self.damaged("it does not hold a daemon's state")
        if version != FORMAT_VERSION:
            cause = f"its format is version {version}, and this gmplsd reads {FORMAT_VERSION}"
            raise StorageError(cause, self._name)
        if integrity != "ok":
            raise self.damaged(" ".join(integrity.split()))
        for (body,) in self._database.execute(
            "SELECT body FROM journal UNION ALL SELECT body FROM documents"
        ):
            zlib.decompress(body)

    def _check_scenario(self, scenario: dict[str, Any] | None) -> None:
        saved, given = self.get("scenario"), json.loads(json.dumps(scenario))
        if saved is None:
            raise self.damaged("it holds no scenario")
        if given is None:
            return
        # A later gmplsd may find more to warn of in the same network.
        for each in (saved, given):
            if isinstance(each.get("topology"), dict):
                each["topology"].pop("warnings", None)
        if differing := [key for key in saved | given if saved.get(key) != given.get(key)]:
            raise StorageError(
                f"it belongs to a different scenario (see {', '.join(differing)}); "
                "leave out SCENARIO to go on with that one, or give another --state folder",
                self._name,
            )

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        with self._turn, self._reporting(), self._database:
            yield self._database

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise StorageError(f"cannot use it: {error.strerror}", self._name) from error
        except sqlite3.Error as error:
            if getattr(error, "sqlite_errorcode", None) in _DAMAGE:
                raise self.damaged(error) from error
            raise StorageError(f"cannot write it: {error}", self._name) from error
        except (zlib.error, TypeError, UnicodeDecodeError) as error:
            raise self.damaged("a record fails its checksum") from error


_DAMAGE = (sqlite3.SQLITE_ERROR, sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)


def stored_scenario(folder: Path) -> dict[str, Any] | None:
    """The scenario that a state folder was made with, its network written out in full."""
    if not os.path.exists(folder / FILE_NAME):  # noqa: PTH110 (Path.exists raises if it is closed)
        return None
    with closing(Store(folder, None)) as store:
        scenario: dict[str, Any] = store.get("scenario")
    return scenario


def _lock(folder: Path) -> int:
    """Hold the folder. The kernel lets go when the process dies, however it dies."""
    folder.mkdir(parents=True, exist_ok=True)
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        os.close(descriptor)
        raise StorageError("another gmplsd is using this state folder", str(folder)) from None
    return descriptor


def _create(path: Path, scenario: dict[str, Any]) -> None:
    """Make the file under another name, so that one with the real name is always whole."""
    draft = path.with_suffix(".new")
    draft.unlink(missing_ok=True)
    database = sqlite3.connect(draft)
    try:
        database.executescript(f"PRAGMA journal_mode = OFF; {_SCHEMA}")
        database.execute("INSERT INTO documents VALUES ('scenario', ?)", [_pack(scenario)])
        database.commit()
        draft.rename(path)
    finally:
        database.close()
        draft.unlink(missing_ok=True)


def _pack(document: Any) -> bytes:
    """SQLite has no checksums of its own; zlib's tells a damaged record."""
    packer = zlib.compressobj(1)
    return b"".join([*map(packer.compress, json_pieces(document, depth=3)), packer.flush()])


def _unpack(body: bytes) -> Any:
    return json.loads(zlib.decompress(body))
