"""Test sequence search on seeded vectors, whose truth is known."""

import numpy as np
import pytest

from timechroma.errors import TimechromaError
from timechroma.testbed.systems import embeddings
from timechroma.testbed.systems.embeddings import stored_vectors
from timechroma.testbed.systems.sequences import tempos_to_try

HOP, LENGTH, COUNT = 0.5, 32, 160


def unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def smooth(random, count):
    """Draw vectors of shape (count, LENGTH). Neighbours share half, as overlapping windows do."""
    halves = random.standard_normal((count + 1, LENGTH))
    return unit(halves[1:] + halves[:-1])


SONGS = [smooth(np.random.default_rng(seed), COUNT) for seed in range(12)]


def played(song, start, count, tempo=1.0, noise=0.0):
    """Return a song's vectors from the place `start` on, at a tempo, shape (count, LENGTH)."""
    places = start + tempo * np.arange(count)
    vectors = np.stack(
        [np.interp(places, range(COUNT), column) for column in SONGS[song].T], axis=1
    )
    return unit(vectors) + noise * smooth(np.random.default_rng([song, start]), count)


def save(folder, role, arrays):
    (folder / role).mkdir(exist_ok=True)
    for number, array in enumerate(arrays):
        np.save(folder / role / f"{number}.npy", array)
    return [f"audio/{number}.flac" for number in range(len(arrays))]


def search(folder, queries, songs=SONGS, **settings):
    searcher = stored_vectors(str(folder), **settings)
    searcher.index(save(folder, "references", songs), folder)
    return list(searcher.search(save(folder, "queries", queries), folder))


def winners(rows):
    return [row for row in rows if not row["guess"]]


def song_time(row, query_time):
    return row["song_start"] + row["tempo"] * (query_time - row["query_start"])


@pytest.mark.parametrize("count", [1, 2, 3, 19, 60])
@pytest.mark.parametrize("at_end", [False, True])
def test_an_exact_excerpt_wins_and_nine_songs_follow(tmp_path, count, at_end):
    start, seconds = COUNT - count if at_end else 0, (count + 1) * HOP
    first, *others = search(tmp_path, [played(11, start, count)])
    assert first == {
        **{"query": "audio/0.flac", "query_start": 0, "query_end": seconds},
        **{"song": "audio/11.flac", "song_start": start * HOP, "song_end": start * HOP + seconds},
        **{"tempo": 1, "score": pytest.approx(1), "guess": False},
    }
    assert len(others) == 9 or count < 3
    assert len({row["song"] for row in (first, *others)}) == len(others) + 1
    assert all(row["guess"] for row in others)
    assert [row["score"] for row in others] == sorted(row["score"] for row in others)[::-1]


@pytest.mark.parametrize("count", [19, 50])
@pytest.mark.parametrize("tempo", [0.5, 0.6, 0.9, 1.45, 2])
def test_a_known_tempo_gives_one_row(tmp_path, tempo, count):
    (row,) = winners(search(tmp_path, [played(3, 20, count, tempo, noise=0.5)]))
    assert row["song"] == "audio/3.flac" and row["tempo"] == pytest.approx(tempo, abs=1 / count)
    middle = count // 2
    truth = (20 + tempo * middle + 1) * HOP
    assert song_time(row, (middle + 1) * HOP) == pytest.approx(truth, abs=0.25)


def test_only_tempos_that_the_length_can_tell_apart_are_tried():
    assert tempos_to_try(1, (0.5, 2)).tolist() == tempos_to_try(19, (1, 1)).tolist() == [1]
    assert tempos_to_try(5, (0.5, 2)).tolist() == [1, 1.25, 0.75, 1.5, 1.75, 0.5, 2]


def test_a_tie_goes_to_the_unchanged_tempo(tmp_path):
    drone = np.ones((40, LENGTH))
    assert [row["tempo"] for row in search(tmp_path, [drone[:9]], [drone])] == [1]


def test_chance_does_not_favour_slow_lines(tmp_path):
    random = np.random.default_rng(99)
    rows = winners(search(tmp_path, [smooth(random, 9) for _ in range(200)]))
    slow = np.mean([row["tempo"] < 1 for row in rows])
    # The tolerance is two standard deviations.
    assert slow == pytest.approx(np.mean(tempos_to_try(9, (0.5, 2)) < 1), abs=0.07)


