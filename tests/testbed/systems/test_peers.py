"""Test the adapters of other fingerprinters, on lines that the real programs printed."""

import json
import shlex
import sys
from pathlib import Path

import numpy as np
import pytest
import soundfile

from timechroma.errors import ToolError
from timechroma.testbed.systems import peers
from timechroma.testbed.systems.peers.shared import Cutter, call, strongest
from timechroma.testbed.systems.registry import SYSTEMS

# Only the paths and the pieces' numbers are changed.
OLAF = """\
1 ,34 ,/t/0.wav, 0.000, 54 ,0.096 ,4.560, /m/a, b.flac, 3282188288, 60.096, 64.560
1 ,34 ,/t/0.wav, 0.000, 10 ,2.752 ,4.008, /m/a, b.flac, 3282188288, 62.760, 64.016
2 ,34 ,/t/1.wav, 0.000, 3 ,2.656 ,2.784, /m/c.flac, 130817977, 65.512, 65.640
5 ,34 ,/t/4.wav, 0.000, 0 ,0.000 ,0.000, , 0, 0.000, 0.000
"""
AUDFPRINT = [
    "Matched    1.5 s starting at    0.2 s in /t/t/0.afpt to time   40.2 s in /m/a, b.flac "
    "with    61 of    79 common hashes at rank  0",
    "Matched    0.1 s starting at    0.8 s in /t/t/1.afpt to time   53.7 s in /m/c.flac "
    "with     3 of    79 common hashes at rank  0",
]
PANAKO = """\
2 ; 35 ; /t/0.wav ; 0.000 ; 0.000 ; null ; null ; -1.000 ; -1.000 ; -1 ; -1.000 % ; -1.000 %; 0.00
6 ; 35 ; /t/1.wav ; 3.731 ; 8.707 ; /m/a; b.flac ; 232396591 ; 34.019 ; 39.491 ; 16 ; \
1.111 % ; 0.945 %; 0.67
"""


def silence(folder, seconds):
    soundfile.write(folder / "q.wav", np.zeros(8000 * seconds), 8000)
    return str(folder / "q.wav")


def row(query, song, *cells):
    names = ["query_start", "query_end", "song_start", "song_end", "score", "guess"]
    return {"query": query, "song": song, **dict(zip(names, cells, strict=True))}


def test_all_three_are_registered():
    labels = [SYSTEMS[name].label for name in ("olaf", "audfprint", "panako")]
    assert labels == ["Olaf", "audfprint", "Panako"]


def test_olafs_lines_become_rows(tmp_path, monkeypatch):
    def olaf(*_, HOME):
        settings = json.loads(Path(HOME, ".olaf/olaf_config.json").read_text())
        assert (settings["db_folder"], settings["min_match_count"]) == (f"{tmp_path}/db/", 2)
        return OLAF

    monkeypatch.setattr(peers.olaf, "call", olaf)
    query = silence(tmp_path, 60)
    assert list(peers.Olaf().search([query], tmp_path)) == [
        row(query, "/m/a, b.flac", 0.096, 4.56, 60.096, 64.56, 54, False),
        row(query, "/m/a, b.flac", 2.752, 4.008, 62.76, 64.016, 10, True),
        row(query, "/m/c.flac", 32.656, 32.784, 65.512, 65.64, 3, True),
    ]


@pytest.mark.parametrize("is_kept_by_default", [True, False])
def test_audfprint_itself_says_which_rows_are_guesses(tmp_path, monkeypatch, is_kept_by_default):
    calls = []

    def audfprint(_, verb, *words):
        paths = [Path(line) for line in Path(words[-1]).read_text().splitlines()]
        calls.append((verb, [path.name for path in paths], "--shifts=2" in words))
        for path in paths:
            path.with_suffix(".afpt").touch()
        return "\n".join(AUDFPRINT[: 2 if "--min-count=2" in words else is_kept_by_default])

    monkeypatch.setattr(peers.audfprint, "call", audfprint)
    query = silence(tmp_path, 60)
    assert list(peers.Audfprint().search([query], tmp_path)) == [
        row(query, "/m/a, b.flac", 0.2, 1.7, 40.2, 41.7, 61, not is_kept_by_default),
        row(query, "/m/c.flac", 30.8, 30.9, 53.7, 53.8, 3, True),
    ]
    assert calls == [
        ("precompute", ["0.wav", "1.wav"], True),
        ("match", ["0.afpt", "1.afpt"], False),
        ("match", ["0.afpt"], False),
    ]


@pytest.mark.parametrize(
    ("old", "new", "is_guess"),
    [("", "", False), ("; 16 ;", "; 5 ;", True), ("0.67", "0.17", True), ("8.707", "6.707", True)],
)
def test_panakos_default_thresholds_mark_guesses(tmp_path, monkeypatch, old, new, is_guess):
    monkeypatch.setattr(peers.panako, "call", lambda *_: PANAKO.replace(old, new))
    (answer,) = peers.Panako().search([silence(tmp_path, 45)], tmp_path)
    assert answer["guess"] is is_guess


def test_panakos_times_and_factors_are_put_right(tmp_path, monkeypatch):
    """The piece was a song from its second 30 on, 10% faster and a semitone lower."""
    monkeypatch.setattr(peers.panako, "call", lambda *_: PANAKO)
    query = silence(tmp_path, 45)
    expected = row(query, "/m/a; b.flac", 22.952, 27.928, 33.24, 38.712, 16, False)
    changes = {"tempo": 1.1, "pitch_semitones": -0.98}
    assert list(peers.Panako().search([query], tmp_path)) == [expected | changes]


@pytest.mark.parametrize(
    ("seconds", "expected"),
    [(1, [(0, 3)]), (30, [(0, 32)]), (60, [(0, 27), (20, 27), (40, 22)])],
)
def test_pieces_overlap_and_end_in_silence(tmp_path, seconds, expected):
    cutter = Cutter(8000, seconds=25, overlap_seconds=5, silence_seconds=2)
    pieces = cutter.cut([silence(tmp_path, seconds)], tmp_path)
    assert [(piece.start, soundfile.info(piece.path).duration) for piece in pieces] == expected


def test_a_stretch_keeps_one_answer_and_nine_guesses():
    rows = [row("q", "a", 0, 5, 0, 5, score, False) for score in range(10, 30)]
    rows += [row("q", "b", 4, 9, 0, 5, 2, False), row("r", "a", 1, 1, 0, 0, 1, False)]
    assert [(answer["score"], answer["guess"]) for answer in strongest(rows)] == [
        (29, False),
        *((score, True) for score in range(28, 19, -1)),
        (2, False),
        (1, False),
    ]


def test_a_guess_covers_no_answer():
    rows = [row("q", "a", 0, 5, 0, 5, 9, True), row("q", "b", 0, 5, 0, 5, 8, False)]
    assert list(strongest(rows)) == rows


def test_a_program_that_is_missing_or_fails_is_an_error(tmp_path):
    with pytest.raises(ToolError, match="give its command under programs"):
        call(shlex.quote(str(tmp_path / "missing")))
    with pytest.raises(ToolError, match="ended with status 3"):
        call(shlex.quote(sys.executable), "-c", "raise SystemExit(3)")
