"""This module works out how the songs of a test set are related.

Songs of one collection are similar. Whether two share recorded sound is judged on their waveforms,
and not by any system: two performances of a tune have alike spectra, but only one recording has the
same phases. Whole songs are too long to compare, so the systems' rows say where to listen.
"""

from collections.abc import Iterable, Mapping
from itertools import combinations

import numpy as np
import pandas as pd
import scipy.fft
import soxr

from timechroma.audio.rates import RATE
from timechroma.corpus.songs import Song
from timechroma.scoring.pairs import Record
from timechroma.scoring.truth import Relation, Relations

BAND_HERTZ = (60, 4000)
# A sample is shared if the peak is this high, and this many times that of the control.
MIN_PEAK, MIN_RATIO = 15, 2.5
MAX_SECONDS = 30  # Each of the two passages is cut to this length.
TRIES = 3  # Of the rows that join two songs, this many of the best are tested.
COLUMNS = ["song", "other", "relation"]


def by_collection(songs: Iterable[Song]) -> Relations:
    """Mark every two songs of one collection as similar."""
    return {
        frozenset((song.id, other.id)): Relation.SIMILAR
        for song, other in combinations(songs, 2)
        if song.collection == other.collection
    }


def relations_table(relations: Relations) -> pd.DataFrame:
    rows = sorted((*sorted(songs), relation) for songs, relation in relations.items())
    return pd.DataFrame(rows, columns=COLUMNS)


def compare_waveforms(false: pd.DataFrame, songs: Mapping[str, Song]) -> pd.DataFrame:
    """Compare the waveforms of each two songs that the `false` rows join.

    The result has a row for each such pair, which says whether they are `shared`, and why.
    """
    claims = false.dropna(subset=["song_start", "query_start", "true_song_start"])
    claims = claims[claims["song"].isin(songs) & claims["playing"].isin(songs)]
    claims = claims[claims["song"] != claims["playing"]].sort_values("score", ascending=False)
    comparisons: dict[frozenset[str], dict] = {}
    claim: Record
    for claim in claims.groupby(["song", "playing"]).head(TRIES).itertuples():
        song_pair = frozenset((claim.song, claim.playing))
        if not comparisons.get(song_pair, {}).get("shared"):
            peak, control = _peaks(claim, songs[claim.playing], songs[claim.song])
            comparisons[song_pair] = {"song": claim.song, "other": claim.playing} | {
                "shared": peak > max(MIN_PEAK, MIN_RATIO * control),
                "waveform_peak": peak,
                "control_peak": control,
            }
    columns = ["song", "other", "shared", "waveform_peak", "control_peak"]
    return pd.DataFrame(comparisons.values(), columns=columns).astype({"shared": bool})


def with_shared(relations: Relations, comparisons: pd.DataFrame) -> Relations:
    """Add the songs that `compare_waveforms` found to share sound to the relations."""
    shared = comparisons.loc[comparisons["shared"], ["song", "other"]].to_numpy()
    return {**relations, **dict.fromkeys(map(frozenset, shared), Relation.SHARED)}


def _peaks(claim: Record, playing: Song, reported: Song) -> tuple[float, float]:
    """Return the coherence of a row's passage with what played, and a control.

    The control is the same measure with the passage reversed.
    """
    seconds = min(claim.true_song_end - claim.true_song_start, MAX_SECONDS)
    under_row = claim.true_song_start + claim.true_tempo * (
        claim.query_start - claim.true_query_start
    )
    start = max(claim.true_song_start, min(under_row, claim.true_song_end - seconds))
    played = playing.read(start, seconds)
    claimed_start = min(max(claim.song_start, 0), reported.seconds - 1)
    claimed = reported.read(claimed_start, np.clip(claim.song_end - claimed_start, 1, MAX_SECONDS))
    # A sampler changes tempo and pitch together, by whole semitones.
    semitones = round(np.nan_to_num(claim.pitch_semitones - claim.true_pitch_semitones))
    claimed = soxr.resample(claimed, RATE * 2 ** (semitones / 12), RATE)
    return coherence(played, claimed), coherence(played, claimed[::-1])


def coherence(first: np.ndarray, second: np.ndarray) -> float:
    """Return the peak of the whitened cross-correlation, in standard deviations.

    Both signals are mono at RATE, shape (samples,), and may differ in length. Chance gives 5 to 10.
    """
    length = scipy.fft.next_fast_len(len(first) + len(second), real=True)
    cross = scipy.fft.rfft(first, length) * scipy.fft.rfft(second, length).conj()
    hertz = scipy.fft.rfftfreq(length, 1 / RATE)
    cross *= ((BAND_HERTZ[0] < hertz) & (hertz < BAND_HERTZ[1])) / (np.abs(cross) + 1e-12)
    lags = np.abs(scipy.fft.irfft(cross, length))
    return float(lags.max() / (np.sqrt(np.mean(lags**2)) + 1e-12))
