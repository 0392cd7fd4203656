from types import SimpleNamespace

import pytest

from timechroma.experiments.reproduction.subjects import scored


@pytest.mark.parametrize(("most", "titles"), [(0, "acde"), (2, "ac"), (9, "acde")])
def test_the_limit_counts_only_songs_that_were_not_tuned_on(most, titles):
    songs = [SimpleNamespace(title=title) for title in "abcde"]
    assert "".join(song.title for song in scored(songs, {"b"}, most)) == titles
