import numpy as np
import pytest

from timechroma.detector.storage.database.lookalikes import Lookalikes


@pytest.mark.parametrize("seed", range(5))
def test_among_songs_of_one_length_only_the_same_sound_is_offered_and_each_is_read_once(seed):
    random, read = np.random.default_rng(seed), []
    songs = [np.sort(random.choice(1200, 360, replace=False)).astype("u4") for _ in range(200)]

    def newer(last, least, most):
        for song in range(last + 1, len(songs) + 1) if least <= 30.1 <= most else ():
            read.append(song)
            yield song, songs[song - 1]

    lookalikes = Lookalikes(newer)
    for number, places in enumerate(songs, 1):
        nearly = np.delete(places, random.integers(360, size=3))  # as another processor rounds
        offered = lookalikes.of(nearly, 30 + random.uniform(0, 0.25))
        assert number in offered and len(offered) <= 3
    assert read == list(range(1, 201))
