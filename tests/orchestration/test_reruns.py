"""What makes the workflow do its work again, and how many jobs it plans."""

import os
import re
import subprocess
import sys

import pytest
from helpers import command, song, stretch, write

from timechroma import Library
from timechroma.common.files import read_json

pytestmark = pytest.mark.slow

LAUNCH = """
import os, sys
from timechroma.attacks import engines
from timechroma.orchestration.launch import launch

engines.versions = lambda: {"rubberband": os.environ.get("RUBBERBAND", "3")}
sys.exit(launch(sys.argv[1:]))
"""


def run(folder, *words, **variables):
    line = [sys.executable, "-c", LAUNCH, *words, "--configfile", str(folder / "my.yaml"), "-p"]
    done = subprocess.run(
        line, cwd=folder, capture_output=True, text=True, env=os.environ | variables
    )
    assert done.returncode == 0, done.stderr[-3000:]
    return re.findall(r"^(?:local)?rule (\w+):", done.stdout + done.stderr, re.MULTILINE)


def configure(folder, *lines):
    (folder / "my.yaml").write_text("\n".join(["out: out", "cache: cache", *lines]))


def test_generated_music_gives_way_to_real_music_once(tmp_path):
    mirror, target = (tmp_path / "no mirror").as_uri(), "out/work/corpus.json"
    configure(tmp_path, f"mirror: {mirror}", "corpus: {count: 2, fewest: 2, packages: [game]}")
    assert [run(tmp_path, target), run(tmp_path, target)] == [["corpus"], []]
    assert read_json(tmp_path / target)["origin"] == "generated music"
    for number in range(2):  # what a download leaves
        write(tmp_path / f"cache/game/{number}.ogg", song(number))
    (tmp_path / "cache/game/version").write_text("1")
    assert [run(tmp_path, target), run(tmp_path, target)] == [["corpus"], []]
    assert read_json(tmp_path / target)["packages"] == {"game": "1"}


def test_a_new_rubberband_makes_the_attacks_again(tmp_path, music):
    configure(tmp_path, f"songs: {music}", "clip_seconds: 2")
    run(tmp_path, "out/work/corpus.json")
    first = read_json(tmp_path / "out/work/corpus.json")["songs"][0]["id"]
    target = f"out/listen/{first}/tempo_1.1.wav"
    assert [run(tmp_path, target), run(tmp_path, target, "-n")] == [["listen"], []]
    assert run(tmp_path, target, "-n", RUBBERBAND="4") == ["listen"]


def test_four_songs_get_four_shards_and_a_changed_one_is_replaced(tmp_path):
    for number in range(4):
        write(tmp_path / f"music/{number}.wav", stretch(number, 0, 5))
    configure(tmp_path, "songs: music", "shards: 1000")
    assert run(tmp_path, "library", "-n").count("library_shard") == 4
    configure(tmp_path, "songs: music")
    run(tmp_path, "library")
    write(tmp_path / "music/0.wav", stretch(4, 0, 8))
    run(tmp_path, "library")
    with Library(tmp_path / "out/library") as library:
        assert [round(song.seconds) for song in library.songs()] == [5, 5, 5, 8]


def test_a_folder_with_braces_takes_a_run_and_says_why_it_takes_no_dry_run(tmp_path, music):
    line = "reproduce", "--songs", music, "--out", tmp_path / "out{1}", "--", "work/corpus.json"
    refused = command(*line[:5], "-n")
    assert refused.returncode == 2 and "braces" in refused.stderr
    assert command(*line).returncode == 0 and (tmp_path / "out{1}/work/corpus.json").exists()
