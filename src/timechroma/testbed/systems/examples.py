"""An example is an alignment that the search finds in a training query.

No earlier step depends on the classifier, so the examples need no earlier training.
"""

from collections.abc import Iterable, Iterator, Mapping

import numpy as np
import pandas as pd
from numpy.random import Generator

from timechroma.common.seeds import generator
from timechroma.copies import Copy
from timechroma.corpus.performances import number_of, piece_of
from timechroma.corpus.songs import Song
from timechroma.detector.extraction.features import Features, split
from timechroma.detector.extraction.model import Model
from timechroma.detector.search.pipeline import Search, windows
from timechroma.detector.search.settings import PLAIN
from timechroma.detector.storage.memory import in_memory
from timechroma.detector.storage.searchable import Searchable
from timechroma.scoring.truth import NUMBERS
from timechroma.testbed.sets.queries import NamedQuery
from timechroma.testbed.sets.relations import has_only_notes
from timechroma.testbed.sets.training.queries import ABSENT, DISTURBED, SPARED
from timechroma.testbed.systems.alignments import as_copy

# These shares of each form of query have their main song hidden from the search. A disturbance
# hides what tells a look-alike from a copy, and copies must then be the commoner.
ABSENT_SHARES = {ABSENT: 1, SPARED: 0.45, DISTURBED: 0.2}
FORMAT_1_SHARE = 0.1  # This share of the other queries meets songs without peaks, as in format 1.
# A real song's absent passage is also sought in the rest of that song, beyond this gap.
REPEATS, GAP_SECONDS = Search(effort=PLAIN._replace(scanned_points=np.inf)), 1


def examples(
    queries: Iterable[NamedQuery],
    songs: Mapping[str, Song],
    stored: Mapping[str, Features],
    model: Model,
) -> pd.DataFrame:
    """Return the `alignments` of each query of these `songs`, while some songs are hidden."""
    without_peaks = {name: song._replace(stored_peaks=None) for name, song in stored.items()}
    libraries = [in_memory(features, model) for features in (stored, without_peaks)]
    found: list[dict] = []
    for name, audio, truth in queries:
        if played := songs.get(truth[0].song):
            random, form = generator(0, "example", name), name.partition("@")[0]
            library = libraries[random.random() < FORMAT_1_SHARE and form != ABSENT]
            is_absent = random.random() < ABSENT_SHARES[form]
            left_out = _hidden(played, songs, random, is_absent=is_absent)
            hidden = {n: np.inf for n, song_id in library.names.items() if song_id in left_out}
            found += alignments(name, audio, library, Search(hidden=hidden))
            if form == ABSENT and not has_only_notes(played):
                rest = _without(stored[played.id], truth[0], model)
                if len(rest.places):
                    found += alignments(name, audio, in_memory({played.id: rest}, model), REPEATS)
    return pd.DataFrame(found)


def alignments(name: str, audio: np.ndarray, library: Searchable, search: Search) -> Iterator[dict]:
    """Yield each alignment in mono audio at the model's rate, shape (samples,).

    It has the `query`, the `library_points` and the `song`, then a row's other columns with the
    prefix row_, and then the measures.
    """
    for window in windows([audio], library.model):
        for alignment, measures in search.measured(window, library):
            copy = vars(as_copy(alignment, window, library))
            yield {
                "query": name,
                "library_points": library.points,
                "song": copy["song"],
                **{f"row_{column}": copy[column] for column in (*NUMBERS, "reversed")},
                **{measure: float(value) for measure, value in measures.items()},
            }


def _without(song: Features, passage: Copy, model: Model) -> Features:
    """Return a song without the passage that plays, so that only its repeats can be found."""

    def is_outside(places: np.ndarray) -> np.ndarray:
        """Both arrays have shape (places,)."""
        seconds = split(places)[0] * model.settings.frame_seconds
        return np.maximum(passage.song_start - seconds, seconds - passage.song_end) > GAP_SECONDS

    places, codes, levels = (column[is_outside(song.places)] for column in song[:3])
    return Features(places, codes, levels, song.seconds, song.peaks[is_outside(song.peaks)])


def _hidden(
    played: Song, songs: Mapping[str, Song], random: Generator, *, is_absent: bool
) -> set[str]:
    """Return the ids of the songs to hide from the search for one query.

    The search meets one performance of a piece, and all tracks of a family but the absent one.
    """
    family = [song.id for song in songs.values() if piece_of(song) == piece_of(played)]
    others = [song for song in family if song != played.id]
    if number_of(played) is None or not others:
        return {played.id} if is_absent else set()
    return set(family) - {str(random.choice(others)) if is_absent else played.id}
