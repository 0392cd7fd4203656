"""Compare two recordings without a library."""

import os
from dataclasses import replace

import numpy as np

from timechroma.audio.tags import read_tags
from timechroma.common.parallel import usable_cores
from timechroma.copies import Copy
from timechroma.detector.extraction import inputs
from timechroma.detector.extraction.features import song_features
from timechroma.detector.extraction.inputs import Audio
from timechroma.detector.extraction.model import default_model
from timechroma.detector.jobs.differences import Difference, differences_along
from timechroma.detector.search.pipeline import Search
from timechroma.detector.search.settings import THRESHOLD
from timechroma.detector.storage.memory import in_memory
from timechroma.detector.tracks import search_tracks


def compare(
    original: Audio,
    query: Audio,
    *,
    sample_rate: float | None = None,
    threshold: float = THRESHOLD,
    track: int | None = None,
    start: float = 0,
    end: float | None = None,
    all_positions: bool = False,
) -> list[Copy]:
    """Find every stretch of a query that copies one song, without a library.

    This does `Library.find` for one song.

    Parameters
    ----------
    original, query : path or np.ndarray
        Each is a file, or samples of shape (samples,) or (samples, channels).
    sample_rate : float, optional
        The rate of the arrays in Hz. It is needed if either is an array.
    threshold, track, start, end, all_positions
        These are as in `Library.find`. `track`, `start` and `end` apply to the query.

    Returns
    -------
    list of Copy
        The copies, in the query's order. Their `song` is the original's path as it was given, or
        "original" for an array.

    Raises
    ------
    AudioError
        If a recording cannot be read or is too short, or an array lacks its `sample_rate`.
    SettingsError
        If `start` is negative, or not before `end`.

    Examples
    --------
    >>> import timechroma
    >>> (copy,) = timechroma.compare("my-music/1.wav", "mix.wav")
    >>> copy.song, round(copy.tempo, 2)
    ('my-music/1.wav', 1.1)
    """
    model = default_model()
    name = "original" if isinstance(original, np.ndarray) else os.fspath(original)
    features = song_features(inputs.stream(original, sample_rate, model.settings), model)
    songs = in_memory({name: features}, model)
    if not isinstance(original, np.ndarray):
        details = read_tags(original)._asdict() | {"song_digest": inputs.file_digest(original)}
        songs = replace(songs, details=lambda song: details)
    search = Search(threshold, all_positions=all_positions, threads=usable_cores())
    return search_tracks(
        query,
        songs,
        search,
        sample_rate=sample_rate,
        track=track,
        start=start,
        end=end,
    )


def differences(
    original: Audio, query: Audio, *, sample_rate: float | None = None
) -> list[Difference]:
    """Find the stretches in which two versions of a song differ.

    Loudness, EQ, tempo and pitch do not count, and a quiet word can be missed.

    Parameters
    ----------
    original, query : path or np.ndarray
        Each is a file, or samples of shape (samples,) or (samples, channels), of up to 30 minutes.
    sample_rate : float, optional
        The rate of the arrays in Hz. It is needed if either is an array.

    Returns
    -------
    list of Difference
        One for each stretch that differs, in the query's order.

    Raises
    ------
    AudioError
        If a version cannot be read, or is too short or too long.

    Examples
    --------
    This edit holds seconds 5 to 25 of the song.

    >>> import timechroma
    >>> song = timechroma.load_audio("my-music/1.wav", sample_rate=22050)
    >>> edit = song[5 * 22050 : 25 * 22050]
    >>> for cut in timechroma.differences(song, edit, sample_rate=22050):
    ...     print(cut.kind, round(cut.song_start), round(cut.song_end))
    only in the original 0 5
    only in the original 25 40
    """
    return differences_along(
        compare(original, query, sample_rate=sample_rate), original, query, sample_rate
    )
