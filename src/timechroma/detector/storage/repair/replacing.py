"""Replace a damaged library by what is intact in it. A kill leaves the old one or the new one."""

import logging
import os
import shutil
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from itertools import count
from pathlib import Path

from timechroma.common.files import atomic
from timechroma.common.locks import locked
from timechroma.common.names import printable
from timechroma.detector.storage.database.connection import (
    DATABASE,
    DamageError,
    connect,
    explained,
    library_error,
)
from timechroma.detector.storage.database.store import Store
from timechroma.detector.storage.index.index_files import MAX_SEGMENT_POINTS, is_damaged
from timechroma.detector.storage.repair.pages import Pages
from timechroma.detector.storage.repair.salvage import Salvage
from timechroma.detector.storage.repair.upkeep import Problem

log = logging.getLogger(__name__)


def repair(folder: Path) -> list[Problem]:
    """Repair a library, and return what was mended or lost. An intact library stays as it is."""
    with explained(folder):
        repairs = []
        if not _is_intact(folder):
            with locked(folder):
                # Another process may have been first.
                repairs = [] if _is_intact(folder) else _rebuild(folder)
        with closing(Store(folder)) as store, locked(folder):
            for path in (folder / name for name in MAX_SEGMENT_POINTS):
                if is_damaged(path, store):
                    path.unlink()
                    repairs.append(Problem(str(path), "repaired", "it was built anew"))
        return repairs


def _is_intact(folder: Path) -> bool:
    try:
        with closing(Store(folder)) as store:
            return not store.faults() and all(
                map(store.is_intact, store.song_table()[:, 0].tolist())
            )
    except DamageError:
        return False


def _rebuild(folder: Path) -> list[Problem]:
    """Replace the database by what can be salvaged, and keep the damaged file beside it."""
    path = folder / DATABASE
    names = (folder / f"damaged-{number}.sqlite" for number in count(1))
    backup = next(name for name in names if not os.path.lexists(name))
    # The file stays open to the end, because closing it would free SQLite's lock too.
    with path.open("rb") as file, _without_writers(folder), atomic(path) as scratch:
        salvage = Salvage(Pages(file.fileno()))
        if salvage.is_foreign:
            raise library_error(folder, "not a timechroma library")
        saved = salvage.write(scratch)
        shutil.copymode(path, scratch)
        try:
            os.link(path, backup)
        except OSError:  # FAT has no links.
            with atomic(backup) as partial, partial.open("wb") as copy:
                shutil.copyfileobj(file, copy)
    detail = f"kept {saved.song_count} songs; the damaged file is now {backup.name}"
    return [
        Problem(str(path), "repaired", detail),
        *(Problem(song, "lost", "add it again") for song in saved.lost),
        *_unnamed_losses(path, saved.max_unnamed),
        *(Problem(song, "untagged", "its tags are lost; add it again") for song in saved.lost_tags),
        *(
            Problem(song, "untagged", "its catalogue entry is lost; tag it again")
            for song in saved.lost_entries
        ),
        *(
            Problem(song, "untagged", "any catalogue entry that it had is lost; tag it again")
            for song in saved.maybe_lost_entries
        ),
    ]


def _unnamed_losses(database: Path, max_count: int | None) -> list[Problem]:
    """Report the songs that left no trace. It is a warning too, since one row hides their count."""
    if max_count == 0:
        return []
    detail = (
        f"cut short or damaged, so {f'up to {max_count}' if max_count else 'any number of'} "
        "more songs are lost together with their names; add all your music again"
    )
    log.warning("%s: %s", printable(database), detail)
    return [Problem(str(database), "lost", detail)]


@contextmanager
def _without_writers(folder: Path) -> Iterator[None]:
    """Hold SQLite's write lock, if the file still allows that."""
    with closing(connect(folder)) as database:
        # A file that is too damaged for this is too damaged for any writer.
        with suppress(DamageError), explained(folder):
            database.execute("BEGIN IMMEDIATE")
        yield
