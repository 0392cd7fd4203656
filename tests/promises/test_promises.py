"""Released means kept, and stored data opens."""

import csv
import io
import runpy
import shutil
import sqlite3
from contextlib import closing

import numpy as np
import pytest
import yaml
from helpers import (
    RELEASES,
    ROOT,
    assert_copy,
    attacked,
    command,
    load_config,
    promised,
    rows,
    song,
    stretch,
    voice,
    write,
)
from promises import surface

import timechroma
from timechroma.attacks.registry import KINDS
from timechroma.audio.rates import RATE
from timechroma.copies import Tags
from timechroma.corpus.synthesis import generate_song
from timechroma.orchestration.arguments import interpret
from timechroma.orchestration.planning.config import read_config
from timechroma.orchestration.planning.plan import Plan
from timechroma.orchestration.planning.plugins import load_methods
from timechroma.paper.methods import METHODS
from timechroma.reports.publishing import LEFT_OUT

HERE = ROOT / "tests/promises"
each_release = pytest.mark.parametrize("release", RELEASES)


def test_errors_keep_their_ancestors():
    for name, bases in promised("errors"):
        assert set(bases) <= {base.__name__ for base in getattr(timechroma, name).__mro__}


@pytest.mark.parametrize(("name", "released"), promised("commands"))
def test_commands_keep_their_arguments_and_flags(name, released):
    today = surface.commands()[name]
    assert today["positional"] == released["positional"]
    for flag, choices in released["flags"].items():
        assert set(choices) <= set(today["flags"][flag])


@pytest.mark.slow
@pytest.mark.parametrize(("name", "released"), promised("columns"))
def test_outputs_begin_with_the_released_columns(name, released, library_path, music, tmp_path):
    query = write(tmp_path / "q.wav", stretch(0, 5, 11))
    given = {"find": [library_path, query], "compare": [music / "0.wav", query]}
    if name == "duplicates":
        given[name] = [tmp_path / "pair"]
        command("add", *given[name], music / "0.wav", query)
    line = [name, *given.get(name, [library_path]), "--format"]
    for columns in (
        list(rows(command(*line, "jsonl"))[0]),
        next(csv.reader(io.StringIO(command(*line, "csv").stdout))),
    ):
        assert columns[: len(released)] == released
    if name != "duplicates":  # whose table is a summary
        hidden = (*Tags._fields, "recording", "song_seconds", "catalogue")  # as in every release
        shown = [column for column in released if column not in hidden]
        assert command(*line, "table").stdout.split()[: len(shown)] == shown


@each_release
def test_fingerprints_keep_their_fields(release):
    points = timechroma.make_fingerprints(time=[0], row=[0], vector=np.ones((1, 2)))
    assert list(points.dtype.names[:5]) == RELEASES[release]["fingerprint_fields"]


@each_release
def test_config_keys_keep_their_types_and_a_released_config_loads(release):
    assert RELEASES[release]["config_keys"].items() <= surface.config_keys().items()
    assert Plan(load_config(read_config(HERE / f"config-{release}.yaml"))).sweep.keys() == {"base"}


@each_release
def test_targets_and_figures_keep_their_names(release):
    assert set(RELEASES[release]["rules"]) <= set(surface.rules())
    for word in RELEASES[release]["run_words"]:
        assert interpret([word])[0]["out"] in ("results/paper", "results/sweep")
    figures = yaml.safe_load((ROOT / "workflow/report/figures.yaml").read_text())
    for group, names in RELEASES[release]["figures"].items():
        assert {figures[name]["group"] for name in names} == {group}


@each_release
def test_methods_and_attacks_keep_their_names(release):
    load_methods()
    assert set(RELEASES[release]["methods"]) <= set(METHODS) and set(
        RELEASES[release]["attacks"]
    ) <= set(KINDS)


# The published reproduction leaves the detector out.
UNPUBLISHED = (*LEFT_OUT, "walk_detector_image.csv", "walk_detector_steps.csv")


@pytest.mark.parametrize(
    ("name", "released"),
    [table for table in promised("tables") if f"{table[0]}.csv" not in UNPUBLISHED],
)
def test_published_tables_begin_with_the_released_columns(name, released):
    """The workflow's tests hold a fresh run's tables to the same record."""
    path = max((ROOT / "docs/results").rglob(f"{name}.csv"))  # the sweep's, not confirm/
    assert path.read_text().partition("\n")[0].split(",")[: len(released)] == released


def test_the_released_plugin_examples_work(monkeypatch):
    monkeypatch.setitem(KINDS, "clipping", None)  # so that both are unregistered afterwards
    monkeypatch.setitem(METHODS, "brief", None)
    for plugin in HERE.glob("plugins/*.py"):
        runpy.run_path(str(plugin))
    assert np.abs(attacked(song(0), "clipping_0.1")).max() == pytest.approx(0.1)
    image = timechroma.time_chroma(song(0)[:200_000], sample_rate=RATE)
    dictionary = timechroma.learn_dictionary([image])
    recording = timechroma.Recording(timechroma.Settings(), np.empty(0), image, dictionary)
    assert METHODS["brief"].extract(recording)["vector"].shape[1] == 63


@pytest.mark.slow
@pytest.mark.parametrize("version", ["1", "2", "2-tagged"])
def test_a_library_of_every_format_opens(tmp_path, version):
    path = shutil.copytree(ROOT / f"tests/data/library-{version}", tmp_path / "old")
    with timechroma.Library(path) as library:
        assert [(s.song, s.seconds) for s in library.songs()] == [
            ("generated 100", 30),
            ("generated 101", 30),
        ]
        clip = attacked(generate_song(101, 30)[10 * RATE : 22 * RATE], "speed_1.2")
        (copy,) = library.find(clip, sample_rate=RATE)
    assert copy.song == "generated 101"
    tags = ("夜空", "The generator", "Fixtures", "XX0002600001")
    assert copy.tags == (tags if "tagged" in version else ("",) * 4)
    assert_copy(copy, (0, 10), (10, 22), 1.2, 3.156)


def test_a_library_of_format_1_finds_faint_copies_and_migrates_when_a_song_is_added(tmp_path):
    path = shutil.copytree(ROOT / "tests/data/library-1", tmp_path / "old")

    def stored():
        with closing(sqlite3.connect(path / "library.sqlite")) as database:
            version = database.execute("PRAGMA user_version").fetchone()[0]
            return version, database.execute("SELECT * FROM features WHERE song < 3").fetchall()

    _, songs = stored()
    music, talk = generate_song(101, 30)[10 * RATE : 22 * RATE], voice(12)
    faint = music / music.std() + 6 * talk / talk.std()
    with timechroma.Library(path) as library:
        (copy,) = library.find(faint, sample_rate=RATE)
        assert copy.song == "generated 101" and stored() == (1, songs)
        library.add_samples("new", generate_song(0, 10), sample_rate=RATE)
        assert stored() == (2, songs) and len(songs) == 2
        assert [row.song for row in library.find(faint, sample_rate=RATE)] == [copy.song]
