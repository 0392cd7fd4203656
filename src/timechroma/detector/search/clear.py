"""The search for clear copies: verify the hypotheses, and settle what overlaps."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from itertools import chain

from timechroma.common.parallel import ordered_map
from timechroma.detector.extraction.image import QueryImage
from timechroma.detector.search.alignment import Pair
from timechroma.detector.search.edges import extend_to_edges
from timechroma.detector.search.scoring import luck, score
from timechroma.detector.search.traces import Trace
from timechroma.detector.search.trails import (
    MIX_ALLOWANCE,
    Trail,
    among_rivals,
    one_place_at_a_time,
)
from timechroma.detector.search.verification import grow, polish, seed
from timechroma.detector.search.voting import Hypothesis
from timechroma.detector.storage.searchable import Searchable

# Another place in a song must fit better by this much. Larger is faster, and may miss the best.
RIVAL_MARGIN = 0.005
# A trail speaks for hypotheses this far beyond its ends. Wider is faster, and hides short pieces.
CONTEXT_FRAMES = 40
# Above this mean cosine no other place is tried. Lower is faster, and may miss the best place.
UNBEATABLE = 0.98


def clear_copies(
    hypotheses: Iterable[Hypothesis],
    image: QueryImage,
    songs: Searchable,
    threshold: float,
    threads: int,
) -> list[Trace]:
    lowest = max(threshold - MIX_ALLOWANCE, 0.01)
    by_song: dict[int, list[Hypothesis]] = defaultdict(list)
    for hypothesis in hypotheses:
        by_song[hypothesis.line.song].append(hypothesis)

    def verify(song: int) -> list[tuple[Trail, Trace]]:
        if (features := songs.load(song)) is None:  # removed since the search began
            return []
        pair = Pair(image, features, songs.model)
        followed = follow(by_song[song], pair, lowest)
        settled = one_place_at_a_time(followed, partial(score, pair), lowest)
        return [(t, Trace(features, t.line, *extend_to_edges(t, pair))) for t in settled]

    verified = dict(chain(*ordered_map(verify, list(by_song), threads)))
    accepted = [trail for trail in verified if trail.score >= threshold]
    rescored = (replace(trace, score=among_rivals(t, accepted)) for t, trace in verified.items())
    return [trace for trace in rescored if trace.score >= threshold]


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
    is_inside = trail.start - CONTEXT_FRAMES <= middle <= trail.stop + CONTEXT_FRAMES
    return is_inside and hypothesis.line.is_near(trail.line, middle)
