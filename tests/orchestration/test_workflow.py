"""The whole DAG on a few generated songs, in a copy of the checkout, with the manual's examples."""

import fcntl
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from collections import Counter
from pathlib import Path

import pandas as pd
import pytest
import yaml
from checkout import Checkout
from helpers import TINY_CONFIG, attacked, examples, ffmpeg, promised, song, stretch, write

from timechroma import Library, open_run
from timechroma.common.files import read_json, write_json
from timechroma.orchestration.planning.config import merge, read_config

pytestmark = pytest.mark.slow

TESTBED = "docs/testbed.md"
FIGURES = [f"fig{number:02}_" for number in (1, 2, 3, 4, 5, 6, 7, 8, 10, 11, 12)]


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    """After ./run, with the manual's own attack and method plugged in."""
    folder = tmp_path_factory.mktemp("a checkout")
    ready = Checkout(folder)
    for number, name in enumerate(["0", "1", "=1+1 <b>$x$", "caf\udce9 {a}", "4"]):
        write(folder / f"my-music/{name}.wav", song(number))
    (folder / "my-music/broken.mp3").write_text("not audio")
    (folder / "plugins").mkdir()
    for code in examples("docs/reproducing.md", "python"):
        (folder / code.splitlines()[0].removeprefix("# ")).write_text(code)
    (folder / "plugins/broken.py").write_text("import a_package_that_is_missing")
    plugged = {}
    for lines in examples("docs/reproducing.md", "yaml"):
        plugged |= yaml.safe_load(lines)
    for code in (examples(TESTBED, "bash")[0], examples(TESTBED, "python")[0]):
        (folder / re.findall(r"^# (\S+)$", code, re.M)[0]).write_text(code)
    with (folder / "plugins/mel.py").open("a") as plugin:
        plugin.write('DEPENDS_ON = ["weights"]\n')
    write(folder / "plugins/weights/one.wav", stretch(0, 0, 1))
    plugged |= yaml.safe_load(examples(TESTBED, "yaml")[0])
    config = merge(read_config(TINY_CONFIG), plugged | {"songs": "my-music"})
    (folder / "config/config.yaml").write_text(yaml.safe_dump(config))
    tuned = read_json(folder / "config/tuning.json")
    write_json(folder / "config/tuning.json", tuned | {"songs": ["4.wav"]})
    (folder / "config/sweep.yaml").write_text("sweep: {m: [36, 72]}\nmethods: [proposed]\n")
    ready.log = ready.shell("./run")
    return ready


def test_a_run_makes_every_figure_table_and_the_report(checkout):
    out = checkout.folder / "results/quick"
    assert f"Results are in {out}" in checkout.log and "broken.mp3: not audio" in checkout.log
    for prefix in FIGURES:
        assert {path.suffix for path in out.glob(f"figures/{prefix}*")} == {".png", ".pdf", ".txt"}
    table1 = checkout.table("table1").set_index(["method", "attack"])
    assert table1.loc[("proposed", "tempo_1.2"), "published_percent"] == 98.13
    assert table1.loc[("proposed", "tempo_1.2"), "strict_percent"] > 95
    found = checkout.table("identification").groupby("method")["song_percent"].mean()
    assert found["detector"] == 100 and found["proposed"] > 80
    assert len(checkout.table("claims")) >= 15
    page = "".join((out / f"{stem}.html").read_text() for stem in ("report", "readings"))
    assert page.count('src="data:image/png') == page.count("<img") >= 14
    assert "&lt;b&gt;$x$" in page and "<b>" not in page
    assert "Nothing to be done" in checkout.shell("./run")


@pytest.mark.parametrize(
    ("flag", "expected"),
    [
        ("--dry-run", "Nothing to be done"),
        ("--dag", "variant: unfolded"),
        ("--rulegraph", "plot_robustness"),
        ("--summary", "fig04_tempo.png"),
        ("--report snakemake.html", "Report created"),
    ],
)
def test_snakemakes_own_commands_work_without_the_launcher(checkout, flag, expected):
    assert expected in checkout.shell(f"python -m snakemake {flag}")


def test_the_order_of_the_configs_keys_makes_no_run_out_of_date(checkout):
    (checkout.folder / "same.yaml").write_text("scoring: {octaves: 0.03}\n")
    line = "results/quick/tables/run.json --configfile same.yaml"
    checkout.shell(f"./run {line}")
    try:
        assert "Nothing to be done" in checkout.shell(f"python -m snakemake -n {line}")
    finally:
        checkout.shell("./run")


