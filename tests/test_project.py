"""Things that are stated in two places, and the installed package."""

import json
import os
import re
import runpy
import shutil
import subprocess
import sys
import tomllib
import zipfile
from dataclasses import asdict
from itertools import chain
from types import SimpleNamespace

import httpx
import pandas as pd
import pytest
import yaml
from helpers import ROOT, TINY_CONFIG, command, examples, load_config, song, stretch, write

import timechroma
from timechroma.common.files import read_json
from timechroma.orchestration.planning.config import schema_defaults
from timechroma.orchestration.planning.plan import UNTUNED, Plan
from timechroma.reproduction.provenance import describe_run, list_songs
from timechroma.reproduction.stages.sampling import Sample
from timechroma.server.guard import PAGE_FILES

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
TUNED = read_json(ROOT / "config/tuning.json")["chosen"]
READINGS = {"proposed": set(), "proposed_orders": {"dct_orders"}, "proposed_unit": {"clustered"}}
READINGS["audiosift"] = {"pixel"}
PAGES = [ROOT / "README.md", ROOT / "config/README.md", *(ROOT / "docs").rglob("*.md")]


def test_the_conda_environment_is_in_step():
    *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    on_pypi = {
        "matplotlib-base": "matplotlib",
        "pysoundfile": "soundfile",
        "python-xxhash": "xxhash",
        "soxr-python": "soxr",
    }
    named = {re.sub(r"[\w-]+", lambda name: on_pypi.get(name[0], name[0]), one) for one in conda}
    tools = {"ffmpeg", "pip", f"python{PROJECT['requires-python']},<3.14"}
    assert {*named, *pip["pip"]} == {*PROJECT["dependencies"], *tools}


def test_the_snakefile_asks_for_the_same_snakemake():
    (least,) = re.findall(r'min_version\("(.*)"\)', (ROOT / "Snakefile").read_text())
    assert f"snakemake>={least}" in [
        requirement.partition(",")[0] for requirement in PROJECT["dependencies"]
    ]


def test_one_version_number():
    songs = [{"id": "a", "path": "a.flac", "seconds": 60, "title": "a"}]
    corpus = SimpleNamespace(about={"songs": songs}, songs=[], split=lambda absent: ([], []))
    run = describe_run(
        list_songs(corpus, 0, Sample([], []), []), corpus.about, schema_defaults(), {}
    )
    cited = yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"]
    shown = command("--version").stdout.split()[1]
    assert shown == cited == run["tools"]["timechroma"] == PROJECT["version"]


def test_every_dependency_is_pinned():
    pinned = (ROOT / "requirements.txt").read_text()
    for requirement in chain(PROJECT["dependencies"], *PROJECT["optional-dependencies"].values()):
        assert re.search(f"^{requirement.partition('>')[0]}==", pinned, re.MULTILINE)


def test_the_settings_page_and_the_defaults_follow_the_schema():
    generated = runpy.run_path(str(ROOT / "tools/describe_settings.py"))["generated"]()
    assert (ROOT / "docs/settings.md").read_text() == generated["docs/settings.md"]
    assert schema_defaults()["method"] == asdict(timechroma.Settings())


def test_the_compared_methods_differ_only_in_their_reading_and_their_tuned_threshold():
    plan = Plan(load_config({"methods": list(UNTUNED)}))
    for name in UNTUNED:
        used = plan.searching[name].settings
        assert used["neighbour_radians"] == TUNED[name]["threshold"]["neighbour_radians"]
        changed = {key for key in used if used[key] != plan.config["method"][key]}
        assert changed - {"neighbour_radians"} == READINGS[name]


def test_every_public_name_loads():
    for name in timechroma.__all__:
        assert getattr(timechroma, name).__name__ == name


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!https:)([^)#]+)", page.read_text())
    assert [link for link in links if not (page.parent / link).exists()] == []


@pytest.mark.slow
def test_the_published_tables_redraw(tmp_path):
    (tmp_path / "docs").symlink_to(ROOT / "docs")
    launch = [sys.executable, "-m", "timechroma.orchestration.launch", "figures"]
    subprocess.run(launch, cwd=tmp_path, check=True)
    drawn, published = (
        {path.relative_to(folder) for path in folder.glob("**/figures/*.png")}
        for folder in (tmp_path / "results/published", ROOT / "docs/results")
    )
    assert drawn == published != set()


def test_the_manual_recomputes_a_published_interval():
    (code,) = examples("docs/reproducing.md", "py")
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).split()
    table = pd.read_csv(ROOT / "docs/results/tables/robustness.csv", index_col=["method", "attack"])
    published = table.filter(like="scaled_precision").loc["proposed", "speed_1.2"]
    assert list(map(float, printed)) == pytest.approx(list(published))


