from collections import Counter
from types import SimpleNamespace

import numpy as np
import pytest

from timechroma.reproduction.stages.sampling import draw_evenly, scored


@pytest.mark.parametrize("seed", range(5))
def test_a_small_collection_is_drawn_as_often_as_a_large_one_while_it_lasts(seed):
    sizes = {"large": 60, "middle": 12, "small": 2}
    songs = [SimpleNamespace(collection=c, title=(c, n)) for c in sizes for n in range(sizes[c])]
    drawn = draw_evenly(songs, 20, np.random.default_rng(seed))
    assert Counter(song.collection for song in drawn) == {"large": 9, "middle": 9, "small": 2}
    assert len({song.title for song in drawn}) == 20


def test_songs_that_were_tuned_on_are_not_scored():
    songs = [SimpleNamespace(title=title) for title in "abcde"]
    assert "".join(song.title for song in scored(songs, {"b"})) == "acde"
