"""The search for clear copies: verify the hypotheses, and settle what overlaps."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import chain

import numpy as np

from timechroma.common.parallel import ordered_map
from timechroma.detector.extraction.image import Backwards, QueryImage
from timechroma.detector.search.alignment import Pair
from timechroma.detector.search.edges import extend_to_edges
from timechroma.detector.search.scoring import luck, score
from timechroma.detector.search.traces import Trace, is_on
from timechroma.detector.search.trails import (
    MIX_ALLOWANCE,
    THRESHOLD,
    Trail,
    among_rivals,
    one_place_at_a_time,
)
from timechroma.detector.search.twins import twins
from timechroma.detector.search.verification import Lags, grow, polish, seed
from timechroma.detector.search.voting import Hypothesis
from timechroma.detector.storage.searchable import Searchable

# Another place in a song must fit better by this much. Larger is faster, and may miss the best.
RIVAL_MARGIN = 0.005
# A trail speaks for hypotheses this far beyond its ends. Wider is faster, and hides short pieces.
CONTEXT_FRAMES = 40
# Above this mean cosine no other place is tried. Lower is faster, and may miss the best place.
UNBEATABLE = 0.98
# A trail that fits this well is polished unscored. Lower polishes more trails in vain.
LIKELY = 0.55
# Songs of one stretch whose twins are sought. More find twins that one of them missed, more slowly.
SPEAKERS = 3
# Another place in the song may score this much less, and must hold this share of the copy.
# Laxer values list places that are only similar.
PLACE_MARGIN, PLACE_SHARE = 0.3, 0.7

Verified = dict[int, list[tuple[Trail, Trace]]]  # by song


def clear_copies(
    hypotheses: Iterable[Hypothesis],
    image: QueryImage,
    songs: Searchable,
    threshold: float,
    threads: int,
    *,
    with_twins: bool = True,
) -> list[Trace]:
    lowest = max(threshold - MIX_ALLOWANCE, 0.01)

    def verify(own: list[Hypothesis]) -> list[tuple[Trail, Trace]]:
        if (features := songs.load(own[0].line.song)) is None:  # removed since the search began
            return []
        pair = Pair(image, features, songs.model)
        settled = one_place_at_a_time(follow(own, pair, lowest), partial(score, pair), lowest)
        return [
            (t, Trace(features, t.line, *extend_to_edges(t, pair), score=t.score)) for t in settled
        ]

    def verify_each(by_song: dict[int, list[Hypothesis]]) -> Verified:
        return dict(zip(by_song, ordered_map(verify, by_song.values(), threads), strict=True))

    voted = _by_song(hypotheses)
    verified = verify_each(voted)
    more = _by_song(_missed_twins(verified, songs, threshold) if with_twins else [])
    verified |= verify_each({song: own + voted.get(song, []) for song, own in more.items()})
    pairs = list(chain(*verified.values()))
    accepted = sorted((t for t, _ in pairs if t.score >= threshold), key=lambda t: -t.score)
    rescored = (replace(trace, score=among_rivals(trail, accepted)) for trail, trace in pairs)
    return [trace for trace in rescored if trace.score >= threshold]


def other_places(trace: Trace, image: QueryImage, songs: Searchable) -> list[Trace]:
    """The other places in a copy's song that hold the same passage."""
    pair = Pair(Backwards(image) if trace.backwards else image, trace.song, songs.model)
    places = [trace]
    for hypothesis in twins(trace, songs):
        if hypothesis.line.song == trace.line.song:
            for trail in follow([hypothesis], pair, max(THRESHOLD, trace.score - PLACE_MARGIN)):
                start, stop = np.clip(extend_to_edges(trail, pair), *trace.span).tolist()
                place = replace(trace, line=trail.line, start=start, stop=stop, score=trail.score)
                is_whole = stop - start >= PLACE_SHARE * (trace.stop - trace.start)
                if is_whole and not any(is_on(place, other) for other in places):
                    places.append(place)
    return places[1:]


def _by_song(hypotheses: Iterable[Hypothesis]) -> dict[int, list[Hypothesis]]:
    by_song = defaultdict(list)
    for hypothesis in hypotheses:
        by_song[hypothesis.line.song].append(hypothesis)
    return by_song


def _missed_twins(verified: Verified, songs: Searchable, threshold: float) -> Iterator[Hypothesis]:
    """Where many songs were found together, a few of them speak for all."""
    found = [trace for own in verified.values() for _, trace in own if trace.score >= threshold]
    asked: list[Trace] = []
    for trace in sorted(found, key=lambda trace: -trace.score):
        if sum(_covers(other, *trace.span) for other in asked) < SPEAKERS:
            asked.append(trace)
            for twin in twins(trace, songs):
                known = (own for _, own in verified.get(twin.line.song, []))
                if not any(_covers(own, twin.start, twin.stop) for own in known):
                    yield twin


def _covers(trace: Trace, start: float, stop: float) -> bool:
    return trace.start - CONTEXT_FRAMES <= start and stop <= trace.stop + CONTEXT_FRAMES


def follow(hypotheses: list[Hypothesis], pair: Pair, threshold: float) -> list[Trail]:
    """One song's hypotheses, strongest first, each grown unless a trail already explains it."""
    tried: list[Trail] = []
    accepted: list[Trail] = []
    lags = Lags(pair)
    for hypothesis in sorted(hypotheses, key=lambda hypothesis: -hypothesis.votes):
        if any(_is_on(hypothesis, trail) for trail in tried):
            continue
        to_beat = max((_level(hypothesis, trail) for trail in accepted), default=0)
        start = seed(lags, hypothesis, to_beat) if to_beat < UNBEATABLE else None
        if start and start.cosines.mean() > to_beat + RIVAL_MARGIN and (trail := grow(lags, start)):
            tried.append(trail)
            # Polishing adds little to a score, so most trails fail without its cost.
            fit = trail.cosines.mean() - luck(trail)
            if fit > threshold and (fit > LIKELY or score(pair, trail) > 0):
                trail = polish(lags, trail)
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
    is_inside = trail.start - CONTEXT_FRAMES <= middle <= trail.stop + CONTEXT_FRAMES
    return is_inside and hypothesis.line.is_near(trail.line, middle)
