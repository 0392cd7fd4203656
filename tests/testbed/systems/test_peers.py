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
from timechroma.testbed.systems.peers.shared import Task, answers_and_guesses, call
from timechroma.testbed.systems.programs import USAGE_VARIABLE
from timechroma.testbed.systems.registry import SYSTEMS

# Only the paths are changed.
OLAF_HEADING = (
    "query_index, total_queries, query_path, query_offset, match_count, query_start, query_stop, "
    "path, match_identifier, reference_start, reference_stop\n"
)
OLAF_MATCHES = """\
1 ,34 ,{0}, 0.000, 54 ,0.096 ,4.560, /m/a, b.flac, 3282188288, 60.096, 64.560
1 ,34 ,{0}, 0.000, 10 ,2.752 ,4.008, /m/a, b.flac, 3282188288, 62.760, 64.016
"""
OLAF_NO_MATCH = "5 ,34 ,{0}, 0.000, 0 ,0.000 ,0.000, , 0, 0.000, 0.000\n"
AUDFPRINT = (
    "Matched    1.5 s starting at    0.2 s in {0} to time   40.2 s in /m/a, b.flac "
    "with    61 of    79 common hashes at rank  0"
)
PANAKO = """\
2 ; 35 ; {0} ; 0.000 ; 0.000 ; null ; null ; -1.000 ; -1.000 ; -1 ; -1.000 % ; -1.000 %; 0.00
6 ; 35 ; {0} ; 3.731 ; 8.707 ; /m/a; b.flac ; 232396591 ; 34.019 ; 39.491 ; 16 ; \
1.111 % ; 0.945 %; 0.67
"""


def silence(folder, seconds, name="q, 1; 2"):
    soundfile.write(path := folder / f"{name}.wav", np.zeros(8000 * seconds), 8000)
    return str(path)


def row(query, song, *cells):
    names = ["query_start", "query_end", "song_start", "song_end", "score", "guess"]
    return {"query": query, "song": song, **dict(zip(names, cells, strict=True))}


def answering(monkeypatch, adapter, output):
    """Have a peer print this answer and no guess. Return the list that gets each call's words."""
    calls = []

    def program(task, command, words, files, **environment):
        calls.append(list(words))
        if environment:
            calls[-1].append(
                json.loads(Path(environment["HOME"], ".olaf/olaf_config.json").read_text())
            )
        return "" if task is Task.GUESSES else output

    monkeypatch.setattr(adapter, "call", program)
    return calls


def test_all_are_registered():
    names = ["olaf", "olaf_two_peaks", "audfprint", "audfprint_mirex", "panako"]
    labels = ["Olaf", "Olaf (two peaks)", "audfprint", "audfprint (MIREX)", "Panako"]
    assert [SYSTEMS[name].label for name in names] == labels


def test_every_clip_is_asked_again_for_guesses(tmp_path):
    known, unknown, long = (silence(tmp_path, n, str(n)) for n in (1, 30, 31))
    asked = []

    def ask(task, queries):
        asked.append((task, queries))
        return [{"query": queries[0]}] if task is not Task.RECORDINGS else []

    rows = list(answers_and_guesses([known, long, unknown], ask))
    assert rows == [{"query": known, "guess": False}, {"query": known, "guess": True}]
    assert asked == [
        (Task.CLIPS, [known, unknown]),
        (Task.RECORDINGS, [long]),
        (Task.GUESSES, [known, unknown]),
    ]


def test_each_of_olafs_lines_is_an_answer(tmp_path, monkeypatch):
    query = silence(tmp_path, 5)
    calls = answering(monkeypatch, peers.olaf, OLAF_HEADING + OLAF_MATCHES.format(query))
    assert list(peers.Olaf().search([query], tmp_path)) == [
        row(query, "/m/a, b.flac", 0.096, 4.56, 60.096, 64.56, 54, False),
        row(query, "/m/a, b.flac", 2.752, 4.008, 62.76, 64.016, 10, False),
    ]
    assert calls[0] == [
        "query",
        {"db_folder": f"{tmp_path}/db/", "cache_folder": f"{tmp_path}/cache"},
    ]


