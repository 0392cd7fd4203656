import os

import numpy as np
import pytest
from helpers import song, write

from timechroma import SettingsError
from timechroma.orchestration.launch import interpret, launch
from timechroma.orchestration.planning.config import load_config, read_config
from timechroma.orchestration.planning.paths import typed_paths
from timechroma.orchestration.planning.plan import Plan

CLEAN = "seed: 7\nmethod:\n  l: 0.1\nattacks:\n  tempo: [1.2]\n"


def read(tmp_path, content):
    path = tmp_path / "my.yaml"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_config(path)


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r\n").encode("utf-16"),
        b"\xfe\xff" + CLEAN.encode("utf-16-be"),
        CLEAN.replace("0.1", "1e-1"),
        CLEAN.replace("0.1", '"0.1"'),
        CLEAN.replace("[1.2]", "1.2"),
        CLEAN.replace(" l:", " window_seconds:"),
    ],
)
def test_files_as_people_save_them(tmp_path, content):
    expected = {"seed": 7, "method": {"window_seconds": 0.1}, "attacks": {"tempo": [1.2]}}
    assert read(tmp_path, content) == expected


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("method: {octave: 3}", "method.octave; did you mean octaves"),
        ("method: {l_o: 1}", r"overlap \(l_o\)"),
        ("method: {f0: 5000}", r"lowest_hz \(f0\).*Nyquist"),
        ("method: {m: 480, n: 12, l_o: 0.99}", "limit"),
        ("method: {l: '0,1'}", "method.l must be a number"),
        ("seed: 1\nseed: 2", "given twice"),
        ("- 1", "key: value"),
        ("methods: [mine]", "unknown 'mine'"),
        ("attacks: {other: [echo_1]}", "echo_1"),
        ("sweep: {l_o: [0.5, 1.5]}", "l_o"),
        (f"sweep: {{m: {list(range(10, 60))}, f0: {list(range(40, 90))}}}", "limit of 1000"),
        ("vary: {l_o: [1.5]}", "l_o"),
        ("tuning: {file: missing.json}", "missing.json: No such file"),
        (f"tuning: {{file: {__file__!r}}}", "not as ./run tune writes it"),
        ("clip_seconds: 1e-9", "clip_seconds must be at least 0.25"),
        pytest.param("seed: " + "[" * 1000 + "]" * 1000, "my.yaml: nested too deeply", id="deep"),
        ("? [a, b]\n: 1", "line 1 must be a name"),
        ("seed:\u00a01\nshards: 2", r"my.yaml: line 2: .*no-break spaces with plain ones$"),
        ("clip_seconds: 100", "shortest_seconds"),
        ("seed: 1".encode("utf-16-le"), "my.yaml.*UTF-16"),
        ("songs: é".encode("latin-1"), "my.yaml.*not UTF-8"),
        ("seed: !!python/object/apply:os.getpid []", "single value"),
    ],
)
def test_a_bad_config_is_refused_with_its_cause(tmp_path, content, cause):
    with pytest.raises(SettingsError, match=cause):
        Plan(load_config(read(tmp_path, content)))


def test_a_folder_with_too_few_songs_is_refused(tmp_path):
    write(tmp_path / "only.wav", song(0))
    plan = Plan(load_config({"songs": str(tmp_path)}))
    assert plan.own_songs_digest()  # enough for a library, and so for a scan
    with pytest.raises(SettingsError, match="holds 1 audio files; needed are at least 4"):
        plan.check_song_count()


def test_a_sweep_takes_the_papers_symbols_on_the_command_line():
    config, rest = interpret(["sweep", "m=36,72", "l_o=0.5", "--dry-run"])
    assert rest == ["sweep", "--dry-run"]
    assert Plan(load_config(config)).points == ["l_o=0.5,m=36", "l_o=0.5"]


def test_the_default_sweep_varies_each_setting_alone():
    plan = Plan(load_config(interpret(["sweep"])[0]))
    assert len(plan.swept) == 5 and min(map(len, plan.swept.values())) >= 5
    assert len(plan.points) == 21 and not any("," in point for point in plan.points)


def test_published_forms_are_never_tuned():
    plan = Plan(load_config(interpret(["paper"])[0]))
    assert plan.method_settings("proposed", "base") == plan.settings()
    assert list(plan.choices.decisions("audiosift")) == ["neighbour_radians"]
    assert set(plan.tunable) == set(plan.choices.chosen)


def test_a_tuning_file_without_audiosifts_threshold_gets_the_shipped_one(tmp_path):
    (tmp_path / "t.json").write_text('{"chosen": {}, "songs": []}')
    own, shipped = (Plan(load_config({"tuning": {"file": f}})) for f in (f"{tmp_path}/t.json", ""))
    assert own.choices.decisions("audiosift") == shipped.choices.decisions("audiosift") != {}


@pytest.mark.parametrize("word", ["paper", "detector", "benchmark"])
def test_the_paper_size_never_falls_back(word):
    config = load_config(interpret([word])[0])
    assert not config["corpus"]["fall_back"]


def test_the_paper_size_attacks_inside_at_and_beyond_the_named_range():
    config = load_config(interpret(["paper"])[0])
    attacks, factor = config["attacks"], config["verdicts"]["named_factor"]
    for values, end in (
        (np.log(attacks["tempo"]), np.log(factor)),
        (np.log(attacks["speed"]), np.log(factor)),
        (attacks["pitch"], config["verdicts"]["named_semitones"]),
    ):
        for side in (-end, end):
            shares = np.round(np.divide(values, side), 1)
            assert set(np.sign(shares[shares > 0] - 1)) == {-1, 0, 1}


@pytest.mark.parametrize("name", ["Mix #2", "{FLAC} Album", "[1999] a: b", "null", "007", "*x"])
def test_a_folders_name_is_no_yaml(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    (tmp_path / name).mkdir()
    for given in (read(tmp_path, f"songs: {name}\r\n"), typed_paths([f"songs={name}"])):
        assert (tmp_path / name).samefile(load_config(given)["songs"])
    assert read(tmp_path, "songs: music # a comment") == {"songs": "music"}


@pytest.mark.parametrize(
    ("flags", "most"),
    [([], None), (["--max-jobs-per-timespan", "5/1s"], 5), (["--executor", "slurm"], 100)],
)
def test_local_jobs_start_without_a_rate_limit(flags, most, monkeypatch, tmp_path):
    limits = []
    monkeypatch.setattr(os, "environ", dict(os.environ))
    monkeypatch.setattr(
        "snakemake.cli.args_to_api", lambda given, _: limits.append(given.max_jobs_per_timespan)
    )
    monkeypatch.chdir(tmp_path)
    launch(["-n", *flags])
    assert [limit and limit.max_jobs for limit in limits] == [most]
