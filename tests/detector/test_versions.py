"""Test a catalogue with several recordings of one song. Each airing must name the right one."""

import csv
import io
import json
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
import soundfile
from helpers import analysed, attacked, command, ffmpeg, song, stretch, voice, write

import timechroma
from timechroma import Library
from timechroma.attacks import edits, engines
from timechroma.audio.rates import RATE
from timechroma.detector.extraction.features import song_features
from timechroma.detector.extraction.model import default_model
from timechroma.detector.reporting.plays import plays
from timechroma.detector.search.pipeline import Search
from timechroma.detector.storage.memory import in_memory
from timechroma.testbed.sets.versions import BROADCAST, MASTERING

WORDS = 12.0, 17.5, 24.0, 31.0  # The clean version mutes half a second at these times.


def part(samples, start, end):
    return samples[round(start * RATE) : round(end * RATE)]


def level(samples, rms=0.08):
    return (samples * rms / samples.std()).astype(np.float32)


def sung(number):
    return level(edits.band(song(number), 300, 3000))


def filtered(samples, graph):
    return engines.ffmpeg_filter(level(samples, 0.15), RATE, graph)


@cache
def masters():
    """Return the versions by name, each of shape (samples,). No two begin at the same sample."""
    backing, vocal = level(song(0)), sung(1)
    vocal[: 8 * RATE] = 0
    album, muted = backing + vocal, vocal.copy()
    for word in WORDS:
        part(muted, word, word + 0.5)[:] = 0
    bed, loop = level(stretch(2, 0, 20)), np.tile(level(stretch(3, 10, 13.7)), 3)
    talk = sung(4)
    mixed = {
        "album": album,
        "instrumental": backing,
        "edit": np.r_[part(album, 3, 18), part(album, 26, 38)],
        "clean": backing + muted,
        "remix": level(song(5)) + vocal,
        "remaster": filtered(album, MASTERING),
        "advert_a": bed + part(talk, 0, 20),
        "advert_b": bed + np.r_[part(talk, 0, 15), part(talk, 30, 32), part(talk, 17, 20)],
        "club_a": np.r_[loop, level(stretch(6, 0, 15)), loop],
        "club_b": np.r_[loop, level(stretch(7, 0, 15)), loop],
    }
    return {name: np.pad(samples, (57 * n, 0)) for n, (name, samples) in enumerate(mixed.items())}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("label")
    lines = ["path,title,isrc"]
    for number, (name, samples) in enumerate(masters().items()):
        write(folder / f"masters/{name}.wav", samples)
        lines.append(f"{name}.wav,{name},GBXYZ26{number + 1:05}")
    (folder / "catalogue.csv").write_text("\n".join(lines))
    with Library(folder / "library", create=True) as library:
        library.add(folder / "masters")
        library.tag(folder / "catalogue.csv")
    return folder


@pytest.fixture(scope="module")
def label(folder):
    with Library(folder / "library") as library:
        yield library


def played(library, samples):
    return [play for play in plays(library.find(samples, sample_rate=RATE)) if not play.partial]


def titles(song_plays):
    return [play.longest.title for play in song_plays]


def table(text):
    return list(csv.DictReader(io.StringIO(text)))


def talked_over(samples):
    start = part(samples, 0, 6)
    return np.r_[start / 3 + level(voice(6)), samples[len(start) :]]


AIRINGS = {
    "as it is": lambda samples: samples,
    "processed": lambda samples: filtered(samples, BROADCAST),
    "faster": lambda samples: attacked(samples, "speed_1.03"),
    "talked over": talked_over,
}


@pytest.mark.slow
@pytest.mark.parametrize("airing", AIRINGS)
@pytest.mark.parametrize(
    "name", ["album", "instrumental", "edit", "clean", "remix", "advert_b", "club_a"]
)
def test_an_airing_is_one_play_of_its_version(label, name, airing):
    assert titles(played(label, AIRINGS[airing](masters()[name]))) == [name]


def test_a_remaster_is_known_unless_it_is_processed(label):
    (play,) = played(label, masters()["remaster"])
    assert play.longest.title == "remaster" and not play.others
    (play,) = played(label, filtered(masters()["remaster"], BROADCAST))
    assert {"album", "remaster"} <= {copy.title for copy in (play.longest, *play.others)}


def test_a_shared_passage_lists_the_versions_that_have_it(label):
    copies = label.find(part(masters()["album"], 0, 7), sample_rate=RATE)
    (play,) = plays(copies)
    assert {"album", "instrumental", "clean"} <= {copy.title for copy in (*play.rows, *play.others)}
    assert [copy.choice for copy in copies].count("chosen") == 1


def test_a_threshold_that_hides_the_chosen_version_hides_its_rivals():
    chosen = timechroma.Copy("album", 0, 30, 0, 30, 1, 0, score=0.4)
    rival = replace(chosen, song="remaster", score=0.7, choice="rejected")
    later = replace(chosen, query_start=40, query_end=70, score=0.7)
    assert Search(threshold=0.3)._shown([chosen, rival, later]) == [chosen, rival, later]
    assert Search(threshold=0.5)._shown([chosen, rival, later]) == [later]


