"""What the classifier is told of an alignment.

The evidence alone will not do. Music in the same key and metre stands out at many of a song's
peaks, but then also beside the line, in a few bands only, and with unlike patches. A shared loop
fits wherever the song repeats it, and lacks the rest. Noise excuses a poor fit, and a clean query
does not.

Most measures are logarithms. A floor is added first, because differences below it mean nothing.
"""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from timechroma.detector.search import settings
from timechroma.detector.search.align import Alignment
from timechroma.detector.search.measures import of_peaks, of_points, of_query
from timechroma.detector.search.window import Window

# Wrong lines beside the alignment, as frames later and rows higher.
LATER = np.array([lag for lag in range(-48, 49, 3) if abs(lag) > settings.NEAR_FRAMES])
WRONG_LINES, QUARTER_TONE = 60, 3
ASIDE = np.c_[
    np.resize(LATER, WRONG_LINES), np.resize(np.r_[of_peaks.HIGHER, QUARTER_TONE], WRONG_LINES)
]
LEAST_USUAL = 0.1  # evidence of those lines
FEWEST_PEAKS, FEWEST_POINTS = 12, 6  # with which an alignment is scored
WEAK_EVIDENCE = 10  # up to here, every step of evidence matters
CHANCE_EVIDENCE = 7.0  # what the best wrong line of a library reaches
PIECE_EVIDENCE = 5  # what a piece has above this vouches for the others
BEYOND_DOUBT = 40  # added to the variance outside a stretch, where there may be few peaks
ALIKE_TEMPO, ALIKE_ROWS = 0.06, 4  # within which two pieces of a song are changed alike
Measures = dict[str, float]


def measure(found: Sequence[Alignment], window: Window) -> list[tuple[Alignment, Measures]]:
    """The alignments of a window that are strong enough to be scored, with their measures."""
    measured = [(own, measures) for own in found if (measures := _alone(own, window))]
    originals = [own for own, _ in measured if own.recording == own.song]
    by_song = defaultdict(list)
    for own, measures in measured:
        by_song[own.song].append((own, measures))
    return [(own, alone | _among(own, originals, by_song[own.song])) for own, alone in measured]


def _alone(own: Alignment, window: Window) -> Measures | None:
    if (peaks := len(own.samples.frames)) < FEWEST_PEAKS:
        return None
    usual = np.sqrt(np.mean(own.contrast.beside(own.samples, ASIDE) ** 2)) + LEAST_USUAL
    line, length, song = own.line, own.stop - own.start + 1, own.features
    points = window.points_on(song, line, own.start, own.stop)
    if own.evidence < settings.LEAST_LEAD * usual or points.shape[1] < FEWEST_POINTS:
        return None
    along = own.contrast.sample(song.peaks, line, 0, window.frames - 1)
    beyond = along.where((along.frames < own.start) | (along.frames > own.stop))
    return {
        "evidence": math.log(own.evidence),
        "weak_evidence": min(own.evidence, WEAK_EVIDENCE),
        "lead": math.log(own.evidence / usual),
        "mean": own.samples.mean,
        "length": math.log(length),
        "unchanged": line.is_unchanged,
        "same_pitch": round(line.shift) == 0,
        "tempo": math.log2(abs(line.tempo)),
        "pitch": (octaves := line.shift / window.model.settings.pitches_per_octave),
        "stretch": abs(math.log2(abs(line.tempo)) - octaves),  # smears notes, unlike a new speed
        "has_peaks": song.own_peaks is not None,
        "liveliness": window.contrast.sample(song.peaks, line, own.start, own.stop).variance.mean(),
        "density": math.log(peaks / length),
        # A faint copy goes on outside its stretch.
        "beyond": beyond.values.sum() / (beyond.variance.sum() + BEYOND_DOUBT),
        **of_peaks.spread(own),
        **of_peaks.beside(own),
        **of_peaks.elsewhere(own),
        **of_points.patches(own, points, window),
        **of_points.levels(own, points, window),
        **of_query.character(int(own.start), int(own.stop) + 1, window),
    }


def _among(
    own: Alignment, originals: Sequence[Alignment], of_song: Sequence[tuple[Alignment, Measures]]
) -> Measures:
    """The lead over the best other recording at the same time, and the same song at other times.
    A long, clean piece vouches for a short one beside it."""
    rival = CHANCE_EVIDENCE
    for other in originals:
        shared = min(own.stop, other.stop) - max(own.start, other.start)
        if other.recording != own.recording and shared > 0:
            rival = max(rival, other.evidence * (shared / (other.stop - other.start)) ** 0.5)
    pieces = [
        (other, measures)
        for other, measures in of_song
        if abs(other.line.tempo / own.line.tempo - 1) < ALIKE_TEMPO
        and abs(other.line.shift - own.line.shift) < ALIKE_ROWS
    ]
    _, best = max(pieces, key=lambda piece: piece[0].evidence)
    vouching = (max(other.evidence - PIECE_EVIDENCE, 0) for other, _ in pieces if other is not own)
    return {
        "over_rival": math.log(own.evidence / rival),
        "other_pieces": math.log1p(sum(vouching)),
        **{f"best_piece_{name}": best[name] for name in ("evidence", "time_flank", "uneven")},
    }
