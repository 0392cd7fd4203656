"""One query from audio to copies: vote, verify, and settle what overlaps."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from contextlib import closing
from dataclasses import replace
from functools import partial
from itertools import chain

import numpy as np

from timechroma.copies import Copy
from timechroma.detector import voting
from timechroma.detector.alignment import Pair
from timechroma.detector.edges import extend_to_edges
from timechroma.detector.features import Features, margin
from timechroma.detector.model import Model
from timechroma.detector.picture import Picture, blocks, picture_chunks
from timechroma.detector.scoring import luck, score
from timechroma.detector.tracks import MIX_ALLOWANCE, Track, among_rivals, one_place_at_a_time
from timechroma.detector.verification import grow, polish, seed
from timechroma.detector.voting import Hypothesis, Search
from timechroma.parallel import ordered_map

THRESHOLD = 0.25
SAME_LINE_FRAMES = 5
RIVAL_MARGIN = 0.005
CONTEXT_FRAMES = 40
UNBEATABLE = 0.98


def find_copies(
    audio: Iterable[np.ndarray],
    *,
    model: Model,
    search: Search,
    names: Mapping[int, str],
    load: Callable[[int], Features | None],
    threshold: float = THRESHOLD,
    threads: int = 1,
) -> list[Copy]:
    """The verified copies in mono samples, in the query's order. `load` gives a song by its id."""
    settings, lowest = model.settings, max(threshold - MIX_ALLOWANCE, 0.01)
    with closing(Picture(settings.pitches)) as picture:
        pieces = blocks(picture.record(picture_chunks(audio, settings)), margin(settings))
        vote = partial(voting.hypotheses, model=model, search=search)
        by_song: dict[int, list[Hypothesis]] = defaultdict(list)
        for found in ordered_map(vote, pieces, threads):
            for hypothesis in found:
                by_song[hypothesis.line.song].append(hypothesis)

        def verify(song: int) -> list[tuple[Track, Copy]]:
            if (features := load(song)) is None:  # removed since the search began
                return []
            pair = Pair(picture, features, model)
            followed = _follow(by_song[song], pair, lowest)
            settled = one_place_at_a_time(followed, partial(score, pair), lowest)
            return [(track, _as_copy(track, names[song], pair)) for track in settled]

        verified = dict(chain(*ordered_map(verify, list(by_song), threads)))
    accepted = [track for track in verified if track.score >= threshold]
    rescored = (replace(copy, score=among_rivals(t, accepted)) for t, copy in verified.items())
    copies = [copy for copy in rescored if copy.score >= threshold]
    return sorted(copies, key=lambda copy: (copy.query_start, copy.song))


def _follow(hypotheses: list[Hypothesis], pair: Pair, threshold: float) -> list[Track]:
    """One song's hypotheses, strongest first, each grown unless a track already explains it."""
    tried: list[Track] = []
    accepted: list[Track] = []
    for hypothesis in sorted(hypotheses, key=lambda hypothesis: -hypothesis.votes):
        if any(_is_on(hypothesis, track) for track in tried):
            continue
        to_beat = max((_level(hypothesis, track) for track in accepted), default=0)
        start = seed(pair, hypothesis) if to_beat < UNBEATABLE else None
        if start and start.cosines.mean() > to_beat + RIVAL_MARGIN and (track := grow(pair, start)):
            tried.append(track)
            # Polishing adds little to a score, so most tracks fail without its cost.
            if track.cosines.mean() - luck(track) > threshold and score(pair, track) > 0:
                track = polish(pair, track)
            if track.score >= threshold:
                accepted.append(track)
    return accepted


def _level(hypothesis: Hypothesis, track: Track) -> float:
    """A track's mean cosine where the hypothesis lies; 0 unless it covers that stretch."""
    beyond = max(track.start - hypothesis.start, hypothesis.stop - track.stop)
    if beyond > CONTEXT_FRAMES:
        return 0.0
    cosines = track.between(hypothesis.start, hypothesis.stop).cosines
    return float(cosines.mean()) if len(cosines) else 0.0


def _is_on(hypothesis: Hypothesis, track: Track) -> bool:
    middle = (hypothesis.start + hypothesis.stop) / 2
    apart = abs(hypothesis.line.song_frame(middle) - track.line.song_frame(middle))
    return (
        track.start - CONTEXT_FRAMES <= middle <= track.stop + CONTEXT_FRAMES
        and apart < SAME_LINE_FRAMES
        and abs(hypothesis.line.shift - track.line.shift) < voting.CELL_ROWS / 2
    )


def _as_copy(track: Track, name: str, pair: Pair) -> Copy:
    settings, line = pair.model.settings, track.line
    start, stop = extend_to_edges(track, pair)
    seconds = settings.frame_seconds
    return Copy(
        song=name,
        query_start=start * seconds,
        query_end=stop * seconds,
        song_start=max(0, line.song_frame(start) * seconds),
        song_end=min(pair.song.seconds, line.song_frame(stop) * seconds),
        tempo=line.tempo,
        pitch_semitones=12 * line.shift / settings.pitches_per_octave,
        score=track.score,
    )