def test_the_manuals_variant_gets_its_own_image_and_a_curve_everywhere(checkout):
    for name in ("robustness", "table1", "identification"):
        assert "n = 6" in set(checkout.table(name)["label"])
    run = open_run(checkout.folder / "results/quick")
    rows = [
        max(points["row"].max() for points in run.fingerprints(name).values())
        for name in ("proposed", "unfolded")
    ]
    assert rows[0] < 4 * 72 <= rows[1] < 6 * 72
    assert "| n = 6 |" in (run.folder / "tables/table1.md").read_text()
    assert "is a variant of `proposed`, with octaves = 6" in (run.folder / "report.md").read_text()


def test_a_report_on_a_few_own_songs_says_only_what_is_true_of_them(checkout):
    out = checkout.folder / "results/quick"
    text = "".join((out / f"{stem}.md").read_text() for stem in ("report", "readings"))
    assert "too few songs for verdicts" in text and "| The paper says |" not in text
    claims = checkout.table("claims").dropna(subset="value").set_index("key")
    assert set(claims["verdict"].drop("candidates")) == {"too few"}
    assert not re.search(
        r"game|\bnan\b|\(not measured|is reproduced|\| [−+]?[\d.]+ to [−+]?[\d.]+ \|", text
    )
    assert "Too few songs for intervals" in (out / "figures/fig04_tempo.txt").read_text()
    assert read_json(out / "tables/run.json")["command"] == "./run"


def test_every_curve_of_robustness_comes_from_the_same_songs(checkout):
    assert set(checkout.table("robustness")["songs"]) == {4}


def test_one_more_attack_redoes_little(checkout):
    more = "--config 'attacks={other: [clipping_0.1, eq_20]}'"
    planned = checkout.planned(more)
    # It is made of the clips and of the mash-up, and each gets the images of n = 4 and n = 6.
    assert (planned["attack"], planned["image"]) == (2, 4)
    assert not planned.keys() & {"ablate", "study_parameters", "dictionary", "count_stable"}
    assert "plot_parameters" not in planned


def test_a_figure_is_redrawn_when_the_runs_record_changes_too(checkout):
    log = checkout.shell("./run --config 'figures={font: serif}' -n")
    outputs = "".join(re.findall("output: .*", log))
    drawn = [path.name for path in checkout.folder.glob("results/quick/figures/*.png")]
    assert len(drawn) == 25 and all(name in outputs for name in [*drawn, "run.json"])


def test_the_published_reproduction_uses_no_code_of_the_detector(checkout):
    log = checkout.shell("./run paper --config songs='' 'programs={}' -n --quiet rules")
    assert "score_identification" in log and not re.search("detector", log)


def test_a_run_shows_its_progress_and_keeps_the_log_in_a_file(checkout):
    assert len(checkout.log.splitlines()) < 25 and re.search(r"% \w.*; about .* left", checkout.log)
    (log,) = re.findall("The full log is (.*)", checkout.log)
    assert "rule fingerprint:" in (checkout.folder / log).read_text()
    assert "match_songs" in checkout.shell("./run --list-rules")


def test_a_failure_names_the_job_the_cause_and_the_log(checkout):
    said = checkout.shell("! ./run results/quick/listen/nobody/noise_10.wav")
    assert "Job listen failed" in said and "Cause: nobody is not mashup" in said
    (log,) = re.findall("  Log: (.*)", said)
    assert "nobody" in (checkout.folder / log).read_text()


def test_no_method_is_scored_on_a_song_that_it_was_tuned_on(checkout):
    songs = checkout.table("songs").set_index("title")["song"]
    counts = checkout.table("song_robustness")
    left_out = counts.groupby("method")["song"].agg(lambda present: set(songs) - set(present))
    assert left_out["shazam"] == {songs["4.wav"]} and left_out["proposed"] == set()
    roles = checkout.table("songs").set_index("title")
    assert roles.loc["4.wav", "tuned_on"] and list(roles["role"]) == ["database"] * 4 + ["absent"]


def test_a_runs_tables_begin_with_the_released_columns(checkout):
    for name, released in promised("tables"):
        # Other targets make these.
        if not name.startswith(("detector_", "sweep", "speed", "scale_", "tuning", "training")):
            assert list(checkout.table(name).columns[: len(released)]) == released


