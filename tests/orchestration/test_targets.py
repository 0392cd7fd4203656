"""The long targets, each run once at a tiny size on generated music, with nothing to download."""

import shutil
from functools import partial
from pathlib import Path

import numpy as np
import pytest
import soundfile
import yaml
from checkout import Checkout
from helpers import promised, song, stretch, voice, write

from timechroma.attacks import edits
from timechroma.audio.rates import RATE
from timechroma.common.files import read_json
from timechroma.corpus.builder import Source
from timechroma.corpus.listings import write_corpus
from timechroma.corpus.performances import PIECES
from timechroma.corpus.songs import Song
from timechroma.corpus.voices import VOICES
from timechroma.detector.search.score import Classifier, default_classifier
from timechroma.testbed.sets.roles import SETS, part_of, roles
from timechroma.testbed.sets.training import trackers
from timechroma.testbed.sets.versions import PRESENTER_SECONDS

pytestmark = pytest.mark.slow

TINY = {
    "songs": "music",
    "rooms": "rooms",
    "real_recordings": "real",
    "shards": 1,
    "methods": ["proposed"],
    "mashup_only": [],
    "corpus": {"count": 9, "fewest": 4, "absent": 0, "shortest_seconds": 25},
    "detector": {"clips": 1, "absent_clips": 2, "calibration_clips": 1, "snippets": 5}
    | {"chart_clips": 1, "tempo": [1.1], "pitch": [2], "seconds": [3]},
    "field": {"clips": 1, "absent_clips": 1, "performance_clips": 2},
    "training": {"queries": 60},
    "tuning": {"trials": 1, "attacks": ["speed_1.1"]},
    "benchmark": {"hours": [1], "clips": 1, "thorough_clips": 1, "absent_clips": 1, "rounds": 1},
}


def titles():
    """Roles follow from titles. These give each part songs in the library, and one outside it."""
    songs = roles([Song("", f"{n}.wav", "", "", 0, None) for n in range(200)])
    development, test = (part_of(songs, name) for name in ("development", "test"))
    absent = next(entry for entry in test.absent if entry in songs.absent)
    chosen = [*development.indexed[:3], *test.indexed[:2], absent, *songs.calibration[:2]]
    return [entry.title for entry in chosen]