def test_olafs_fragments_are_counted_for_each_recording(tmp_path, monkeypatch):
    first, second = silence(tmp_path, 61, "first"), silence(tmp_path, 31, "second")
    fragments = [OLAF_MATCHES, OLAF_NO_MATCH, OLAF_MATCHES]
    output = [*(lines.format(first) for lines in fragments), OLAF_MATCHES.format(second)]
    calls = answering(monkeypatch, peers.olaf, OLAF_HEADING.join(["", *output]))
    starts = [answer["query_start"] for answer in peers.Olaf().search([first, second], tmp_path)]
    assert starts == [0.096, 2.752, 60.096, 62.752, 0.096, 2.752]
    assert calls[0][:2] == ["query", "--fragmented"]


def test_olaf_guesses_with_its_options_but_for_the_threshold(tmp_path, monkeypatch):
    calls = answering(monkeypatch, peers.olaf, "")
    olaf = peers.Olaf(options='{"number_of_eps_per_fp": 2, "min_match_count": 9}')
    list(olaf.search([silence(tmp_path, 5)], tmp_path))
    settings = [
        (words[-1]["number_of_eps_per_fp"], words[-1]["min_match_count"]) for words in calls
    ]
    assert settings == [(2, 9), (2, 1)]


def test_audfprints_lines_become_rows(tmp_path, monkeypatch):
    query = silence(tmp_path, 5)
    calls = answering(monkeypatch, peers.audfprint, AUDFPRINT.format(query))
    assert list(peers.Audfprint().search([query], tmp_path)) == [
        row(query, "/m/a, b.flac", 0.2, 1.7, 40.2, 41.7, 61, False)
    ]
    table = f"--dbase={tmp_path}/table.pklz"
    assert calls[0] == ["match", "--find-time-range", table, "--maxtimebits=17", "--list"]


def test_audfprint_gets_each_flag_once_and_shifts_only_the_queries(tmp_path, monkeypatch):
    calls = answering(monkeypatch, peers.audfprint, "")
    audfprint = peers.Audfprint(options="--density 70 -N 9 --shifts 2 --maxtimebits 15")
    audfprint.index([], tmp_path)
    list(audfprint.search([silence(tmp_path, 5)], tmp_path))
    indexing, answers, guesses = (words[words.index("--density") : -1] for words in calls)
    always = ["--density", "70", "--maxtimebits=15"]
    assert indexing == [*always, "--min-count=9"]
    assert answers == [*always, "--shifts=2", "--min-count=9"]
    assert guesses == [*always, "--shifts=2", "--min-count=1", "--max-matches=10"]


@pytest.mark.parametrize(
    ("seconds", "window", "verb", "span"),
    [(10, "", "query", (2.952, 7.928)), (45, "-20.0_30.0", "monitor", (22.952, 27.928))],
)
def test_panakos_times_and_factors_are_put_right(
    tmp_path, monkeypatch, seconds, window, verb, span
):
    """The audio was a song from its second 30 on, 10% faster and a semitone lower."""
    query = silence(tmp_path, seconds)
    calls = answering(monkeypatch, peers.panako, PANAKO.format(query + window))
    expected = row(query, "/m/a; b.flac", *span, 33.24, 38.712, 16, False)
    changes = {"tempo": 1.1, "pitch_semitones": -0.98}
    assert list(peers.Panako().search([query], tmp_path)) == [expected | changes]
    given_verb, *settings = calls[0]
    assert given_verb == verb and not any("_MIN_" in word for word in settings)


def test_a_peers_guesses_are_no_part_of_its_costs(tmp_path, monkeypatch):
    monkeypatch.setenv(USAGE_VARIABLE, str(tmp_path / "usage"))
    assert [call(task, "cat", [], ["/a"]) for task in (Task.CLIPS, Task.GUESSES)] == ["/a\n"] * 2
    assert len((tmp_path / "usage").read_text().splitlines()) == 1


def test_a_program_that_is_missing_or_fails_is_an_error(tmp_path):
    with pytest.raises(ToolError, match="give its command under programs"):
        call(Task.CLIPS, shlex.quote(str(tmp_path / "missing")), [], [])
    with pytest.raises(ToolError, match="ended with status 3"):
        call(Task.CLIPS, shlex.quote(sys.executable), ["-c", "raise SystemExit(3)"], [])