def test_the_manuals_attack_and_method_take_part(checkout):
    rates = checkout.table("robustness").set_index(["label", "attack"])["true_positive_percent"]
    assert 5 < rates["Brief", "clipping_0.1"] < 100
    assert "Brief" in set(checkout.table("identification")["label"])


def test_the_manuals_program_and_embedding_take_part(checkout):
    table = checkout.table("identification").set_index(["label", "attack"])
    assert table.loc[("Mel patches", "original"), "song_percent"] == 100
    assert table.loc["Mel patches", "pitch_percent"].isna().all()
    assert table.loc["My program"].iloc[:, 1:].equals(table.loc["Detector"].iloc[:, 1:])
    assert (checkout.table("systems")[["search_core_seconds", "index_megabytes"]] > 0).all(
        axis=None
    )
    reading = examples(TESTBED, "python")[1].replace("timechroma-results", "results/quick")
    said = subprocess.check_output([sys.executable, "-c", reading], text=True, **checkout.options)
    assert "Mel patches" in said and ", 143)" in said


def test_a_plugin_that_cannot_be_imported_stops_only_the_runs_that_use_it(checkout):
    assert "broken.py cannot be imported" in checkout.log
    said = checkout.shell("! ./run --config systems=broken -n")
    assert "a_package_that_is_missing" in said and "unknown 'broken'" in said


def test_new_weights_rerun_their_plugins_system_alone(checkout):
    weights = write(checkout.folder / "plugins/weights/two.wav", stretch(0, 0, 1))
    try:
        planned = checkout.planned()
    finally:
        Path(weights).unlink()
    assert (planned["index_system"], planned["fingerprint"]) == (1, 0)


def test_imported_answers_and_a_data_set_give_the_workflows_own_scores(checkout):
    folder, work = "results/quick/export/mashup", "results/quick/work/testbed/mashup"
    config = {"dataset": folder, "out": "d", "methods": ["proposed"], "systems": [], "programs": {}}
    config["programs"] = {"mine": {"answers": f"{work}/mine/search-0.csv"}}
    config["programs"]["broken"] = {"index": "true", "search": "false {answers}"}
    (checkout.folder / "d.yaml").write_text(yaml.safe_dump(config))
    assert "broken: It crashed on" in checkout.shell("./run testbed --configfile d.yaml")
    assert checkout.planned("testbed --configfile d.yaml")["search_system"] == 1
    columns = ["query", "outcome", "song", "query_start", "tempo"]
    inside = checkout.table("answers").set_index("method")[columns]
    outside = pd.read_csv(checkout.folder / "d/tables/testbed_answers.csv", index_col="method")
    assert outside.loc["mine", columns].to_csv(index=False) == inside.loc["detector"].to_csv(
        index=False
    )
    for table in (inside, outside):
        assert (table.loc["proposed", "outcome"] == "found").mean() > 0.8
    assert set(outside.loc["broken", "outcome"]) == {"crashed"}


def test_a_dry_run_says_what_it_needs(tmp_path):
    said = Checkout(tmp_path).shell("./run full -n --quiet rules").replace(str(tmp_path), "")
    assert not re.search("detector|_system|export|test_", said)  # The testbed stands apart.
    ((disk, hours),) = re.findall(r"and (\S+) GB of disk. That is (\S+) core-hours", said)
    assert 5 < float(disk) < 15 and 3 < float(hours) < 12


@pytest.mark.parametrize(
    ("module", "reruns", "spares"),
    [
        ("reproduction/robustness/plots.py", "plot_robustness", "fingerprint"),
        ("paper/fingerprints.py", "fingerprint", "attack"),
        ("detector/search/select.py", "search_system", "score_robustness"),
    ],
)
def test_an_edit_reruns_what_uses_it(checkout, module, reruns, spares):
    path = checkout.folder / "src/timechroma" / module
    source = path.read_text()
    try:
        path.write_text(source + "EDITED = True\n")
        log = checkout.shell("./run -n")
        planned = Counter(re.findall(r"^(?:local)?rule (\w+):", log, re.MULTILINE))
    finally:
        path.write_text(source)
    assert planned[reruns] and not planned[spares]
    assert not set(re.findall(r"variant=(\w+)", log)) & {"audiosift", "shazam", "old_proposed"}


