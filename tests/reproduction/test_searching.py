import numpy as np
import pytest

from timechroma import Copy, Settings, make_fingerprints
from timechroma.analysis.patches import unit
from timechroma.analysis.records import from_stored, to_stored
from timechroma.paper.identification import pair_up
from timechroma.paper.matching import nearest_two
from timechroma.reproduction.discrimination import database
from timechroma.reproduction.identification.identifying import Searched
from timechroma.reproduction.readings.matching import count_reversed
from timechroma.reproduction.readings.stable_share import longest_run


def vectors(count, seed=0):
    return unit(np.random.default_rng(seed).standard_normal((count, 32), np.float32))


def test_storing_turns_a_vector_by_little():
    points = make_fingerprints(time=np.arange(99), row=0, vector=vectors(99))
    again = from_stored(to_stored(points))
    assert (again["vector"] * points["vector"]).sum(axis=1).min() > np.cos(0.02)
    assert (again["time"] == points["time"]).all()


def test_exact_search_in_chunks_is_exact(monkeypatch):
    monkeypatch.setattr(database, "VECTORS_PER_CHUNK", 33)
    found, angles = database.Finder(vectors(100)).nearest_two(vectors(50, 1))
    expected, expected_angles = nearest_two(vectors(100), vectors(50, 1))
    assert (found == expected).all() and angles == pytest.approx(expected_angles, abs=1e-4)


def test_the_index_finds_slightly_turned_vectors():
    stored = vectors(2 * database.EXACT_BELOW)
    found, _ = database.Finder(stored).nearest_two(unit(stored[:200] + 0.2 * vectors(200, 1)))
    assert (found == np.arange(200)).all()


@pytest.mark.parametrize(
    ("changes", "found"), [({}, 1), ({"neighbour_radians": 0.1}, 0), ({"neighbour_ratio": 0.6}, 0)]
)
def test_the_neighbour_rule_decides_which_pairs_count(changes, found):
    points = make_fingerprints(time=np.arange(1, 20), row=0, scale=2, vector=vectors(19))
    neighbours = {
        "pairs@original": pair_up(points, points, np.zeros(19, int), 288),
        "angles@original": np.tile([0.2, 0.25], (19, 1)),
    }
    search = Searched(neighbours, ["a"], [Copy("a", 1, 18, 1, 18, 1, 0, 1)])
    counts = search.counts(["original"], Settings(**changes))
    assert counts.loc[0, ["found", "tempo", "included"]].tolist() == [found] * 3


def test_the_longest_run():
    assert longest_run(np.array([[1, 1, 2, 1, 1], [3, 4, 4, 4, 3]])).tolist() == [2, 3]


def test_in_reverse_each_database_point_seeks_a_match_among_the_querys():
    def points(array):
        return make_fingerprints(time=np.arange(len(array)), row=0, vector=array)

    played, loop, other = vectors(30), vectors(1, 1), vectors(20, 2)
    # The query holds a loop once, which a song that it does not play holds five times.
    songs = {"played": points(played), "other": points(np.r_[other, loop.repeat(5, axis=0)])}
    query = to_stored(points(np.r_[played[:10], loop]))
    counts = count_reversed(songs, {"original": query}, {"played"}, Settings()).set_index("song")
    assert counts[["points", "matches", "correct"]].T.to_dict("list") == {
        "other": [25, 5, 0],
        "played": [30, 10, 10],
    }
