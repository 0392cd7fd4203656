"""Create and open a library's SQLite file, run its transactions, and explain its errors."""

import os
import sqlite3
import struct
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, closing, contextmanager, suppress
from pathlib import Path

import xxhash

from timechroma.common.files import PARTIAL_PREFIX, atomic
from timechroma.common.locks import lacks_record_locks, locked
from timechroma.common.names import printable
from timechroma.detector.extraction.model import Model, default_model
from timechroma.errors import LibraryError

FORMAT_VERSION = 2
APPLICATION_ID = 0x54434852  # The bytes spell "TCHR".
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
DAMAGE_ERRORS = (
    sqlite3.Error, ValueError, TypeError, KeyError, OverflowError, struct.error, MemoryError
)  # fmt: skip
# These errors of SQLite are no fault of the file's content.
ENVIRONMENT_ERRORS = tuple(
    f"SQLITE_{name}" for name in ("BUSY", "LOCKED", "FULL", "IOERR", "READONLY", "CANTOPEN", "PERM")
)
REPAIR = "timechroma check --repair saves what is sound"


class DamageError(LibraryError):
    """The library has damage of the kind that a repair mends."""


class Database:
    """Connect to a library's SQLite file. Threads may share the connection.

    Every failure is a LibraryError that names the library.
    """

    def __init__(self, folder: Path, *, create: bool = False) -> None:
        self.folder = folder
        self._lock = threading.RLock()
        with self._explained():
            if (create or folder.is_dir()) and lacks_record_locks(folder, "*.index"):
                raise self._error(
                    "its file system has no locks, which a library needs; keep it on another disk"
                )
            if create and not (folder / DATABASE).exists():
                _create(folder)
            if not (folder / DATABASE).is_file():
                cause = "not a timechroma library" if folder.exists() else "no such library"
                raise self._error(cause)
            self._open()

    def _open(self) -> None:
        self._file_id: tuple[int, int] | None = _file_identity(self.folder / DATABASE)
        self._database = connect(self.folder)
        try:
            self.model = self._read_model()
        except BaseException:
            self.close()
            self._file_id = None
            raise

    def _follow_replacement(self) -> None:
        """Open the database again if a repair has put a new file in its place.

        SQLite would go on reading the old one, and take the new one's journal for its own.
        """
        if not self._file_id or not self._database.in_transaction:
            with suppress(FileNotFoundError):
                if _file_identity(self.folder / DATABASE) != self._file_id:
                    self.close()
                    self._open()

    def close(self) -> None:
        with self._lock:
            self._database.close()

    def version(self) -> tuple:
        """Return a value that differs after any change to the library.

        That includes changes by other processes, and files that are copied in.
        """
        files = []
        for path in (self.folder / DATABASE, *sorted(self.folder.glob("*.index"))):
            with suppress(OSError):
                files.append(((status := path.stat()).st_size, status.st_ctime_ns))
        changes = self._execute("SELECT total_changes(), data_version FROM pragma_data_version")
        return *changes, *files

    def _read_model(self) -> Model:
        """Check that this release can read the file, and return the library's model."""
        self._execute("PRAGMA trusted_schema = OFF")
        if self._execute("PRAGMA application_id") != [(APPLICATION_ID,)]:
            raise self._damage("or not a timechroma library")
        if (version := self._execute("PRAGMA user_version")[0][0]) < 1:
            raise self._damage("its header")
        if version > FORMAT_VERSION:
            raise self._error(
                f"written in format {version} by a newer timechroma; "
                f"this one reads up to format {FORMAT_VERSION}, so upgrade it"
            )
        # Views and triggers are code, which a library never holds.
        if self._execute("SELECT 1 FROM sqlite_master WHERE type NOT IN ('table', 'index')"):
            raise self._damage("it holds views or triggers")
        rows = self._execute("SELECT content, checksum FROM model")
        if len(rows) != 1 or checksum_of(rows[0][0]) != rows[0][1]:
            raise self._damage("its model")
        return Model.from_bytes(rows[0][0])

    def _execute(self, statement: str, *values: object) -> list[tuple]:
        """Run an SQL statement, and return its rows."""
        with self._lock, self._explained():
            self._follow_replacement()
            return self._database.execute(statement, values).fetchall()

    @contextmanager
    def transaction(self, kind: str = "IMMEDIATE") -> Iterator[None]:
        """Run a block in one transaction. A nested block joins the outer one."""
        with self._lock, self._explained():
            if self._database.in_transaction:
                yield
                return
            self._execute(f"BEGIN {kind}")
            with self._database:  # This commits, or rolls back.
                yield

    def _explained(self) -> AbstractContextManager[None]:
        return explained(self.folder)

    def _error(self, cause: str) -> LibraryError:
        return library_error(self.folder, cause)

    def _damage(self, part: str) -> DamageError:
        return _damage(self.folder, part)


def _file_identity(path: Path) -> tuple[int, int]:
    status = path.stat()
    return status.st_dev, status.st_ino


def connect(folder: Path) -> sqlite3.Connection:
    return sqlite3.connect(
        f"{(folder / DATABASE).absolute().as_uri()}?mode=rw",
        uri=True,
        timeout=WAIT_SECONDS,
        isolation_level=None,
        check_same_thread=False,
    )


@contextmanager
def explained(folder: Path) -> Iterator[None]:
    """Turn a failure into a LibraryError, or into a DamageError if the content is at fault."""
    try:
        yield
    except OSError as error:
        raise library_error(folder, error.strerror or str(error)) from error
    except DAMAGE_ERRORS as error:
        name, cause = getattr(error, "sqlite_errorname", ""), printable(str(error))
        if name == "SQLITE_READONLY_ROLLBACK":
            cause = "a write was cut off; open it once with write access"
        elif name == "SQLITE_READONLY_DBMOVED":
            cause = "it was replaced while in use; try again"
        if name.startswith(ENVIRONMENT_ERRORS) or isinstance(error, sqlite3.ProgrammingError):
            raise library_error(folder, cause) from error
        raise _damage(folder, cause) from error


def library_error(folder: Path, cause: str) -> LibraryError:
    return LibraryError(f"{printable(folder)}: {cause}")


def _damage(folder: Path, part: str) -> DamageError:
    return DamageError(f"{printable(folder)}: damaged ({part}); {REPAIR}")


def _create(folder: Path) -> None:
    """Make a library where there is nothing, or an empty folder. It appears whole or not at all."""
    if not os.path.lexists(folder):
        try:
            with atomic(folder) as scratch:
                scratch.mkdir()
                write_empty(scratch / DATABASE)
        except OSError:
            if not (folder / DATABASE).exists():  # If it exists, another process was first.
                raise
    elif folder.is_dir():
        with locked(folder):
            if all(name.startswith(PARTIAL_PREFIX) for name in os.listdir(folder)):
                with atomic(folder / DATABASE) as scratch:
                    write_empty(scratch)


def write_empty(path: Path, model: bytes | None = None) -> None:
    """Write a database without songs, with this model or else the default one."""
    content = model or default_model().to_bytes()
    with closing(sqlite3.connect(path)) as database, database:
        database.executescript(f"BEGIN; {SCHEMA}")
        database.execute("INSERT INTO model VALUES (?, ?)", (content, checksum_of(content)))


def checksum_of(content: bytes) -> int:
    return xxhash.xxh3_64_intdigest(content) >> 1  # SQLite's integers are signed.
