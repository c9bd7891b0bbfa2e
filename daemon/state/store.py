"""One SQLite file: named JSON records, and a journal of every change that a user has made."""

import json
import os
import sqlite3
import threading
import zlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager, suppress
from hashlib import blake2b
from pathlib import Path
from typing import Any

from gmplsd.topology.errors import InputError
from gmplsd.topology.outputs import make_folder

FORMAT_VERSION = 2
FILE_NAME = "gmplsd.sqlite"

_APPLICATION_ID = int.from_bytes(b"GMPL")
_PAGE_ROWS = 1_000
_TABLES = [
    "CREATE TABLE documents (name TEXT PRIMARY KEY, body BLOB NOT NULL)",
    "CREATE TABLE journal (number INTEGER PRIMARY KEY, body BLOB NOT NULL)",
]
_CHECKSUM = "checksum"
_DAMAGE = (sqlite3.SQLITE_ERROR, sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)

Key = str | int
"""A record's name, or the number of a journal entry."""


class StorageError(InputError):
    """The state folder cannot be used, or cannot take more."""


class Store:
    """An open state folder. Each write is on disk when it returns. Any thread may call.

    SQLite has no checksums, so one record holds the sum of a digest of every other row. Without a
    folder it is a temporary file, so that a long journal never fills memory. A folder that is new
    gets `scenario`.
    """

    def __init__(self, folder: Path | None, scenario: dict[str, Any] | None) -> None:
        self.durable = folder is not None
        self.version = FORMAT_VERSION
        """The file's format version. The first write makes it the present one."""
        self.name = "the temporary journal" if folder is None else str(folder / FILE_NAME)
        self._mutex = threading.Lock()
        self._checksum = 0
        with ExitStack() as undo, self._reporting():
            if folder is not None and scenario is not None and not (folder / FILE_NAME).exists():
                _create(folder / FILE_NAME, scenario)
            path = "" if folder is None else folder / FILE_NAME
            self._database = sqlite3.connect(path, timeout=0, check_same_thread=False)
            undo.callback(self._database.close)
            if folder is None:
                self._database.executescript(";".join(_TABLES))
            else:
                self._lock()
                self._check()
            undo.pop_all()

    def close(self) -> None:
        """Let another daemon have the folder."""
        with self._mutex:
            self._database.close()

    def write(
        self, rows: Iterable[tuple[Key, bytes | None]], *, forget: tuple[str, ...] = ()
    ) -> None:
        """Keep all of these JSON texts or none; None deletes a row.

        First it can `forget` the `journal`, and all `documents` but the scenario.
        """
        with self._mutex:
            with self._reporting(), self._database as database:
                checksum = self._checksum
                for table in forget:
                    keys = database.execute(f"SELECT {_key_of(table)} FROM {table}").fetchall()
                    gone = (key for (key,) in keys if key not in ("scenario", _CHECKSUM))
                    checksum += sum(_put(database, key, None) for key in gone)
                for key, text in rows:
                    checksum += _put(database, key, text and zlib.compress(text, 1))
                _put(database, _CHECKSUM, _pack_checksum(checksum))
                if self.version != FORMAT_VERSION:
                    database.execute(f"PRAGMA user_version = {FORMAT_VERSION}")
            self._checksum, self.version = checksum, FORMAT_VERSION

    def get(self, name: str) -> Any:
        """A record's data, or None."""
        text = self.text(name)
        return None if text is None else json.loads(text)

    def text(self, name: str) -> bytes | None:
        """A record's JSON, or None."""
        rows = self._read("SELECT name, body FROM documents WHERE name = ?", name)
        return rows[0][1] if rows else None

    def records(self, prefix: str) -> Mapping[str, bytes]:
        """The text of each record whose name begins so. Each is read when it is looked up."""
        query = "SELECT name FROM documents WHERE instr(name, ?) = 1"
        with self._mutex, self._reporting():
            return _Texts(self, [name for (name,) in self._database.execute(query, [prefix])])

    def changes(self, after: int = 0) -> Iterator[tuple[int, dict[str, Any]]]:
        """The journal in order, with each change's number."""
        query = "SELECT number, body FROM journal WHERE number > ? ORDER BY number LIMIT ?"
        while page := self._read(query, after, _PAGE_ROWS):
            yield from ((number, json.loads(text)) for number, text in page)
            after = page[-1][0]

    def damaged(self, cause: object) -> StorageError:
        """The error for a file whose content makes no sense."""
        advice = "restore it from a copy, or give another --state folder"
        return StorageError(f"the file is damaged ({cause}); {advice}", self.name)

    def _read(self, query: str, *values: object) -> list[tuple[Any, bytes]]:
        with self._mutex, self._reporting():
            rows = self._database.execute(query, values)
            return [(key, zlib.decompress(body)) for key, body in rows]

    def _lock(self) -> None:
        """Hold the file until it is closed. The system lets go however the process dies."""
        self._database.executescript("""
            PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE; ROLLBACK;
            PRAGMA synchronous = EXTRA; PRAGMA journal_size_limit = 0;
        """)

    def _check(self) -> None:
        database = self._database
        application, self.version, integrity = (
            database.execute(f"PRAGMA {name}").fetchone()[0]
            for name in ("application_id", "user_version", "integrity_check(1)")
        )
        if application != _APPLICATION_ID:
            raise self.damaged("it does not hold a daemon's state")
        if not 1 <= self.version <= FORMAT_VERSION:
            cause = f"its format is version {self.version}; this gmplsd reads 1 to {FORMAT_VERSION}"
            raise StorageError(cause, self.name)
        if integrity != "ok":
            raise self.damaged(" ".join(integrity.split()))
        tables = database.execute("SELECT sql FROM sqlite_master WHERE sql NOTNULL ORDER BY sql")
        if [table for (table,) in tables] != _TABLES:
            raise self.damaged("its tables are not those of a daemon's state")
        entries, last = database.execute("SELECT count(*), max(number) FROM journal").fetchone()
        if entries != (last or 0):
            raise self.damaged("its journal has a gap")
        stored = None
        for key, body in database.execute(
            "SELECT * FROM documents UNION ALL SELECT * FROM journal"
        ):
            if key == _CHECKSUM:
                stored = body
            else:
                self._checksum += _digest(key, body)
            if self.version == 1:  # It has only zlib's checksum of each row.
                zlib.decompress(body)
        if stored != (None if self.version == 1 else _pack_checksum(self._checksum)):
            raise self.damaged("it fails its checksum")
        if self.get("scenario") is None:
            raise self.damaged("it holds no scenario")

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise StorageError(f"cannot use it: {error.strerror}", self.name) from error
        except sqlite3.Error as error:
            code = getattr(error, "sqlite_errorcode", sqlite3.SQLITE_CORRUPT) & 0xFF
            if code == sqlite3.SQLITE_BUSY:
                raise StorageError("another gmplsd is using this state folder", self.name) from None
            if code in _DAMAGE:
                raise self.damaged(error) from error
            raise StorageError(f"cannot write it: {error}", self.name) from error
        except (zlib.error, TypeError, UnicodeDecodeError) as error:
            raise self.damaged("a record fails its checksum") from error


