"""This module gathers the measures that describe an alignment to the classifier.

The evidence alone will not do. Music in the same key and metre stands out at many of a song's
peaks, but then also beside the line, in a few bands only, and with unlike patches. A shared loop
fits wherever the song repeats it, and lacks the rest. Another take of the same notes beats
differently. Noise excuses a poor fit, and a clean query does not.

Most measures are logarithms. A floor is added first, because differences below it mean nothing.
"""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from timechroma.detector.search import settings
from timechroma.detector.search.align import Alignment
from timechroma.detector.search.measures import of_peaks, of_points, of_query, of_timing
from timechroma.detector.search.window import Window

# WRONG_MOVES leads from the alignment to wrong lines, in frames later and rows higher.
WRONG_LAGS = np.array([lag for lag in range(-48, 49, 3) if abs(lag) > settings.NEAR_FRAMES])
# These shifts in rows are whole semitones, and a quarter tone.
WRONG_SHIFTS = np.array([-42, -30, -24, -18, -12, -6, 6, 12, 18, 24, 30, 42, 3])
WRONG_LINES = 60
WRONG_MOVES = np.c_[np.resize(WRONG_LAGS, WRONG_LINES), np.resize(WRONG_SHIFTS, WRONG_LINES)]
USUAL_FLOOR = 0.1  # This floor is added to the usual evidence of the wrong lines.
MIN_PEAKS, MIN_POINTS = 12, 6  # An alignment with fewer peaks or points is not scored.
WEAK_EVIDENCE = 10  # Up to here, every step of evidence matters.
CHANCE_EVIDENCE = 7.0  # The best wrong line of a library reaches this evidence.
PIECE_EVIDENCE = 5  # A piece's evidence above this vouches for the other pieces.
BEYOND_DOUBT = 40  # This is added to the variance outside a stretch, which may have few peaks.
ALIKE_TEMPO, ALIKE_ROWS = 0.06, 4  # Two pieces of a song are changed alike within these limits.
Measures = dict[str, float]


def measure(alignments: Sequence[Alignment], window: Window) -> list[tuple[Alignment, Measures]]:
    """Return the alignments that are strong enough to be scored, with their measures."""
    measured = [
        (alignment, measures)
        for alignment in alignments
        if (measures := _measure_alone(alignment, window))
    ]
    originals = [alignment for alignment, _ in measured if alignment.recording == alignment.song]
    by_song = defaultdict(list)
    for alignment, measures in measured:
        by_song[alignment.song].append((alignment, measures))
    return [
        (alignment, alone | _measure_among(alignment, originals, by_song[alignment.song]))
        for alignment, alone in measured
    ]


def _measure_alone(alignment: Alignment, window: Window) -> Measures | None:
    """Measure an alignment by itself, or return None if it is too weak to be scored."""
    if len(alignment.samples.frames) < MIN_PEAKS:
        return None
    usual_evidence = (
        np.sqrt(np.mean(alignment.contrast.moved_evidence(alignment.samples, WRONG_MOVES) ** 2))
        + USUAL_FLOOR
    )
    line, length, song = alignment.line, alignment.stop - alignment.start + 1, alignment.features
    seconds = length * window.model.settings.frame_seconds
    shifted_lead = settings.SHIFTED_LEAD * seconds**settings.LEAD_POWER if round(line.shift) else 0
    if alignment.evidence < max(settings.MIN_LEAD, shifted_lead) * usual_evidence:
        return None
    points = window.points_on(song, line, alignment.start, alignment.stop)
    if points.shape[1] < MIN_POINTS:
        return None
    along = alignment.contrast.sample(song.peaks, line, 0, window.frames - 1)
    beyond = along.where((along.frames < alignment.start) | (along.frames > alignment.stop))
    return {
        "evidence": math.log(alignment.evidence),
        "weak_evidence": min(alignment.evidence, WEAK_EVIDENCE),
        "lead": math.log(alignment.evidence / usual_evidence),
        "mean": alignment.samples.mean,
        "length": math.log(length),
        "unchanged": line.is_unchanged,
        "same_pitch": round(line.shift) == 0,
        "tempo": math.log2(abs(line.tempo)),
        "pitch": (octaves := line.shift / window.model.settings.pitches_per_octave),
        # Time stretching smears notes, unlike a change of speed.
        "stretch": abs(math.log2(abs(line.tempo)) - octaves),
        "has_peaks": song.stored_peaks is not None,
        # A faint copy goes on outside its stretch.
        "beyond": beyond.values.sum() / (beyond.variance.sum() + BEYOND_DOUBT),
        **of_peaks.evidence_spread(alignment),
        **of_peaks.fit_beside_line(alignment, window.model.settings.pitches_per_octave),
        **of_peaks.fit_elsewhere(alignment),
        **of_timing.timing(alignment, window),
        **of_points.evidence(points, window),
        **of_points.patches(alignment, points, window),
        **of_points.levels(alignment, points, window),
        **of_query.explained(alignment, points, window),
        **of_query.character(int(alignment.start), int(alignment.stop) + 1, window),
    }


def _measure_among(
    alignment: Alignment,
    originals: Sequence[Alignment],
    song_pieces: Sequence[tuple[Alignment, Measures]],
) -> Measures:
    """Measure an alignment against other recordings at its time, and its song at other times.

    A long, clean piece vouches for a short one beside it.
    """
    rival = CHANCE_EVIDENCE
    for other in originals:
        shared = min(alignment.stop, other.stop) - max(alignment.start, other.start)
        if other.recording != alignment.recording and shared > 0:
            rival = max(rival, other.evidence * (shared / (other.stop - other.start)) ** 0.5)
    pieces = [
        (other, measures)
        for other, measures in song_pieces
        if abs(other.line.tempo / alignment.line.tempo - 1) < ALIKE_TEMPO
        and abs(other.line.shift - alignment.line.shift) < ALIKE_ROWS
    ]
    _, best = max(pieces, key=lambda piece: piece[0].evidence)
    vouching = (
        max(other.evidence - PIECE_EVIDENCE, 0) for other, _ in pieces if other is not alignment
    )
    return {
        "over_rival": math.log(alignment.evidence / rival),
        "other_pieces": math.log1p(sum(vouching)),
        **{f"best_piece_{name}": best[name] for name in ("evidence", "summit", "uneven")},
    }
