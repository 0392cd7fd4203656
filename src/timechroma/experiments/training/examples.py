"""The alignments that the search finds in the training queries, labelled by their truth.

No step before the classifier depends on it, so the examples need no earlier training.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from timechroma.common.seeds import generator
from timechroma.copies import Copy
from timechroma.corpus.performances import piece_of
from timechroma.corpus.songs import Song
from timechroma.detector.extraction.features import Features
from timechroma.detector.extraction.model import Model
from timechroma.detector.search.align import Alignment
from timechroma.detector.search.pipeline import Search, windows
from timechroma.detector.storage.memory import in_memory
from timechroma.experiments.evaluation.field_scores import about_false_row

ABSENT_SHARE = 0.3  # of the queries, whose main song is hidden from the search
FORMAT_1_SHARE = 0.1  # of them, which meet songs that have no peaks
SUSPECT_EVIDENCE = 9  # a related song with more is tested for a shared sample


def examples(
    queries: Iterable[tuple[str, np.ndarray, list[Copy]]],
    stored: Mapping[str, Features],
    songs: Mapping[str, Song],
    model: Model,
) -> pd.DataFrame:
    """A line for each alignment: the columns of `classifier.LABELS`, and its measures."""
    older = {name: song._replace(own_peaks=None) for name, song in stored.items()}
    libraries, lines = [in_memory(own, model) for own in (stored, older)], []
    for name, audio, truth in queries:
        random = generator(0, "example", name)
        is_absent, library = (
            random.random() < ABSENT_SHARE,
            libraries[random.random() < FORMAT_1_SHARE],
        )
        hidden = {n: np.inf for n, song in enumerate(stored) if is_absent and song == truth[0].song}
        for window in windows([audio], model):
            for own, measures in Search(hidden=hidden).measured(window, library):
                row = _as_copy(own, library.names[own.song], window.block.origin, model)
                about = {"query": name, "group": piece_of(songs[truth[0].song])}
                about |= {"library_points": library.points}
                for kind in _kind(row, truth, songs):
                    lines.append(
                        about | {"kind": kind} | {k: float(v) for k, v in measures.items()}
                    )
    return pd.DataFrame(lines)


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