def test_two_songs_that_sound_together_are_two_plays(label):
    together = part(masters()["instrumental"], 10, 25) + level(stretch(6, 0, 15))
    assert sorted(titles(played(label, together))) == ["club_a", "instrumental"]


PROGRAMME = ["album", "instrumental", "advert_a", "advert_b", "club_a", "club_b", "edit", "edit"]


@pytest.fixture(scope="module")
def programme(folder):
    """Return the programme's audio file, and the file of its saved rows."""
    path = write(folder / "radio/day.wav", np.concatenate([masters()[name] for name in PROGRAMME]))
    saved_rows = command("find", folder / "library", path, "--format", "jsonl").stdout
    (folder / "rows.jsonl").write_text(saved_rows)
    return path, folder / "rows.jsonl"


@pytest.mark.slow
@pytest.mark.parametrize("options", [[], ["--live"]])
def test_a_stream_has_the_plays_of_its_file(folder, programme, options):
    clock = "--format", "log", "--clock", "2026-03-01T06:00+01:00"
    of_file = table(command("export", programme[1], *clock).stdout)
    assert [row["title"] for row in of_file] == PROGRAMME
    with open(programme[0], "rb") as stream:
        of_stream = table(
            command("find", folder / "library", "-", *clock, *options, stdin=stream).stdout
        )
    ends = [row for row in of_stream if row.get("event") != "start" and float(row["seconds"])]
    columns = ["title", "start", "end", "isrc", "score", "other_versions"]
    assert sorted([row[column] for column in columns] for row in ends) == sorted(
        [row[column] for column in columns] for row in of_file
    )
    assert len(of_stream) <= 2 * len(PROGRAMME) + 2


def test_every_format_names_the_same_versions(programme):
    listed = command("export", programme[1], "--format", "tracklist").stdout
    assert [line.split()[1] for line in listed.splitlines()] == PROGRAMME
    used = table(command("export", programme[1], "--format", "usage").stdout)
    assert {row["title"]: int(row["plays"]) for row in used} == {
        name: PROGRAMME.count(name) for name in PROGRAMME
    }
    seconds = sum(float(row["seconds"]) for row in used)
    assert seconds == pytest.approx(soundfile.info(programme[0]).duration, abs=2)


@pytest.mark.slow
def test_a_reviewed_report_has_the_station_and_no_folders(folder, programme, tmp_path):
    rows = [json.loads(line) for line in programme[1].read_text().splitlines()]
    approved = [row for row in rows if row["query_end"] < 125 and row["title"] != "advert_b"]
    (tmp_path / "kept.jsonl").write_text("".join(json.dumps(row) + "\n" for row in approved))
    options = "--station", "Radio <1>", "--clock", "2026-03-01T06:00+01:00", "--no-paths"
    report = tmp_path / "report.html"

    def export(*more):
        return command("export", tmp_path / "kept.jsonl", "--format", "log", *options, *more)

    assert [row["title"] for row in table(export().stdout)] == [*PROGRAMME[:3], "advert_a"]
    done = export("--min-seconds", 30, "--report", report, "--library", folder / "library")
    assert [row["song"] for row in table(done.stdout)] == ["album.wav", "instrumental.wav"]
    page = report.read_text()
    assert page.count('class="match"') == 2 and "advert" not in page
    assert "Radio &lt;1&gt;" in page and "2026-03-01 06:00:40+01:00" in page
    assert str(folder) not in page + done.stdout


def test_a_report_of_rows_whose_recording_is_gone(programme, tmp_path):
    moved = programme[1].read_text().replace("radio/day.wav", "radio/gone.wav")
    done = command("export", "-", "--report", tmp_path / "r.html", "--no-paths", input=moved)
    page = (tmp_path / "r.html").read_text()
    assert done.returncode == 0 and page.count('class="match"') == len(PROGRAMME)
    assert "gone.wav: No such file" in page and "/radio" not in page


@pytest.mark.slow
def test_duplicates_say_how_they_are_related(folder, tmp_path):
    ffmpeg("-i", folder / "masters/album.wav", tmp_path / "encoded.mp3")
    for name, number in (("talk_a", 6), ("talk_b", 7)):
        write(tmp_path / f"{name}.wav", level(stretch(2, 0, 16)) + part(sung(number), 0, 16))
    names = "album", "edit", "instrumental", "clean", "remaster"
    with Library(tmp_path / "library", create=True) as library:
        library.add(*(folder / f"masters/{name}.wav" for name in names), *tmp_path.glob("*.*"))
        pairs = {
            frozenset(path.split("/")[-1][:-4] for path in (pair.query, pair.song)): pair
            for pair in library.duplicates()
        }
    of_album = {
        next(iter(both - {"album"})): pair for both, pair in pairs.items() if "album" in both
    }
    assert {name: pair.relation for name, pair in of_album.items()} == {
        "encoded": "same",
        "edit": "edit",
        **dict.fromkeys(["instrumental", "clean", "remaster"], "version"),
    }
    assert of_album["instrumental"].alike_share == pytest.approx(8 / 40, abs=0.1)
    assert 0.7 < of_album["clean"].alike_share < 0.97
    assert frozenset(["talk_a", "talk_b"]) not in pairs


