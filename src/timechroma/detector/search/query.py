"""One query from audio to copies: vote, verify the clear ones, and search the rest for faint."""

from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import partial
from typing import NamedTuple

import numpy as np

from timechroma.common.parallel import ordered_map
from timechroma.copies import Copy, Tags
from timechroma.detector.extraction.features import Features, margin
from timechroma.detector.extraction.image import QueryImage, blocks, image_chunks
from timechroma.detector.search import leads, voting
from timechroma.detector.search.alignment import LONG_FRAMES
from timechroma.detector.search.ballots import BallotBox
from timechroma.detector.search.clear import clear_copies, other_places
from timechroma.detector.search.faint import FaintSearch, Judged
from timechroma.detector.search.joining import joined
from timechroma.detector.search.stored import by_points
from timechroma.detector.search.traces import Trace
from timechroma.detector.search.trails import THRESHOLD
from timechroma.detector.storage.searchable import Searchable

# So many unexplained frames in a block make the second search certain, so it is loaded early.
LONG_GAP = 300


class Findings(NamedTuple):
    copies: list[Copy]
    clear: list[Copy]  # of the first search alone, which is all that release 0.1 had
    judged: list[tuple[Copy, Judged]]  # every trace of the second, believed or not


def find_copies(
    audio: Iterable[np.ndarray],
    songs: Searchable,
    *,
    threshold: float = THRESHOLD,
    threads: int = 1,
    all_positions: bool = False,
) -> list[Copy]:
    """The verified copies in mono samples, in the query's order."""
    return search(
        audio, songs, threshold=threshold, threads=threads, all_positions=all_positions
    ).copies


def search(
    audio: Iterable[np.ndarray],
    songs: Searchable,
    *,
    threshold: float = THRESHOLD,
    threads: int = 1,
    all_positions: bool = False,
) -> Findings:
    settings = songs.model.settings
    with (
        closing(QueryImage(settings.pitches)) as image,
        closing(BallotBox()) as box,
        ThreadPoolExecutor(1) as helper,
    ):
        pieces = blocks(image.record(image_chunks(audio, settings)), margin(settings))
        vote = partial(voting.vote, model=songs.model, look_up=songs.look_up)
        hypotheses, warming = [], None
        for ballot in ordered_map(vote, pieces, threads):
            hypotheses += ballot.hypotheses
            box.add(ballot)
            has_gap = (ballot.rounds == voting.ROUNDS).sum() > LONG_GAP
            is_compiled = (has_gap and songs.seeks_faint) or image.frames >= LONG_FRAMES
            if threads > 1 and is_compiled and not warming:
                warming = helper.submit(leads.warm_up)
        # A higher threshold only hides rows, so that it changes none.
        clear = clear_copies(hypotheses, image, songs, min(threshold, THRESHOLD), threads)
        faint = FaintSearch(image, box, songs, threads)
        traces = joined(faint.complete(clear, threshold), faint.contrast)
        if all_positions:
            traces += [place for trace in traces for place in other_places(trace, image, songs)]

    def in_order(traces: Sequence[Trace]) -> list[Copy]:
        copies = [_as_copy(t, songs, image.frames) for t in traces if t.score >= threshold]
        return sorted(copies, key=lambda copy: (copy.query_start, copy.song, copy.song_start))

    judged = [(_as_copy(own.trace, songs, image.frames), own) for own in faint.judged]
    return Findings(in_order(traces), in_order(clear), judged)


def plain_copies(
    audio: Iterable[np.ndarray], songs: Searchable, *, itself: int | None = None
) -> list[Copy]:
    """Only the copies that the strongest points show, at a fraction of the cost.

    If the query is the song `itself`, its own place is left out, and so are further twins.
    """
    settings = songs.model.settings
    with closing(QueryImage(settings.pitches)) as image:
        hypotheses = []
        for block in blocks(image.record(image_chunks(audio, settings)), margin(settings)):
            hypotheses += voting.vote(block, songs.model, songs.look_up, 1, itself).hypotheses
        clear = clear_copies(hypotheses, image, songs, THRESHOLD, 1, with_twins=itself is None)
    return [_as_copy(trace, songs, image.frames) for trace in clear]


def stored_copies(query: Features, songs: Searchable) -> list[Copy]:
    """The copies in a stored song. Without its image, only its points can verify them."""
    hypotheses = voting.vote_with_stored(query, songs.model, songs.look_up)
    return [_as_copy(trace, songs, 0) for trace in by_points(query, hypotheses, songs)]


def _as_copy(trace: Trace, songs: Searchable, frames: int) -> Copy:
    settings, line = songs.model.settings, trace.line
    (start, stop), seconds = trace.ahead(frames), settings.frame_seconds
    return Copy(
        song=songs.names[line.song],
        query_start=start * seconds,
        query_end=stop * seconds,
        song_start=max(0.0, line.song_frame(trace.start) * seconds),
        song_end=min(trace.song.seconds, line.song_frame(trace.stop) * seconds),
        tempo=float(line.tempo),
        pitch_semitones=12 * line.shift / settings.pitches_per_octave,
        score=trace.score,
        reversed=trace.backwards,
        **songs.tags.get(line.song, Tags())._asdict(),
    )
