"""The alignments that the search finds in the training queries, labelled by their truth.

No step before the classifier depends on it, so the examples need no earlier training.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache

import numpy as np
import pandas as pd

from timechroma.common.seeds import generator
from timechroma.copies import Copy
from timechroma.corpus.performances import PERFORMANCES, number_of, piece_of
from timechroma.corpus.songs import Song
from timechroma.detector.extraction.features import Features
from timechroma.detector.extraction.model import Model
from timechroma.detector.search.align import Alignment
from timechroma.detector.search.pipeline import Search, windows
from timechroma.detector.storage.memory import in_memory
from timechroma.detector.storage.searchable import Searchable
from timechroma.detector.training.classifier import LABELS
from timechroma.experiments.evaluation.field_scores import about_false_row

ABSENT_SHARE = 0.3  # of the queries, whose main song is hidden from the search
FORMAT_1_SHARE = 0.1  # of them, which meet songs that have no peaks
STEM_SHARE = 0.22  # of them, which also meet songs with more parts; twice that if two songs play
AUDIBLE_COSINE = 0.55
SUSPECT_EVIDENCE = 9  # a related song with more is tested for a shared sample


def examples(
    queries: Iterable[tuple[str, np.ndarray, list[Copy]]],
    songs: Mapping[str, Song],
    stored: Mapping[str, Features],
    model: Model,
) -> pd.DataFrame:
    """A line for each alignment: the columns of `classifier.LABELS`, and its measures."""
    numbers, lines = range(PERFORMANCES["development"]), list[dict]()

    @cache
    def library_with(number: int, has_peaks: bool) -> Searchable:
        """It holds one performance of each piece."""
        kept = {
            name: song if has_peaks else song._replace(own_peaks=None)
            for name, song in stored.items()
            if number_of(songs[name]) in (None, number)
        }
        return in_memory(kept, model)

    for name, audio, truth in queries:
        random, played = generator(0, "example", name), number_of(songs[truth[0].song])
        number = int(random.choice([other for other in numbers if other != played]))
        # Were other performances commoner than copies, all MIDI music would be taken for one.
        number = played if played is not None and random.random() < 0.5 else number
        library = library_with(number, bool(random.random() >= FORMAT_1_SHARE))
        is_absent = played is None and random.random() < ABSENT_SHARE
        hidden = {
            n: np.inf for n, own in library.names.items() if is_absent and own == truth[0].song
        }
        lines += _labelled(name, audio, truth, library, hidden, songs)
    return pd.DataFrame(lines)


def audible(table: pd.DataFrame) -> set[str]:
    """The queries of `examples` that are clear enough to show that a part is lacking."""
    return set(table.loc[(table["kind"] == "whole") & (table["cosine"] > AUDIBLE_COSINE), "query"])


def stem_examples(
    queries: Iterable[tuple[str, np.ndarray, list[Copy]]],
    songs: Mapping[str, Song],
    stored: Mapping[str, Features],
    model: Model,
) -> pd.DataFrame:
    """As `examples`, but each stored song has more parts than the queries, so a copy is partial."""
    library, lines = in_memory(stored, model), []
    for name, audio, truth in queries:
        share = STEM_SHARE * len({true.song for true in truth if true.query_start == 0})
        if truth[0].song in stored and generator(0, "stem", name).random() < share:
            found = _labelled(name, audio, truth, library, {}, songs)
            lines += [line | {"kind": "partial"} for line in found if line["kind"] == "whole"]
    return pd.DataFrame(lines)


def _labelled(
    name: str,
    audio: np.ndarray,
    truth: Sequence[Copy],
    library: Searchable,
    hidden: Mapping[int, float],
    songs: Mapping[str, Song],
) -> Iterator[dict]:
    about = name, piece_of(songs[truth[0].song]), library.points
    for window in windows([audio], library.model):
        for own, measures in Search(hidden=hidden).measured(window, library):
            row = _as_copy(own, library.names[own.song], window.block.origin, library.model)
            values = {key: float(value) for key, value in measures.items()}
            for kind in _kind(row, truth, songs):
                yield dict(zip(LABELS, (*about, kind), strict=True)) | values


def _as_copy(own: Alignment, song: str, origin: int, model: Model) -> Copy:
    """Its score is the evidence."""
    line, image = own.line, model.settings
    frames = origin + own.start, origin + own.stop, *sorted(map(line.song_frame, own[3:5]))
    start, end, first, last = (max(0, frame) * image.frame_seconds for frame in frames)
    change = abs(line.tempo), 12 * line.shift / image.pitches_per_octave
    return Copy(song, start, end, first, last, *change, own.evidence, reversed=line.tempo < 0)


def _kind(row: Copy, truth: Sequence[Copy], songs: Mapping[str, Song]) -> Iterator[str]:
    """Nothing for what is neither true nor false: the right song at another place, which it may
    well repeat, or another song that shares a sample."""
    middle = (row.query_start + row.query_end) / 2
    if same := [true for true in truth if true.song == row.song]:
        playing = [true for true in same if true.query_start - 0.5 < middle < true.query_end + 0.5]
        if any(_is_at(row, true, middle) for true in playing):
            yield "partial" if same[0].partial else "whole"
        elif not playing:
            yield "misplaced"
        return
    reported, played = songs[row.song], [songs[true.song] for true in truth]
    if any(piece_of(reported) == piece_of(own) for own in played):
        yield "performance"
    elif all(own.collection != reported.collection for own in played):
        yield "unrelated"
    elif row.score < SUSPECT_EVIDENCE or not about_false_row(row, truth, songs)["shares_sample"]:
        yield "related"


def _is_at(row: Copy, true: Copy, time: float) -> bool:
    def song_time(copy: Copy) -> float:
        played = (time - copy.query_start) * copy.tempo
        return copy.song_end - played if copy.reversed else copy.song_start + played

    return (
        row.reversed == true.reversed
        and abs(row.tempo / true.tempo - 1) < 0.04
        and abs(row.pitch_semitones - true.pitch_semitones) < 0.4
        and abs(song_time(row) - song_time(true)) < 0.2
    )
