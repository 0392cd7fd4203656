"""These tests cover every place of a copy, short sounds, and parts of a query."""

import os

import numpy as np
import pytest
from helpers import analysed, assert_copy, command, rows, stretch, write

from timechroma import AudioError, SettingsError, compare
from timechroma.audio.rates import RATE
from timechroma.detector.extraction.features import song_features
from timechroma.detector.extraction.model import default_model
from timechroma.detector.search.pipeline import Search
from timechroma.detector.storage.memory import in_memory


def test_every_song_that_holds_an_intro_is_named():
    intro, model = analysed(stretch(0, 20, 26)), default_model()
    episodes = {
        str(number): song_features([np.pad(intro, (997 * number, 8820))], model)
        for number in range(70)
    }
    copies = Search().copies([intro], in_memory(episodes, model))
    assert {copy.song: copy.song_start for copy in copies} == pytest.approx(
        {str(number): 997 * number / 8820 for number in range(70)}, abs=0.1
    )
    assert len(copies) == 70


@pytest.mark.slow
def test_all_positions_gives_each_place_of_a_jingle(tmp_path):
    jingle = stretch(0, 20, 23)
    parts = [part for n in range(7) for part in (stretch(1 + n % 4, 4 * n, 4 * n + 4.01), jingle)]
    files = write(tmp_path / "show.wav", np.concatenate(parts)), write(tmp_path / "q.wav", jingle)
    assert len(compare(*files)) == 1
    copies = rows(command("compare", *files, "--all-positions", "--format", "jsonl"))
    assert [row["song_start"] for row in copies] == pytest.approx(
        [4.01 + 7.01 * number for number in range(7)], abs=0.2
    )


def test_all_positions_gives_a_steady_beat_once_for_each_place():
    jingle = np.tile(stretch(0, 20, 21), 4)
    show = np.concatenate([stretch(1, 0, 6), jingle, stretch(2, 0, 6), jingle, stretch(3, 0, 6)])
    copies = compare(show, jingle, sample_rate=RATE, all_positions=True)
    assert [copy.song_start for copy in copies] == pytest.approx([6, 16], abs=0.2)


@pytest.mark.parametrize("seconds", [1, 2, 3])
def test_a_short_sound_is_found_with_its_tempo_unchanged(seconds):
    chime = stretch(0, 20, 20 + seconds)
    query = np.concatenate([stretch(4, 0, 4.01), chime, stretch(5, 0, 4)])
    (copy,) = compare(chime, query, sample_rate=RATE)
    assert_copy(copy, (4, 4 + seconds), (0, seconds))


def test_a_part_is_searched_at_the_times_of_the_whole_file(library, library_path, tmp_path):
    mix = write(tmp_path / "mix.wav", np.concatenate([stretch(n, 5, 35) for n in range(3)]))
    (copy,) = library.find(mix, start=41.5, end=50)
    assert_copy(copy, (41.5, 50), (16.5, 25))
    (row,) = rows(command("find", library_path, mix, "--start", "1:20", "--format", "jsonl"))
    assert (row["query_start"], row["query_end"]) == pytest.approx((80, 90), abs=0.1)
    with pytest.raises(AudioError, match=r"mix\.wav: ends at 90\.0 s"):
        library.find(mix, start=100)
    with pytest.raises(SettingsError):
        library.find(mix, start=10, end=5)
    for wrong in (["--start", "1:75"], ["--start", "9", "--end", "9"], ["--end", "nan"]):
        assert command("find", library_path, mix, *wrong).returncode == 2


@pytest.mark.slow
def test_a_search_that_is_compiled_loads_no_linear_algebra(library_path, tmp_path):
    arguments = "find", library_path, write(tmp_path / "query.wav", stretch(4, 0, 12))
    command(*arguments)
    imported = command(*arguments, env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}).stderr
    assert "search.kernels" in imported and "scipy.linalg" not in imported