def test_a_killed_run_resumes_to_the_same_tables(checkout):
    target = "results/again/tables/table1.csv results/again/tables/robustness.csv"
    line = f"./run {target} --config out=results/again shards=2 methods=[proposed,shazam]"
    with subprocess.Popen(
        line, shell=True, start_new_session=True, stderr=subprocess.DEVNULL, **checkout.options
    ) as run:
        while not list(checkout.folder.glob("results/again/work/signals/.partial-*")):
            assert run.poll() is None
            time.sleep(0.01)
        os.killpg(run.pid, signal.SIGKILL)
    checkout.shell(line)
    for name in ("table1", "robustness"):
        lines = [
            [row for row in path.read_text().splitlines() if row.startswith("proposed,")]
            for path in sorted(checkout.folder.glob(f"results/*/tables/{name}.csv"))
        ]
        assert lines[0] == lines[1] != []


def test_one_more_value_adds_only_its_own_jobs(checkout):
    checkout.shell("./run sweep")
    assert sorted(checkout.table("sweep_ranking")["m"]) == [36, 72]
    differences = checkout.table("sweep").set_index(["point", "measure"])["difference"]
    assert not differences["base"].any() and differences["m=36", "true_positive_percent"] != 0
    assert "m = 36" in (checkout.folder / "results/quick/sweep.html").read_text()
    log = checkout.shell("./run sweep m=24,36,72 -n")
    assert set(re.findall(r"variant=([^,\s]+)", log)) == {"m=24"} and "rule attack" not in log


def test_only_a_run_that_is_up_to_date_is_published(checkout):
    commit = "git add Snakefile src scripts workflow config plugins benchmarks && "
    commit += "git -c user.name=a -c user.email=a@b commit -qm a"
    (checkout.folder / ".gitignore").write_text("__pycache__\n")
    try:
        checkout.shell(f"git init -q && {commit} && ./run sweep && ./run publish")
        run = read_json(checkout.folder / "docs/results/quick/tables/run.json")
        assert run["command"] == "./run sweep"
        assert run["commit"] == checkout.shell("git rev-parse HEAD").strip()
        checkout.shell("echo >>results/quick/work/sweep/m=36/study.csv")
        assert "files are out of date" in checkout.shell("! ./run publish")
        (checkout.folder / "config/new.yaml").touch()
        assert "not committed" in checkout.shell("! ./run publish")
        assert "not made at commit" in checkout.shell(f"{commit} && ! ./run publish")
    finally:
        shutil.rmtree(checkout.folder / ".git")


def test_the_album_is_measured_apart(checkout):
    for name, numbers in (("game", (0, 1, 2)), ("band", (3, 4))):
        for number in numbers:
            write(checkout.folder / f"packages/{name}/{number}.ogg", song(number))
        (checkout.folder / f"packages/{name}/version").write_text("1")
    config = {"songs": "", "cache": "packages", "out": "results/album", "methods": ["proposed"]}
    config |= {
        "corpus": {"packages": ["game"], "fewest": 3},
        "album": {"packages": ["band"], "snippets": 2},
    }
    (checkout.folder / "a.yaml").write_text(yaml.safe_dump(config))
    files = "results/album/tables/song_{robustness,identification}{,_album}.csv"
    checkout.shell(f"./run {files} --configfile a.yaml --cores 1")
    # Any other batch's images would wait on disk until the songs have given the dictionary.
    attacked = (checkout.folder / "results/album/logs/attack").iterdir()
    assert min(attacked, key=lambda log: log.stat().st_mtime).name.startswith("songs-")
    for name in ("song_robustness", "song_identification"):
        games, album = (checkout.table(name + end, "album") for end in ("", "_album"))
        assert album["song"].nunique() == 2 and not set(album["song"]) & set(games["song"])
    assert album.loc[album["attack"] == "original", "found"].all()
    shutil.rmtree(checkout.folder / "results/album")


def test_a_library_from_shards_answers_like_one_from_add(checkout):
    checkout.shell("./run library --config shards=3 out=results/big")
    query = attacked(stretch(1, 5, 15), "speed_1.1")
    with (
        Library(checkout.folder / "added", create=True) as added,
        Library(checkout.folder / "results/big/library") as merged,
    ):
        added.add(checkout.folder / "my-music")
        assert added.songs() == merged.songs()
        assert added.find(query, sample_rate=22050) == merged.find(query, sample_rate=22050) != []


