"""Test the search for stored songs that hold the same sound as a new one."""

import numpy as np
import pytest

from timechroma.detector.storage.database.lookalikes import Lookalikes


@pytest.mark.parametrize("seed", range(5))
def test_among_songs_of_one_length_only_the_same_sound_is_offered_and_each_is_read_once(seed):
    random, read_ids = np.random.default_rng(seed), []
    songs = [np.sort(random.choice(1200, 360, replace=False)).astype("u4") for _ in range(200)]

    def read_newer(last_id, min_seconds, max_seconds):
        for song in (
            range(last_id + 1, len(songs) + 1) if min_seconds <= 30.1 <= max_seconds else ()
        ):
            read_ids.append(song)
            yield song, songs[song - 1]

    lookalikes = Lookalikes(read_newer)
    for number, places in enumerate(songs, 1):
        # Another processor may round a few points away.
        nearly = np.delete(places, random.integers(360, size=3))
        offered = lookalikes.of(nearly, 30 + random.uniform(0, 0.25))
        assert number in offered and len(offered) <= 3
    assert read_ids == list(range(1, 201))
