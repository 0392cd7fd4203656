import os
import re
from dataclasses import replace

import numpy as np
import pytest
from helpers import load_config, song, write

from timechroma import SettingsError
from timechroma.orchestration.arguments import interpret
from timechroma.orchestration.launch import launch
from timechroma.orchestration.planning.config import config_errors, read_config
from timechroma.orchestration.planning.paths import typed_paths
from timechroma.orchestration.planning.plan import Plan
from timechroma.paper.methods import METHODS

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


@pytest.mark.slow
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
        ("sweep: {m: []}", "sweep.pitches_per_octave"),
        ("sweep: {m: [100000]}", "pitches_per_octave: 100000 is greater"),
        ("method: {l: 0.1, window_seconds: 0.2}", "given twice"),
        ("shards: 0", "^Config error: shards: 0 is less than the minimum of 1$"),
        ("variants: {a: {octave: 6}}", "variants.a.octave; did you mean octaves"),
        ("variants: {a: {sample_rate: 8000}}", "variants.a.sample_rate cannot vary"),
        ("variants: {a: {l_o: 1}}", r"a: overlap \(l_o\)"),
        ("variants: {a: {pixel: loud}}", "a: pixel"),
        ("variants: {a: {method: sift}}", "variants.a.method: unknown 'sift'"),
        ("variants: {shazam: {n: 6}}", "no method's name"),
        ("variants: {a b: {n: 6}}", "letters, digits"),
        ("variants: {a: {label: Proposed}}", "different labels"),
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
def test_a_bad_config_is_refused_with_its_cause(tmp_path, content, cause, capsys):
    with pytest.raises(SystemExit, match="2"), config_errors():
        Plan(load_config(read(tmp_path, content)))
    assert re.search(cause, capsys.readouterr().err)


def test_a_folder_with_too_few_songs_is_refused(tmp_path):
    write(tmp_path / "only.wav", song(0))
    plan = Plan(load_config({"songs": str(tmp_path)}))
    assert plan.files.songs  # enough for a library, and so for a scan
    with pytest.raises(SettingsError, match="holds 1 audio files; needed are at least 4"):
        plan.check_song_count()


def test_the_default_sweep_varies_each_setting_alone():
    plan = Plan(load_config(interpret(["sweep"])[0]))
    assert len(plan.swept_keys) == 5 and min(map(len, plan.config["vary"].values())) >= 5
    names = [name for name, swept in plan.sweep.items() if swept.role not in ("held", "control")]
    assert len(names) == 21 and not any("," in name for name in names)


def test_published_forms_are_never_tuned():
    plan = Plan(load_config(interpret(["paper"])[0]))
    assert plan.searching["proposed"].settings == plan.config["method"]
    assert list(plan.choices.decisions("audiosift")) == ["neighbour_radians"]
    assert set(plan.tunable) == set(plan.choices.chosen)


def test_a_tuning_file_without_audiosifts_threshold_gets_the_shipped_one(tmp_path):
    (tmp_path / "t.json").write_text('{"chosen": {}, "songs": []}')
    retuned, shipped = (
        Plan(load_config({"tuning": {"file": f}})) for f in (f"{tmp_path}/t.json", "")
    )
    assert retuned.choices.decisions("audiosift") == shipped.choices.decisions("audiosift") != {}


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


@pytest.mark.parametrize(
    "line",
    [
        "sweep m=36,72 l_o=0.5 --cores 1 --config seed=2",
        "sweep --cores 1 m=36,72 --config seed=2 l_o=0.5",
        "sweep --config=seed=2 --cores 1 m=[36,72] overlap=0.5",
    ],
)
def test_a_sweep_takes_its_lists_before_or_after_snakemakes_flags(line):
    config, rest = interpret(line.split())
    assert (rest, config["seed"]) == (["sweep", "--cores", "1"], 2)
    names = [name for name in Plan(load_config(config)).sweep if "reseed" not in name]
    assert names == ["l_o=0.5,m=36", "l_o=0.5"]


def test_variants_share_an_image_only_if_its_settings_are_the_same(monkeypatch):
    Plan(load_config({}))
    coarse = replace(METHODS["proposed"], label="Coarse", reading={"pitches_per_octave": 36})
    monkeypatch.setitem(METHODS, "coarse", coarse)
    variants = {"same": {"m": 36, "pixel": "log"}, "sift": {"method": "audiosift", "n": 6}}
    plan = Plan(load_config({"methods": ["proposed", "coarse"], "variants": variants}))
    images = {name: plan.image_of(variant) for name, variant in plan.searching.items()}
    assert images == {"proposed": "base", "coarse": "m=36", "same": "m=36", "sift": "n=6"}
    assert plan.images["m=36"]["pitches_per_octave"] == 36
    assert plan.searching["sift"].settings["neighbour_radians"] == 0.15
    monkeypatch.setitem(METHODS, "coarse", replace(coarse, reading={"rows": 36}))
    with pytest.raises(SettingsError, match=r"coarse's reading\.rows"):
        Plan(load_config({"methods": ["coarse"]}))


def test_a_method_that_is_tuned_for_each_measure_gets_fingerprints_for_each():
    plan = Plan(load_config({"methods": ["proposed_tuned"]}))
    attacked, searching = plan.attacked["proposed_tuned"], plan.searching["proposed_tuned"]
    assert attacked.folder != searching.folder
    assert (attacked.choices["exponent"], searching.choices["exponent"]) == (1, 1.5)


def test_whole_songs_come_in_small_batches_that_the_rivals_mostly_skip():
    plan = Plan(load_config(interpret(["full"])[0]))
    first, rival = (
        plan.clip_batches(plan.attacked[name], "clips") for name in ("proposed", "shazam")
    )
    assert max(plan.batches[name].seconds for name in first) <= 5 * 3600
    assert len(rival) == pytest.approx(len(first) * 60 / 260, rel=0.1)


def test_a_tilde_is_the_home_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    read(
        tmp_path,
        "songs: ~/a\nrooms: ~\ntuning: {file: ~/b}\nprograms: {p: {answers: ~/c, label: ~/d}}",
    )
    config, _ = interpret(["--configfile=~/my.yaml", "--config", "out=~/e", "cache=~"])
    paths = (
        config["songs"],
        config["tuning"]["file"],
        config["programs"]["p"]["answers"],
        config["out"],
    )
    assert paths == tuple(str(tmp_path / name) for name in "abce")
    assert (config["cache"], config["rooms"]) == (str(tmp_path), "")  # In YAML, ~ alone is nothing.
    assert config["programs"]["p"]["label"] == "~/d"