def test_scan_makes_one_table_and_searches_each_recording_once(checkout, library_path):
    folder = checkout.folder / "Radio {1} $HOME"
    line = f"./run scan --config 'recordings={folder.name}' library={library_path} shards=2 out=s"
    write(folder / "=a.wav", attacked(stretch(1, 5, 15), "speed_1.1"))
    write(folder / "nothing.wav", stretch(5, 0, 4))
    (folder / "bad.mp3").write_text("no audio")
    assert "bad.mp3" in checkout.shell(line)
    kept = {path: path.stat().st_ino for path in checkout.folder.glob("s/work/scan/recordings/*")}
    write(folder / "b.wav", stretch(2, 5, 15))
    for shard in checkout.folder.glob("s/work/scan/*.json"):  # as after a kill
        shard.unlink()
    checkout.shell(line)
    assert sum(path.stat().st_ino == inode for path, inode in kept.items()) == 2
    found, failed = (
        pd.read_csv(checkout.folder / f"s/tables/{n}.csv") for n in ("scan", "scan_failed")
    )
    assert [(row.query[-5:], row.song[-5:], round(row.tempo, 1)) for row in found.itertuples()] == [
        ("a.wav", "1.wav", 1.1),
        ("b.wav", "2.wav", 1.0),
    ]
    assert [query[-7:] for query in failed["query"]] == ["bad.mp3"]


def test_the_library_target_keeps_songs_that_were_added_by_hand(checkout):
    folder, out = checkout.folder / "Mix #2 {FLAC} $HOME", "results/kept {a} $b"
    line = f"library --config 'songs={folder.name}' 'out={out}' 'corpus={{fewest: 2}}'"
    write(folder / "0.wav", song(0))
    write(folder / "1.wav", song(1))
    checkout.shell(f"./run {line}")
    with Library(checkout.folder / out / "library") as library:
        library.add_samples("by hand", song(3), sample_rate=22050)
    (folder / "0.wav").unlink()
    write(folder / "2.wav", song(2))
    checkout.shell(f"python -m snakemake --cores 1 {line}")
    with Library(checkout.folder / out / "library") as library:
        assert [os.path.basename(s.song) for s in library.songs()] == ["1.wav", "by hand", "2.wav"]


def test_a_second_run_in_a_live_runs_folder_is_refused(checkout):
    with (checkout.folder / "results/quick/.lock").open() as live:
        fcntl.flock(live, fcntl.LOCK_EX)
        for line in ("./run", "python -m snakemake --cores 1 --forcerun table_1"):
            assert "another run is at work" in checkout.shell(f"! {line}")


def test_the_commands_of_the_readme_and_the_manual(checkout):
    for name in ("drascula-music", "singularity-music"):
        shutil.copytree(
            checkout.folder / "my-music",
            checkout.folder / "results/cache" / name,
            ignore=shutil.ignore_patterns("*.mp3"),
        )
    mix = write(checkout.folder / "mix.wav", attacked(stretch(1, 5, 25), "tempo_1.1"))
    ffmpeg("-i", mix, checkout.folder / "mix.mp3")
    # Other tests run these.
    planned = {"./run", "./run test", './run test -m "not slow"', "./run sweep"}
    for page in ("README.md", "docs/detector.md", "docs/recipes.md", "docs/reproducing.md"):
        for line in "".join(examples(page, "sh")).splitlines():
            line = line.partition(" #")[0].strip()
            line = re.sub("^(timechroma add .*)my-music$", r"\1my-music/*.wav", line)
            line = line.replace("./run paper", "./run paper --config songs=''")
            line = line.replace("./run full", "./run full --config songs=''")
            if "/mnt/" in line or "episodes/" in line:
                continue
            if line.startswith("timechroma") or ".wav" in line:
                assert "no copy" not in checkout.shell(
                    line.replace("timechroma", "python -m timechroma", 1)
                )
            elif line.startswith("./run ") and line not in planned:
                planned.add(line)
                assert re.search("Job stats|Nothing to be done", checkout.shell(f"{line} -n"))
    assert (
        "12% faster and 2 semitones higher" in (checkout.folder / "results/found.html").read_text()
    )
    subprocess.run(
        [sys.executable, "-c", "".join(examples("docs/api.md", "python"))],
        check=True,
        **checkout.options,
    )
