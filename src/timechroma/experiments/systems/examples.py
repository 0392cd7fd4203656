"""The alignments that the search finds in the training queries, labelled by their truth.

No step before the classifier depends on it, so the examples need no earlier training.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np
import pandas as pd
from numpy.random import Generator

from timechroma.common.seeds import generator
from timechroma.copies import Copy
from timechroma.corpus.performances import number_of, piece_of
from timechroma.corpus.songs import Song
from timechroma.detector.extraction.features import Features
from timechroma.detector.extraction.model import Model
from timechroma.detector.search.align import Alignment
from timechroma.detector.search.pipeline import Search, windows
from timechroma.detector.storage.memory import in_memory
from timechroma.detector.storage.searchable import Searchable
from timechroma.detector.training.classifier import LABELS
from timechroma.experiments.scoring.views.field import about_false_row

# Of the queries, so many have their main song hidden from the search. Were other performances
# commoner than copies, all MIDI music would be taken for one.
ABSENT_SHARE, ABSENT_SHARE_IN_FAMILY = 0.3, 0.5
FORMAT_1_SHARE = 0.1  # of the queries, which meet songs that have no peaks
SUSPECT_EVIDENCE = 9  # a related song with more is tested for a shared sample


def examples(
    queries: Iterable[tuple[str, np.ndarray, list[Copy]]],
    songs: Mapping[str, Song],
    stored: Mapping[str, Features],
    model: Model,
) -> pd.DataFrame:
    """A line for each alignment: the columns of `classifier.LABELS`, and its measures.

    Only the queries of these `songs` are searched.
    """
    without_peaks = {name: song._replace(own_peaks=None) for name, song in stored.items()}
    libraries, lines = [in_memory(own, model) for own in (stored, without_peaks)], list[dict]()
    for name, audio, truth in queries:
        if played := songs.get(truth[0].song):
            random = generator(0, "example", name)
            library, left_out = (
                libraries[random.random() < FORMAT_1_SHARE],
                _hidden(played, songs, random),
            )
            hidden = {n: np.inf for n, own in library.names.items() if own in left_out}
            lines += _labelled(name, audio, truth, library, hidden, songs)
    return pd.DataFrame(lines)


def _hidden(played: Song, songs: Mapping[str, Song], random: Generator) -> set[str]:
    """The search meets one performance of a piece, and all tracks of a family but the absent."""
    family = [song.id for song in songs.values() if piece_of(song) == piece_of(played)]
    others = [song for song in family if song != played.id]
    is_absent = random.random() < (ABSENT_SHARE_IN_FAMILY if others else ABSENT_SHARE)
    if number_of(played) is None or not others:
        return {played.id} if is_absent else set()
    return set(family) - {str(random.choice(others)) if is_absent else played.id}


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
    """Nothing for the right song at another place, because it may well repeat the passage."""
    middle = (row.query_start + row.query_end) / 2
    if same := [true for true in truth if true.song == row.song]:
        playing = [true for true in same if true.query_start - 0.5 < middle < true.query_end + 0.5]
        if any(_is_at(row, true, middle) for true in playing):
            yield "partial" if same[0].partial else "whole"
        elif not playing:
            yield "misplaced"
        return
    reported, played = songs[row.song], [songs[true.song] for true in truth]
    if number_of(reported) is not None and piece_of(reported) in map(piece_of, played):
        yield "performance"
    elif all(own.collection != reported.collection for own in played):
        yield "unrelated"
    elif row.score > SUSPECT_EVIDENCE and about_false_row(row, truth, songs)["shares_sample"]:
        yield "sample"
    else:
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