def test_the_published_report_is_short_and_comes_from_one_clean_commit():
    run = read_json(ROOT / "docs/results/tables/run.json")
    assert run["command"] == "./run paper" and re.fullmatch("[0-9a-f]{40}", run["commit"])
    for page in ("README.md", "readings.md"):
        assert len((ROOT / "docs/results" / page).read_text().split()) <= 3000


@pytest.mark.slow
def test_the_wheel_works_outside_the_checkout(tmp_path):
    site, home = tmp_path / "site packages", tmp_path / "my files"
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(site)
    for number in range(4):
        write(home / f"songs/{number}.wav", song(number))
    write(home / "query.wav", stretch(2, 5, 15))

    def python(*arguments):
        environment = os.environ | {"PYTHONPATH": str(site)}
        command = [sys.executable, *map(str, arguments)]
        return subprocess.check_output(command, cwd=home, env=environment, text=True)

    assert python("-c", "import timechroma; print(timechroma.__file__)").startswith(str(site))
    python("-m", "timechroma", "add", "library", "songs")
    assert "2.wav" in python(
        "-m", "timechroma", "find", "library", "query.wav", "--report", "r.html"
    )
    line = [sys.executable, "-m", "timechroma", "serve", "library", "--port", "0"]
    environment = os.environ | {"PYTHONPATH": str(site)}
    with subprocess.Popen(
        line, cwd=home, env=environment, stdout=subprocess.PIPE, text=True
    ) as server:
        try:
            address = server.stdout.readline().strip().partition("?")[0]
            with httpx.Client(base_url=address, trust_env=False) as client:
                assert [client.get(path).status_code for path in PAGE_FILES] == [200] * len(
                    PAGE_FILES
                )
        finally:
            server.terminate()
    options = ["--songs", "songs", "--configfile", TINY_CONFIG, "--config", "out=out put"]
    targets = ["figures/fig03_patterns.png", "out put/figures/fig01_filters.png"]
    python("-m", "timechroma", "reproduce", *options, "--", *targets)
    for name in ("fig03_patterns", "fig01_filters"):
        assert (home / f"out put/figures/{name}.pdf").stat().st_size > 10_000
    assert sorted(os.listdir(home)) == ["library", "out put", "query.wav", "r.html", "songs"]


def test_every_script_is_a_rules_and_every_rule_follows_its_scripts_code():
    used = set()
    for file in ROOT.glob("workflow/rules/**/*.smk"):
        for rule in re.split(r"^rule ", file.read_text(), flags=re.MULTILINE)[1:]:
            (script,) = re.findall(r'"[./]+scripts/(.*)\.py"', rule)
            assert (
                "code(" not in rule
                or script.rpartition("/")[2] in rule.partition("code(")[2].partition("script:")[0]
            )
            used.add(ROOT / f"scripts/{script}.py")
    assert used == set(ROOT.glob("scripts/**/*.py"))


@pytest.mark.slow
def test_the_tables_that_release_0_3_stored_redraw(tmp_path):
    """They lack the share of matched points, the best reading and the config's `readings`."""
    tables = shutil.copytree(ROOT / "docs/results/tables", tmp_path / "results/old/tables")
    (tables / "best_reading.csv").unlink()
    robustness = pd.read_csv(tables / "robustness.csv")
    robustness.filter(regex="^(?!matched_)").to_csv(tables / "robustness.csv", index=False)
    run = read_json(tables / "run.json")
    del run["config"]["readings"]
    (tables / "run.json").write_text(json.dumps(run))
    launch = [sys.executable, "-m", "timechroma.orchestration.launch", "figures"]
    subprocess.run(launch, cwd=tmp_path, check=True)
    drawn = {path.stem for path in tables.with_name("figures").glob("*.png")}
    assert {"fig04_tempo", "fig10_identification_tempo"} <= drawn and "specification" not in drawn