@pytest.mark.parametrize("tempo", [0.7, 1, 1.3])
def test_a_mashup_gives_a_row_for_each_snippet(tmp_path, tempo):
    snippets = [(4, 10, 23), (7, 50, 38), (7, 5, 21), (0, 90, 30), (9, 33, 26), (4, 100, 20)]
    query = np.concatenate([played(*snippet, tempo, noise=0.5) for snippet in snippets])
    rows, first = winners(search(tmp_path, [query])), 0
    for row, (song, start, count) in zip(rows, snippets, strict=True):
        assert row["song"] == f"audio/{song}.flac"
        assert row["query_start"] == pytest.approx(first * HOP, abs=1)
        truth = (start + tempo * (count // 2) + 1) * HOP
        assert song_time(row, (first + count // 2 + 1) * HOP) == pytest.approx(truth, abs=0.25)
        first += count


def test_a_song_that_repeats_itself_gives_one_row(tmp_path):
    loop = np.tile(SONGS[0][:16], (10, 1))
    (row,) = winners(search(tmp_path, [loop[3:123]], [loop, *SONGS[1:]]))
    assert (row["query_end"], row["tempo"], row["score"]) == pytest.approx((60.5, 1, 1))


def brute_force(query):
    """Do the field's search in plain loops, and return the best (score, song, start)."""
    places = [(song, place) for song in range(len(SONGS)) for place in range(COUNT)]
    lines = []
    for position, vector in enumerate(query):
        for nearest in np.argsort(-np.concatenate(SONGS) @ vector)[:20]:
            song, start = places[nearest][0], places[nearest][1] - position
            if 0 <= start <= COUNT - len(query):
                cosines = [
                    query_vector @ SONGS[song][start + k] for k, query_vector in enumerate(query)
                ]
                lines.append((np.mean(cosines), song, start))
    return max(lines)


@pytest.mark.parametrize("count", [1, 3, 5, 9, 19])
def test_one_tempo_gives_the_fields_search(tmp_path, count):
    queries = [unit(played(song, 11 * song, count, noise=4)) for song in range(len(SONGS))]
    rows = winners(search(tmp_path, queries, tempos=(1, 1)))
    for row, (score, song, start) in zip(rows, map(brute_force, queries), strict=True):
        assert (row["song"], row["song_start"]) == (f"audio/{song}.flac", start * HOP)
        assert row["score"] == pytest.approx(score, abs=1e-5)


def test_a_large_set_has_an_approximate_index(tmp_path, monkeypatch):
    monkeypatch.setattr(embeddings, "EXACT_BELOW", 1000)
    (row,) = winners(search(tmp_path, [played(5, 40, 9)]))
    assert (row["song"], row["song_start"]) == ("audio/5.flac", 20)
    assert (tmp_path / embeddings.INDEX_FILE).exists()


def test_files_with_few_vectors_or_none_are_searched(tmp_path):
    none, few = SONGS[0][:0], SONGS[0][:3]
    (row,) = search(tmp_path, [none, few[1:], SONGS[0][:9], SONGS[0]], [none, few, none])
    assert (row["query"], row["song"], row["song_start"]) == ("audio/1.flac", "audio/1.flac", HOP)
    with pytest.raises(TimechromaError, match="no reference has a vector"):
        search(tmp_path, [few], [none])


BAD_FILES = {
    "missing": lambda path: path.unlink(),
    "empty": lambda path: path.write_bytes(b""),
    "text": lambda path: path.write_text("1, 2, 3\n4, 5, 6\n"),
    "cut short": lambda path: path.write_bytes(path.read_bytes()[:200]),
    "objects": lambda path: np.save(path, np.array([[None]])),
    "words": lambda path: np.save(path, np.full((3, LENGTH), "a")),
    "complex": lambda path: np.save(path, SONGS[0] * 1j),
    "one number": lambda path: np.save(path, 1.0),
    "one axis": lambda path: np.save(path, SONGS[0][0]),
    "not finite": lambda path: np.save(path, SONGS[0] * np.nan),
    "another length": lambda path: np.save(path, SONGS[0][:, 1:]),
}


@pytest.mark.parametrize("role", ["references", "queries"])
@pytest.mark.parametrize("fault", BAD_FILES)
def test_a_bad_file_is_named(tmp_path, role, fault):
    references, queries = (
        save(tmp_path, folder, SONGS[:2]) for folder in ("references", "queries")
    )
    BAD_FILES[fault](tmp_path / role / "1.npy")
    searcher = stored_vectors(str(tmp_path))
    with pytest.raises(TimechromaError, match=rf"{role}/1\.npy"):
        searcher.index(references, tmp_path)
        list(searcher.search(queries[1:], tmp_path))


@pytest.mark.parametrize(
    "settings", [{"tempos": (2, 0.5)}, {"tempos": (0, 1)}, {"tempos": (1,)}, {"hop_seconds": 0}]
)
def test_bad_settings_are_refused(settings):
    with pytest.raises(TimechromaError, match=next(iter(settings))):
        stored_vectors("vectors", **settings)
