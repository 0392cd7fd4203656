"""This module gives the detector's alignments as rows, whether or not they pass its threshold."""

from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import asdict, dataclass, field, replace
from functools import cache
from pathlib import Path

from timechroma.copies import Copy
from timechroma.detector.reporting.rows import rounded
from timechroma.detector.search.align import Alignment
from timechroma.detector.search.measures.of_alignment import Measures
from timechroma.detector.search.pipeline import Search
from timechroma.detector.search.score import Classifier, default_classifier
from timechroma.detector.search.settings import SHORTEST_SECONDS, effort_named
from timechroma.detector.search.window import Window
from timechroma.detector.storage.database.store import Store
from timechroma.detector.storage.opening import searchable
from timechroma.detector.storage.searchable import Searchable
from timechroma.detector.tracks import search_tracks
from timechroma.testbed.systems.registry import Row


@dataclass(frozen=True)
class GuessingSearch(Search):
    """This search also keeps what scores too low for a row. Its rows are those of any other."""

    guesses: list[Copy] = field(default_factory=list)

    def measured(self, window: Window, songs: Searchable) -> list[tuple[Alignment, Measures]]:
        alignments = super().measured(window, songs)
        for alignment, measures in alignments:
            score = self.classifier().odds(measures, songs.points).score
            copy = replace(as_copy(alignment, window, songs), score=score)
            # The blocks overlap, and each answers for its own frames.
            middle = (alignment.start + alignment.stop) / 2
            is_in_block = window.in_block.start <= middle < window.in_block.stop
            is_long = copy.query_end - copy.query_start >= SHORTEST_SECONDS
            if score < self.threshold and is_in_block and is_long:
                self.guesses.append(copy)
        return alignments


def rows_and_guesses(
    queries: Sequence[str], library: Path, classifier: Sequence[str], effort: str
) -> Iterator[Row]:
    """Yield each query's rows, and then its guesses.

    `classifier` holds the path of a learned file, or is empty for the package's own.
    """
    learned = (
        cache(lambda: Classifier.read(Path(*classifier))) if classifier else default_classifier
    )
    with closing(Store(library)) as store:
        songs = searchable(store, 1)
        for query in queries:
            search = GuessingSearch(effort=effort_named(effort), classifier=learned)
            for copy in search_tracks(query, songs, search, sample_rate=None, track=None):
                yield rounded({"query": query, **asdict(copy)}) | {"guess": False}
            yield from ({"query": query, **asdict(copy), "guess": True} for copy in search.guesses)


def as_copy(alignment: Alignment, window: Window, songs: Searchable) -> Copy:
    """Turn an alignment into a copy whose score is the evidence."""
    line, settings, ends = alignment.line, songs.model.settings, (alignment.start, alignment.stop)
    frames = *(window.block.origin + end for end in ends), *sorted(map(line.song_frame, ends))
    start, end, song_start, song_end = (max(0, frame) * settings.frame_seconds for frame in frames)
    change = abs(line.tempo), 12 * line.shift / settings.pitches_per_octave
    song = songs.names[alignment.song]
    return Copy(
        song, start, end, song_start, song_end, *change, alignment.evidence, reversed=line.tempo < 0
    )
