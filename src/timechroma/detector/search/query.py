"""One query from audio to copies: vote, verify, and settle what overlaps."""

from collections import defaultdict
from collections.abc import Iterable
from contextlib import closing
from dataclasses import replace
from functools import partial
from itertools import chain

import numpy as np

from timechroma.common.parallel import ordered_map
from timechroma.copies import Copy
from timechroma.detector.extraction.features import margin
from timechroma.detector.extraction.image import QueryImage, blocks, image_chunks
from timechroma.detector.search import voting
from timechroma.detector.search.alignment import Pair
from timechroma.detector.search.edges import extend_to_edges
from timechroma.detector.search.scoring import luck, score
from timechroma.detector.search.trails import (
    MIX_ALLOWANCE,
    Trail,
    among_rivals,
    one_place_at_a_time,
)
from timechroma.detector.search.verification import grow, polish, seed
from timechroma.detector.search.voting import Hypothesis
from timechroma.detector.storage.searchable import Searchable

# The lowest score that is reported. Lower finds fainter copies, and more songs that share material.
THRESHOLD = 0.25
# A hypothesis this near a tried line is skipped. Wider is faster, and merges places in a loop.
SAME_LINE_FRAMES = 5
# Another place in a song must fit better by this much. Larger is faster, and may miss the best.
RIVAL_MARGIN = 0.005
# A trail speaks for hypotheses this far beyond its ends. Wider is faster, and hides short pieces.
CONTEXT_FRAMES = 40
# Above this mean cosine no other place is tried. Lower is faster, and may miss the best place.
UNBEATABLE = 0.98


def find_copies(
    audio: Iterable[np.ndarray],
    songs: Searchable,
    *,
    threshold: float = THRESHOLD,
    threads: int = 1,
) -> list[Copy]:
    """The verified copies in mono samples, in the query's order."""
    model, look_up, names, load = songs
    settings, lowest = model.settings, max(threshold - MIX_ALLOWANCE, 0.01)
    with closing(QueryImage(settings.pitches)) as image:
        pieces = blocks(image.record(image_chunks(audio, settings)), margin(settings))
        vote = partial(voting.hypotheses, model=model, look_up=look_up)
        by_song: dict[int, list[Hypothesis]] = defaultdict(list)
        for found in ordered_map(vote, pieces, threads):
            for hypothesis in found:
                by_song[hypothesis.line.song].append(hypothesis)

        def verify(song: int) -> list[tuple[Trail, Copy]]:
            if (features := load(song)) is None:  # removed since the search began
                return []
            pair = Pair(image, features, model)
            followed = follow(by_song[song], pair, lowest)
            settled = one_place_at_a_time(followed, partial(score, pair), lowest)
            return [(trail, _as_copy(trail, names[song], pair)) for trail in settled]

        verified = dict(chain(*ordered_map(verify, list(by_song), threads)))
    accepted = [trail for trail in verified if trail.score >= threshold]
    rescored = (replace(copy, score=among_rivals(t, accepted)) for t, copy in verified.items())
    copies = [copy for copy in rescored if copy.score >= threshold]
    return sorted(copies, key=lambda copy: (copy.query_start, copy.song))


def follow(hypotheses: list[Hypothesis], pair: Pair, threshold: float) -> list[Trail]:
    """One song's hypotheses, strongest first, each grown unless a trail already explains it."""
    tried: list[Trail] = []
    accepted: list[Trail] = []
    for hypothesis in sorted(hypotheses, key=lambda hypothesis: -hypothesis.votes):
        if any(_is_on(hypothesis, trail) for trail in tried):
            continue
        to_beat = max((_level(hypothesis, trail) for trail in accepted), default=0)
        start = seed(pair, hypothesis) if to_beat < UNBEATABLE else None
        if start and start.cosines.mean() > to_beat + RIVAL_MARGIN and (trail := grow(pair, start)):
            tried.append(trail)
            # Polishing adds little to a score, so most trails fail without its cost.
            if trail.cosines.mean() - luck(trail) > threshold and score(pair, trail) > 0:
                trail = polish(pair, trail)
            if trail.score >= threshold:
                accepted.append(trail)
    return accepted


def _level(hypothesis: Hypothesis, trail: Trail) -> float:
    """A trail's mean cosine where the hypothesis lies; 0 unless it covers that stretch."""
    beyond = max(trail.start - hypothesis.start, hypothesis.stop - trail.stop)
    if beyond > CONTEXT_FRAMES:
        return 0.0
    cosines = trail.between(hypothesis.start, hypothesis.stop).cosines
    return float(cosines.mean()) if len(cosines) else 0.0


def _is_on(hypothesis: Hypothesis, trail: Trail) -> bool:
    middle = (hypothesis.start + hypothesis.stop) / 2
    apart = abs(hypothesis.line.song_frame(middle) - trail.line.song_frame(middle))
    return (
        trail.start - CONTEXT_FRAMES <= middle <= trail.stop + CONTEXT_FRAMES
        and apart < SAME_LINE_FRAMES
        and abs(hypothesis.line.shift - trail.line.shift) < voting.CELL_ROWS / 2
    )


def _as_copy(trail: Trail, name: str, pair: Pair) -> Copy:
    settings, line = pair.model.settings, trail.line
    start, stop = extend_to_edges(trail, pair)
    seconds = settings.frame_seconds
    return Copy(
        song=name,
        query_start=start * seconds,
        query_end=stop * seconds,
        song_start=max(0, line.song_frame(start) * seconds),
        song_end=min(pair.song.seconds, line.song_frame(stop) * seconds),
        tempo=line.tempo,
        pitch_semitones=12 * line.shift / settings.pitches_per_octave,
        score=trail.score,
    )