def talk(seconds, seed):
    """The presenter's share runs at ever new speeds, or it would be a copy of an advert's."""
    speeds = np.random.default_rng(seed).uniform(0.7, 1.4, 5 * PRESENTER_SECONDS).repeat(RATE // 5)
    presenter = edits.at_speeds(voice(1.4 * PRESENTER_SECONDS), speeds)
    return np.r_[voice(seconds)[: -len(presenter)], presenter]


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    ready = Checkout(folder := tmp_path_factory.mktemp("targets"))
    (folder / "config/paper.yaml").write_text(yaml.safe_dump(TINY | {"out": "results/paper"}))
    for number, title in enumerate(titles()):
        write(folder / "music" / title, song(number))
    for seed, name in enumerate(VOICES):
        write(folder / f"results/cache/voices/{name}.flac", talk(75, seed))
    speaker = Path(write(folder / "bin/talk.wav", voice(8))).with_name("espeak-ng")
    speaker.write_text('#!/bin/sh\ncat "$(dirname "$0")/talk.wav"\n')  # the real one is a download
    speaker.chmod(0o755)
    ready.options["env"]["PATH"] = f"{speaker.parent}:{ready.options['env']['PATH']}"
    write(folder / "rooms/dead.wav", np.r_[0.9, np.zeros(RATE)])
    for number in (0, 1):
        write(folder / f"real/originals/{number}.wav", song(number))
        write(folder / f"real/recordings/{number}-taped.wav", stretch(0, 5, 12))
    work = folder / "results/paper/work"
    collections = {f"performances/{part}": PIECES[name] for part, name in SETS.items()}
    # Other generated songs stand in for the MIDI pieces, the tracker modules and the albums.
    collections |= {"training/modules": trackers.PACKAGE, "training/albums": "album"}
    for name, collection in collections.items():
        first = {trackers.PACKAGE: 20, "album": 30}.get(collection, 10)
        sources = [
            Source(f"{n // 2}#{n % 2}", collection, generate=partial(np.copy, song(n)))
            for n in range(first, first + 4)
        ]
        (work / name).parent.mkdir(parents=True, exist_ok=True)
        options = {"seconds": (20, 60), "name": name, "origin": name}
        write_corpus(sources, work / f"{name}.json", work / name, **options)
    yield ready
    shutil.rmtree(folder)


def tables_of(checkout, *starts):
    """Those that a release had begin with its columns."""
    paths = (checkout.folder / "results/paper/tables").glob("*.csv")
    tables = {p.stem: checkout.table(p.stem, "paper") for p in paths if p.stem.startswith(starts)}
    for name, released in promised("tables"):
        if name.startswith(starts):
            assert list(tables[name].columns[: len(released)]) == released
    return tables


def test_detector(checkout):
    checkout.shell("./run detector")
    tables = tables_of(checkout, "detector_")
    found = tables["detector_cases"].query("group == 'core'").groupby("method")["found_percent"]
    assert found.mean()["detector"] > 90 and 20 < found.mean()["proposed"] < 90
    assert tables["detector_field"]["found_percent"].mean() > 70
    assert list(tables["detector_performances"]["named"]) == [2, 0]
    assert tables["detector_recordings"].loc[0, ["wrong", "named_percent"]].tolist() == [1, 50]
    query = next(checkout.folder.glob("results/paper/export/lab/queries/*"))
    assert soundfile.info(query).samplerate == RATE


def test_the_page_of_a_test_set(checkout):
    checkout.shell("./run paper testbed --config test_set=lab systems=detector")
    page = (checkout.folder / "results/paper/testbed.md").read_text()
    assert page.index("| Detector |") < page.index("| Proposed |") and "nan" not in page
    hits = checkout.table("testbed_hits", "paper").set_index(["method", "group", "seconds"])
    assert hits.loc[("detector", "3 s, clean", 3), "top1_percent"] == 100


def test_versions(checkout):
    checkout.shell("./run versions --config out=results/paper shards=1")
    table = tables_of(checkout, "detector_versions")["detector_versions"]
    lines = table.set_index(["airing", "kind"])
    assert lines.loc[("Whole airings", "Every kind"), "airings"] == 32
    assert lines.loc[("As it is", "Every kind"), "right_percent"] == 100


def test_train(checkout):
    checkout.shell("./run train")
    learned = Classifier.read(checkout.folder / "results/paper/models/score.json")
    assert list(learned.measures) == list(default_classifier().measures)
    kinds = tables_of(checkout, "training")["training"].set_index("kind")
    passing = kinds["passed"] / kinds["alignments"]
    assert passing["whole"] > passing["unrelated"]
    verdicts = tables_of(checkout, "training")["training_waveforms"].set_index("pair")
    assert verdicts.loc["One loop, at 0 dB", "shared"] == 1


def test_tune(checkout):
    checkout.shell("./run tune")
    tuned = read_json(next(checkout.folder.glob("results/paper/**/tuning.json")))
    assert 0 < tuned["chosen"]["proposed"]["threshold"]["neighbour_radians"] < 1.6
    assert set(tuned["songs"]) == set(titles()[-2:])


def test_benchmark(checkout):
    checkout.shell("./run benchmark")
    tables = tables_of(checkout, "speed", "scale_")
    speed = tables["speed"].set_index("measure")["value"]
    assert speed["find, mash-up: rows of only the stream or the file"] == 0
    assert tables["scale_cost"].loc[0, "songs"] > 20
    accuracy = tables["scale_accuracy"].set_index(["kind", "effort"])
    assert accuracy.loc[("core", "normal"), "found_percent"] > 90
    false = tables["scale_false"].set_index("threshold")
    assert false.loc[0.25, "false"] == 0 and false.loc[0.25, "absent_hours"] > 0
