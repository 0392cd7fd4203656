"""How the songs of a test set are related.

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
from timechroma.scoring.pairs import Line
from timechroma.scoring.truth import Relation, Relations

BAND_HERTZ = (60, 4000)
# A sample is shared if the peak is this high, and so many times that of the control.
LEAST_PEAK, LEAST_RATIO = 15, 2.5
LONGEST_SECONDS = 30  # of each of the two passages
TRIES = 3  # of the rows that join two songs, the best
COLUMNS = ["song", "other", "relation"]


def by_collection(songs: Iterable[Song]) -> Relations:
    return {
        frozenset((one.id, other.id)): Relation.SIMILAR
        for one, other in combinations(songs, 2)
        if one.collection == other.collection
    }


def relations_table(relations: Relations) -> pd.DataFrame:
    lines = sorted((*sorted(songs), relation) for songs, relation in relations.items())
    return pd.DataFrame(lines, columns=COLUMNS)


def listen(false: pd.DataFrame, songs: Mapping[str, Song]) -> pd.DataFrame:
    """For each two songs that the `false` rows join, whether they are `shared`, and why."""
    claims = false.dropna(subset=["song_start", "query_start", "true_song_start"])
    claims = claims[claims["song"].isin(songs) & claims["playing"].isin(songs)]
    claims = claims[claims["song"] != claims["playing"]].sort_values("score", ascending=False)
    lines: dict[frozenset[str], dict] = {}
    claim: Line
    for claim in claims.groupby(["song", "playing"]).head(TRIES).itertuples():
        if not lines.get(both := frozenset((claim.song, claim.playing)), {}).get("shared"):
            peak, control = _peaks(claim, songs[claim.playing], songs[claim.song])
            lines[both] = {"song": claim.song, "other": claim.playing} | {
                "shared": peak > max(LEAST_PEAK, LEAST_RATIO * control),
                "waveform_peak": peak,
                "control_peak": control,
            }
    columns = ["song", "other", "shared", "waveform_peak", "control_peak"]
    return pd.DataFrame(lines.values(), columns=columns).astype({"shared": bool})


def with_shared(relations: Relations, heard: pd.DataFrame) -> Relations:
    """`heard` comes from `listen`."""
    shared = heard.loc[heard["shared"], ["song", "other"]].to_numpy()
    return {**relations, **dict.fromkeys(map(frozenset, shared), Relation.SHARED)}


def _peaks(claim: Line, playing: Song, reported: Song) -> tuple[float, float]:
    """The peak between a row's passage and what played, and a control: the same, reversed."""
    seconds = min(claim.true_song_end - claim.true_song_start, LONGEST_SECONDS)
    under_row = claim.true_song_start + claim.true_tempo * (
        claim.query_start - claim.true_query_start
    )
    start = max(claim.true_song_start, min(under_row, claim.true_song_end - seconds))
    played = playing.read(start, seconds)
    first = min(max(claim.song_start, 0), reported.seconds - 1)
    claimed = reported.read(first, np.clip(claim.song_end - first, 1, LONGEST_SECONDS))
    # A sampler changes tempo and pitch together, by whole semitones.
    semitones = round(np.nan_to_num(claim.pitch_semitones - claim.true_pitch_semitones))
    claimed = soxr.resample(claimed, RATE * 2 ** (semitones / 12), RATE)
    return coherence(played, claimed), coherence(played, claimed[::-1])


def coherence(one: np.ndarray, other: np.ndarray) -> float:
    """The peak of the whitened cross-correlation, in standard deviations. Chance gives 5 to 10."""
    length = scipy.fft.next_fast_len(len(one) + len(other), real=True)
    cross = scipy.fft.rfft(one, length) * scipy.fft.rfft(other, length).conj()
    hertz = scipy.fft.rfftfreq(length, 1 / RATE)
    cross *= ((BAND_HERTZ[0] < hertz) & (hertz < BAND_HERTZ[1])) / (np.abs(cross) + 1e-12)
    lags = np.abs(scipy.fft.irfft(cross, length))
    return float(lags.max() / (np.sqrt(np.mean(lags**2)) + 1e-12))
