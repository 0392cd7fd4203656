"""A library's SQLite file: making and opening it, its transactions, and its errors."""

import os
import sqlite3
import struct
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import xxhash

from timechroma.common.files import PARTIAL_PREFIX, atomic
from timechroma.common.locks import locked
from timechroma.common.names import printable
from timechroma.detector.extraction.model import Model, default_model
from timechroma.errors import LibraryError

FORMAT_VERSION = 2
APPLICATION_ID = 0x54434852  # "TCHR"
DATABASE = "library.sqlite"
WAIT_SECONDS = 120
SCHEMA = f"""
PRAGMA application_id = {APPLICATION_ID};
PRAGMA user_version = {FORMAT_VERSION};
CREATE TABLE model (content BLOB NOT NULL, checksum INTEGER NOT NULL);
CREATE TABLE songs (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    path BLOB NOT NULL UNIQUE,
    digest BLOB NOT NULL UNIQUE,
    seconds REAL NOT NULL,
    points INTEGER NOT NULL,
    features_checksum INTEGER NOT NULL,
    checksum INTEGER NOT NULL
);
CREATE TABLE features (song INTEGER PRIMARY KEY, content BLOB NOT NULL);
"""
DAMAGE_SIGNS = (
    sqlite3.Error, ValueError, TypeError, KeyError, OverflowError, struct.error, MemoryError
)  # fmt: skip


class Database:
    """Safe to share between threads. Every failure is a LibraryError that names the library."""

    def __init__(self, folder: Path, *, create: bool = False) -> None:
        self.folder = folder
        self._lock = threading.RLock()
        with self._explained():
            if create and not (folder / DATABASE).exists():
                _create(folder)
            if not (folder / DATABASE).is_file():
                cause = "not a timechroma library" if folder.exists() else "no such library"
                raise self._error(cause)
            self._database = sqlite3.connect(
                f"{(folder / DATABASE).absolute().as_uri()}?mode=rw",
                uri=True,
                timeout=WAIT_SECONDS,
                isolation_level=None,
                check_same_thread=False,
            )
            try:
                self.model = self._read_model()
            except BaseException:
                self.close()
                raise

    def close(self) -> None:
        with self._lock:
            self._database.close()

    def version(self) -> object:
        """Differs after any change, by this process or another."""
        return self._rows("SELECT total_changes(), data_version FROM pragma_data_version")

    def _read_model(self) -> Model:
        self._rows("PRAGMA trusted_schema = OFF")
        if self._rows("PRAGMA application_id") != [(APPLICATION_ID,)]:
            raise self._error("damaged, or not a timechroma library")
        if (version := self._rows("PRAGMA user_version")[0][0]) not in (1, FORMAT_VERSION):
            raise self._error(
                f"written in format {version} by a newer timechroma; "
                f"this one reads up to format {FORMAT_VERSION}, so upgrade it"
            )
        # Views and triggers are code, which a library never holds.
        if self._rows("SELECT 1 FROM sqlite_master WHERE type NOT IN ('table', 'index')"):
            raise self._error("damaged (it holds views or triggers)")
        rows = self._rows("SELECT content, checksum FROM model")
        if len(rows) != 1 or checksum_of(rows[0][0]) != rows[0][1]:
            raise self._error("damaged (its model)")
        return Model.from_bytes(rows[0][0])

    def _rows(self, statement: str, *values: object) -> list[tuple]:
        with self._lock, self._explained():
            return self._database.execute(statement, values).fetchall()

    @contextmanager
    def transaction(self, kind: str = "IMMEDIATE") -> Iterator[None]:
        with self._lock, self._explained():
            if self._database.in_transaction:
                yield
                return
            self._rows(f"BEGIN {kind}")
            with self._database:  # commits, or rolls back
                yield

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise self._error(error.strerror or str(error)) from error
        except (
            sqlite3.OperationalError,
            sqlite3.ProgrammingError,
        ) as error:  # locked, full, closed
            if getattr(error, "sqlite_errorname", "") == "SQLITE_READONLY_ROLLBACK":
                raise self._error("a write was cut off; open it once with write access") from error
            raise self._error(printable(str(error))) from error
        except DAMAGE_SIGNS as error:
            raise self._error(f"damaged ({printable(str(error))})") from error

    def _error(self, cause: str) -> LibraryError:
        return LibraryError(f"{printable(self.folder)}: {cause}")


def _create(folder: Path) -> None:
    """Make a library where there is nothing, or an empty folder. It appears whole or not at all."""
    if not os.path.lexists(folder):
        try:
            with atomic(folder) as scratch:
                scratch.mkdir()
                _write_empty(scratch / DATABASE)
        except OSError:
            if not (folder / DATABASE).exists():  # else another process was first
                raise
    elif folder.is_dir():
        with locked(folder):
            if all(name.startswith(PARTIAL_PREFIX) for name in os.listdir(folder)):
                with atomic(folder / DATABASE) as scratch:
                    _write_empty(scratch)


def _write_empty(path: Path) -> None:
    content = default_model().to_bytes()
    with closing(sqlite3.connect(path)) as database, database:
        database.executescript(f"BEGIN; {SCHEMA}")
        database.execute("INSERT INTO model VALUES (?, ?)", (content, checksum_of(content)))


def checksum_of(content: bytes) -> int:
    return xxhash.xxh3_64_intdigest(content) >> 1  # SQLite's integers are signed
