"""The large libraries hold the evaluation's songs, and distractors up to some number of hours."""

import shutil
import tempfile
from collections.abc import Iterable
from contextlib import closing
from pathlib import Path

import pandas as pd

from benchmarks.distractors import DistractorMaker, fill, likeness
from benchmarks.timing import measure_command, megabytes
from timechroma.corpus.songs import Song
from timechroma.detector.extraction.features import Features
from timechroma.detector.extraction.model import default_model
from timechroma.detector.storage.database.store import Store
from timechroma.testbed.sets.roles import Roles, part_of


def distractor_maker(database: Path, songs: Roles) -> DistractorMaker:
    """Return the maker of distractors. They come from the development set; queries never do."""
    development = part_of(songs, "development")
    return DistractorMaker(
        _stored(database, development.indexed + development.absent), default_model()
    )


def distractor_table(database: Path, songs: Roles) -> pd.DataFrame:
    """Compare distractors with real songs, as the test set's queries meet them in the index."""
    queries = _stored(database, part_of(songs, "test").indexed)
    rows = likeness(distractor_maker(database, songs), queries, default_model())
    return pd.DataFrame(rows, columns=["measure", "real", "made"])


def build(
    real: Path, library: Path, maker: DistractorMaker, hours: float, threads: int
) -> dict[str, float]:
    """Fill a copy of the real library, and measure the building of its index."""
    library.mkdir(parents=True, exist_ok=True)
    if not (library / "library.sqlite").exists():
        shutil.copy(real / "library.sqlite", library)
    fill(library, maker, hours, threads)
    for index in library.glob("*.index"):
        index.unlink()
    with tempfile.TemporaryDirectory() as empty_folder:
        built = measure_command("add", library, empty_folder, "--threads", threads)
    with closing(Store(library)) as store:
        songs = len(store.song_table())
    return {
        "hours": hours,
        "songs": songs,
        "disk_megabytes_per_hour": megabytes(library) / hours,
        "index_core_seconds_per_hour": built["cpu_seconds"] / hours,
        "index_megabytes": built["peak_own_megabytes"],
    }


def _stored(database: Path, songs: Iterable[Song]) -> list[Features]:
    ids = {song.id for song in songs}
    with closing(Store(database)) as store:
        return [
            features
            for entry in store.entries()
            if entry.path in ids and (features := store.features(entry))
        ]