class _Texts(Mapping[str, bytes]):
    """Some records of a store. It keeps no text, since that of a large network is 100 MB."""

    def __init__(self, store: Store, names: Iterable[str]) -> None:
        self._store = store
        self._names = dict.fromkeys(names)

    def __getitem__(self, name: str) -> bytes:
        if name not in self._names or (text := self._store.text(name)) is None:
            raise KeyError(name)
        return text

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)


def stored_scenario(folder: Path) -> dict[str, Any] | None:
    """The scenario that a state folder was made with, its network written out in full."""
    if not os.path.exists(folder / FILE_NAME):  # noqa: PTH110 (Path.exists raises if it is closed)
        return None
    with closing(Store(folder, None)) as store:
        scenario: dict[str, Any] = store.get("scenario")
    return scenario


def _create(path: Path, scenario: dict[str, Any]) -> None:
    """Make the file under another name, so that one with the real name is always whole."""
    make_folder(path.parent)
    with suppress(FileNotFoundError):
        path.stat()  # It raises if links form a loop.
    path = Path(os.path.realpath(path))
    draft = path.with_suffix(f".{os.getpid()}.new")
    draft.unlink(missing_ok=True)
    try:
        with closing(sqlite3.connect(draft)) as database, database:
            pragmas = "journal_mode = OFF", f"application_id = {_APPLICATION_ID}"
            for pragma in (*pragmas, f"user_version = {FORMAT_VERSION}"):
                database.execute(f"PRAGMA {pragma}")
            database.executescript(";".join(_TABLES))
            checksum = _put(database, "scenario", zlib.compress(json.dumps(scenario).encode(), 1))
            _put(database, _CHECKSUM, _pack_checksum(checksum))
        with suppress(OSError):  # Unlike a rename, it cannot replace a rival daemon's file.
            path.hardlink_to(draft)
        if not path.exists():
            draft.rename(path)
    finally:
        draft.unlink(missing_ok=True)


def _put(database: sqlite3.Connection, key: Key, body: bytes | None) -> int:
    """Write or delete a row, and return what that adds to the checksum."""
    table = "journal" if isinstance(key, int) else "documents"
    row = f"FROM {table} WHERE {_key_of(table)} = ?"
    old = sum(_digest(key, body) for (body,) in database.execute(f"SELECT body {row}", [key]))
    if body is None:
        database.execute(f"DELETE {row}", [key])
        return -old
    database.execute(f"REPLACE INTO {table} VALUES (?, ?)", [key, body])
    return _digest(key, body) - old


def _key_of(table: str) -> str:
    return "number" if table == "journal" else "name"


def _digest(key: Key, body: bytes) -> int:
    return int.from_bytes(blake2b(f"{key!r}".encode() + body, digest_size=8).digest())


def _pack_checksum(checksum: int) -> bytes:
    return (checksum % 2**64).to_bytes(8)