def test_only_encodings_share_a_recording_and_its_tags(folder, tmp_path):
    album = folder / "masters/album.wav"
    ffmpeg("-i", album, "-metadata", "ISRC=GBXYZ2600001", tmp_path / "album.flac")
    ffmpeg("-i", album, tmp_path / "encoded.mp3")
    others = [folder / f"masters/{name}.wav" for name in ("instrumental", "clean", "remaster")]

    def recordings(library):
        copies = library.find(album)
        return {
            copy.song.split("/")[-1]: (copy.recording.split("/")[-1], copy.isrc) for copy in copies
        }

    with Library(tmp_path / "library", create=True) as library:
        library.add(*tmp_path.glob("*.*"), *others)
        assert recordings(library) == {
            **dict.fromkeys(["album.flac", "encoded.mp3"], ("album.flac", "GBXYZ2600001")),
            **{path.name: (path.name, "") for path in others},
        }
        ffmpeg("-i", album, "-metadata", "ISRC=GBXYZ2600002", tmp_path / "reissue.flac")
        assert library.add(tmp_path / "reissue.flac")[0].outcome == "added"
        assert all(name == recording for name, (recording, _) in recordings(library).items())


def test_one_muted_word_in_a_long_song_is_no_duplicate(tmp_path):
    backing = np.concatenate([level(song(number)) for number in range(6)])
    word = np.pad(part(sung(7), 5, 5.4), (100 * RATE, 0))
    write(tmp_path / "clean.wav", backing)
    write(tmp_path / "explicit.wav", backing + np.pad(word, (0, len(backing) - len(word))))
    with Library(tmp_path / "library", create=True) as library:
        additions = library.add(*tmp_path.glob("*.wav"))
        assert [addition.outcome for addition in additions] == ["added"] * 2


def test_a_version_of_format_1_is_chosen_too():
    model, audio = (
        default_model(),
        {n: analysed(masters()[n]) for n in ("album", "instrumental", "clean")},
    )
    stored = {name: song_features([samples], model) for name, samples in audio.items()}
    stored["album"] = stored["album"]._replace(stored_peaks=None)
    for name, samples in audio.items():
        assert [
            play.song for play in plays(Search().copies([samples], in_memory(stored, model)))
        ] == [name]


@pytest.mark.parametrize("seed", range(4))
def test_a_track_that_is_mostly_a_drum_loop_is_one_row(seed):
    random, time = np.random.default_rng(seed), np.arange(round(3.7 / 16 * RATE)) / RATE
    kick, decay = np.sin(2 * np.pi * 60 * time) * np.exp(-18 * time), np.exp(-60 * time)
    hits = [
        random.uniform(0.5, 1)
        * (random.uniform(-0.25, 0.25, len(time)) * decay + kick * (n % 4 == 0))
        for n in range(16)
    ]
    drums = np.tile(level(np.concatenate(hits)), 5)
    track = np.r_[drums, level(stretch(seed, 0, 15)), drums]
    (copy,) = timechroma.compare(track, track, sample_rate=RATE)
    assert copy.query_start < 1 and copy.query_end > 51
    assert copy.song_start == pytest.approx(copy.query_start, abs=0.1)


def differences(name, attack="original"):
    query = attacked(masters()[name], attack)
    return timechroma.differences(masters()["album"], query, sample_rate=RATE)


@pytest.mark.slow
@pytest.mark.parametrize("attack", ["original", "speed_1.03+mp3_128", "speed_1.04+mp3_128"])
def test_the_differences_of_two_versions(attack):
    assert differences("album", attack) == differences("remaster", attack) == []
    words = differences("clean", attack)
    assert [(word.song_start + word.song_end) / 2 - 0.25 for word in words] == pytest.approx(
        WORDS, abs=0.3
    )
    assert {word.kind for word in words} == {"sound"}
    cuts = differences("edit", attack)
    assert {cut.kind for cut in cuts} == {"only in the original"}
    ends = [end for cut in cuts for end in (cut.song_start, cut.song_end)]
    assert ends == pytest.approx([0, 3, 18, 26, 38, 40], abs=0.3)
    sung_parts = differences("instrumental", attack)
    assert sung_parts[0].song_start == pytest.approx(8, abs=0.5)
    assert sum(sung_part.song_end - sung_part.song_start for sung_part in sung_parts) > 28


@pytest.mark.slow
def test_compare_lists_and_draws_the_differences(folder, tmp_path):
    pair = folder / "masters/album.wav", folder / "masters/clean.wav"
    assert len(table(command("compare", *pair, "--format", "differences").stdout)) == len(WORDS)
    done = command("compare", *pair, "--report", tmp_path / "r.html")
    assert done.stdout.count("\nsound ") == len(WORDS)
    assert (tmp_path / "r.html").read_text().count("<td>Sound</td>") == len(WORDS)
