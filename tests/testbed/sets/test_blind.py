"""Test the benchmark's cuts, on songs that stand in for its own."""

from dataclasses import replace

import numpy as np
import pytest
import soundfile
from helpers import song, voice

from timechroma.attacks.scenes import Scenery
from timechroma.audio.rates import RATE
from timechroma.corpus.songs import Song
from timechroma.testbed.sets import blind
from timechroma.testbed.sets.exporting import manifest, truth_table


def test_every_absent_song_has_its_album_among_the_references(tmp_path):
    songs = [Song(str(n), f"{n % 3}/{n}", str(n % 3), "", 60, tmp_path) for n in range(10)]
    part = blind.roles(songs)
    assert len(part.absent) == 6 and {*part.absent, *part.indexed} == set(songs)
    assert {song.collection for song in part.indexed} == {song.collection for song in part.absent}


@pytest.mark.slow
def test_another_decoder_and_other_shards_give_the_same_manifest(tmp_path, monkeypatch):
    monkeypatch.setattr(blind, "LENGTHS", (1, 2))
    songs, scenery = [], Scenery([voice(30)], [np.ones(1)])
    for name in "01":
        soundfile.write(path := tmp_path / f"{name}.flac", song(int(name)), RATE)
        songs.append(Song(name, name, "album", "", 30.5, path))

    def manifest_of(songs, *shards):
        queries = (query for shard in shards for query in blind.queries(songs, scenery, shard))
        return manifest(truth_table({name: truth for name, _, truth in queries}, "1"), "1")

    whole = manifest_of(songs, slice(None))
    redecoded = [replace(original, seconds=30.53) for original in reversed(songs)]
    sharded = manifest_of(redecoded, slice(1, None, 2), slice(0, None, 2))
    assert whole.to_csv(index=False) == sharded.to_csv(index=False)
    clips = 2 * len(blind.CASES)
    assert list(whole.groupby("song").size()) == [clips, 1 + clips]


def test_absent_clips_have_the_cases_and_lengths_of_the_true_ones(tmp_path, monkeypatch):
    monkeypatch.setattr(
        blind, "CASES", {case: blind.CASES[case] for case in ("Unchanged", "Phone")}
    )
    soundfile.write(path := tmp_path / "song.flac", song(0), RATE)
    songs = [Song(name, name, "album", "", 30, path) for name in "01"]
    lengths = {"present": [], "absent": []}
    for name, samples, _ in blind.queries(songs, Scenery([voice(30)], [np.ones(1)]), slice(None)):
        role, case, _ = name.split("@")
        lengths[role].append((case, len(samples) / RATE))
    assert lengths["absent"] == lengths["present"] and ("Phone", 20) in lengths["absent"]
