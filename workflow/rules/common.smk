import atexit
import inspect
import os
import shlex
import sys
from functools import cache
from pathlib import Path

import yaml

ROOT = Path(workflow.basedir)
if (ROOT / "src").is_dir():
    # A checkout runs its own source, whether or not that is installed.
    sys.path.insert(0, str(ROOT / "src"))
    searched = filter(None, [sys.path[0], os.getenv("PYTHONPATH")])
    os.environ.update(PYTHONPATH=os.pathsep.join(searched))
if shlex.quote(sys.executable) != sys.executable:
    # Snakemake puts this path into shell commands unquoted, so one with spaces must go by PATH.
    folder, sys.executable = os.path.split(sys.executable)
    os.environ.update(PATH=os.pathsep.join([folder, *os.get_exec_path()]))

from timechroma.errors import SettingsError
from timechroma.attacks import recorded
from timechroma.attacks.registry import KINDS
from timechroma.attacks.catalogue import Attack
from timechroma.common.files import read_json
from timechroma.common.names import on_disk
from timechroma.orchestration import music, scan
from timechroma.orchestration.planning import states
from timechroma.orchestration.planning.config import load_config
from timechroma.reports.contents import REPORTS, takes_part
from timechroma.orchestration.planning.costs import cost
from timechroma.orchestration.planning.entrants import detector_entrant, entrants
from timechroma.orchestration.progress import finish_run, start_run, tell_needs
from timechroma.orchestration.planning.digests import PACKAGE, code_digest
from timechroma.orchestration.origin import invocation
from timechroma.orchestration.planning.paths import plain_folder, typed_paths
from timechroma.orchestration.run_lock import claim
from timechroma.orchestration.planning.plan import Plan, folder_keys
from timechroma.orchestration.planning.plugins import plugin_warnings
from timechroma.orchestration.planning.points import BASE, is_held
from timechroma.analysis.settings import FingerprintSettings, ImageSettings

for warning in plugin_warnings() if workflow.is_main_process else ():
    print(f"Warning: {warning}", file=sys.stderr)

try:
    config.update(typed_paths(workflow.config_settings.config_args))
    config.update(load_config(config))
    OUT = plain_folder(config["out"])
    PLAN = Plan(config)
    OWN_SONGS = PLAN.own_songs_digest()
    RECORDINGS = states.recordings_in(config["recordings"]) if config["recordings"] else None
    PLAN.limit_shards(len(RECORDINGS or ()))
    REAL_RECORDINGS = config["real_recordings"] and sorted(
        states.recordings_in(config["real_recordings"], "real_recordings")
    )
    RECORDED = {key: states.recorded_state(config[key], key) for key in ("noises", "rooms")}
    os.environ.update({recorded.variable(key): on_disk(config[key]) for key in RECORDED})
    ENTRANTS = entrants(PLAN)
    RUNNABLE = {"detector": detector_entrant(config)} | ENTRANTS
    DATASET = config["dataset"] and states.dataset_state(config["dataset"])
    LIBRARY_STATE = config["library"] and states.library_state(config["library"])
    # Before Snakemake looks at files, because it would take a live run's for incomplete ones.
    if workflow.is_main_process and not workflow.output_settings.dryrun and os.path.isdir(OUT):
        claim(OUT)
except SettingsError as error:
    print(f"Config error: {error}", file=sys.stderr)
    sys.exit(2)

SEARCH_SHARDS = range(PLAN.search_shards)
ENVIRONMENT = str(ROOT / "environment.yml")
FIGURES = yaml.safe_load((ROOT / "workflow/report/figures.yaml").read_bytes())


wildcard_constraints:
    subject="songs|clips|mashup|study|tuning|ablation|album|medley",
    shard=r"\d+",
    batch=r"[a-z]+-\d+",
    method=r"\w+",
    part="design|report",
    test_set="mashup|lab|field|performances|versions|blind-1|recordings|dataset",
    system=r"\w+",
    point=r"[\w=,.+-]+",


def at(path):
    """A path inside this run's folder."""
    return str(Path(OUT, path))


def verbatim(value):
    """A parameter that holds users' text, in which Snakemake must not look for wildcards."""
    return lambda wildcards: value


def of_point(path):
    """A path among the files that depend on the method's settings."""
    return at(f"work/points/{{point}}/{path}")


def table(name):
    return at(f"tables/{name}.csv")


def learned(name):
    """Nothing for the package's own file, which the digest of the code covers."""
    return [str(Path(plain_folder(config["models"]), name))] if config["models"] else []


def kept(kind, path):
    return path if kind in config["keep"] else temp(path)


def per_batch(pattern, subject, **wildcards):
    return expand(pattern, batch=PLAN.batches(subject), **wildcards, allow_missing=True)


def code(script, *more):
    """A rule's `code` parameter. It changes, and the rule reruns, when the code it uses does."""
    return code_digest(ROOT / "scripts" / f"{script}.py", *more)


def source_of(function):
    return Path(inspect.getfile(function)).resolve()


def settings_of(*stage):
    return lambda wildcards: PLAN.settings(wildcards.get("point", BASE), *stage)


def attack_code(script, attacks):
    """With the state of the user's recordings that the attacks draw on."""
    kinds = {kind for name in attacks for kind, _ in Attack.parse(name).steps}
    sources = [source_of(KINDS[kind].effect) for kind in kinds]
    return code(script, *sources) + "".join(RECORDED[key] for key in folder_keys(attacks))


def batch_attacks(wildcards):
    return PLAN.attacks(wildcards.subject, int(wildcards.shard))


def audio_source(subject):
    """The mash-up's audio, or else the list of songs."""
    if subject in ("mashup", "study", "tuning", "ablation", "medley"):
        return at(f"work/{subject}.flac")
    return ALBUM if subject == "album" else CORPUS


def snippet_count(wildcards):
    return config["album" if wildcards.subject == "medley" else wildcards.subject].get("snippets")


def own_songs(wildcards):
    """The experiments need several songs, though a library or a scan does not."""
    try:
        PLAN.check_song_count()
    except SettingsError as error:
        print(f"Config error: {error}", file=sys.stderr)
        sys.exit(2)
    return OWN_SONGS


@cache
def real_music():
    is_live = workflow.is_main_process and not workflow.output_settings.dryrun
    return music.arrival(Path(CORPUS), config, may_fetch=is_live)


def batch_selection(wildcards):
    """What decides a batch's content, apart from its attacks."""
    return {
        "songs": {"shards": config["shards"], "absent": config["corpus"]["absent"]},
        "album": {"shards": 1},
        "clips": {
            "shards": config["shards"],
            "seconds": config["clip_seconds"],
            "most": config["clip_songs"],
            "tuned_on": PLAN.choices.songs,
        },
    }.get(wildcards.subject, {})


def held_against(wildcards):
    """The base point's dictionary, for a point that must make as many fingerprints as it does."""
    return [of_point("dictionary.npz").format(point=BASE)] * is_held(wildcards.point)


def method_inputs(wildcards):
    available = {
        "samples": SIGNALS,
        "image": of_point("images/{batch}.npz"),
        "dictionary": of_point("dictionary.npz"),
    }
    needs = PLAN.methods[wildcards.method].needs
    return {need: available[need].format(**wildcards) for need in needs}


def method_choices(wildcards):
    measure = "robustness" if wildcards.batch.startswith("clips") else "identification"
    return PLAN.choices.fingerprinting(wildcards.method, measure)


def method_code(script):
    return lambda wildcards: code(script, source_of(PLAN.methods[wildcards.method].extract))


def protocol_code(wildcards):
    """For each method and each attack, a digest of its own code and of the experiment's."""
    script, methods = "experiments/match_clips", PLAN.methods
    digests = {name: code(script, source_of(methods[name].extract)) for name in PLAN.on_clips}
    return digests | {name: attack_code(script, [name]) for name in PLAN.clip_attacks}


def benchmark_code(script, *modules):
    return code(f"benchmarks/{script}", *(ROOT / f"benchmarks/{name}.py" for name in modules))


def recordings_of_shard(wildcards):
    if RECORDINGS is None:
        print("Config error: recordings must name the folder to scan", file=sys.stderr)
        sys.exit(2)
    return scan.shard_of(RECORDINGS, int(wildcards.shard), config["shards"])


def figure_code(wildcards):
    stem = FIGURES[wildcards.name]["draw"].rpartition(".")[0].replace(".", "/")
    return code("figures/figure", PACKAGE / f"{stem}.py")


def tables_of(figure):
    return [*figure["tables"], *figure.get("optional", ())]


def figures_of(group):
    return {
        name: figure
        for name, figure in FIGURES.items()
        if figure["group"] == group and takes_part(figure, config)
    }


def music_of(test_set):
    """The corpus that a test set's queries are cut from, and then its distractors."""
    return {
        "dataset": [],
        "performances": [PERFORMANCES.format(part=config["field"]["part"])],
        "versions": [rules.version_masters.output.listing],
        "blind-1": [rules.blind_music.output.listing, CORPUS],
    }.get(test_set, [CORPUS])


def batches_of(test_set, part):
    """The `truth` or the `signals` of one of our test sets, as the experiments keep them."""
    if test_set == "mashup":
        return [at("work/mashup.json")] if part == "truth" else per_batch(SIGNALS, "mashup")
    made, batches = {
        "lab": (rules.trials, [*PLAN.batches("clips"), "mixes-0"]),
        "field": (rules.field_queries, PLAN.batches("field")),
        "performances": (rules.performance_queries, ["clips-0"]),
        "versions": (rules.version_queries, PLAN.batches("airings")),
        "blind-1": (rules.blind_queries, PLAN.batches("blind")),
    }[test_set]
    return expand(getattr(made.output, part), batch=batches)


def exported(test_set, part):
    if test_set == "dataset":
        return str(Path(plain_folder(config["dataset"]), part))
    if test_set == "recordings":
        folder = {"references": "originals", "queries": "recordings"}[part]
        return str(Path(plain_folder(config["real_recordings"]), folder))
    return at(f"export/{test_set}/{part}")


def own_files_state(test_set, part):
    """Snakemake would not notice a change inside one of the user's folders."""
    if test_set == "dataset":
        return DATASET[part]
    return REAL_RECORDINGS if test_set == "recordings" else ""


def system_code(script):
    return lambda wildcards: [code(script), RUNNABLE[wildcards.system].code]


def last_failure(wildcards, step):
    mark = Path(at(f"work/testbed/{wildcards.test_set}/{wildcards.system}/{step}.failed"))
    return mark.read_text() if mark.exists() else ""


def entries(test_set, names=ENTRANTS):
    """Each system's label and version, and the files of its answers and of their costs."""
    found = {}
    for name in names:
        entrant, folder = RUNNABLE[name], at(f"work/testbed/{test_set}/{name}")
        answers = [f"{folder}/search-{shard}.csv" for shard in SEARCH_SHARDS]
        index = [f"{folder}/index.json"]
        searches = [f"{folder}/search-{shard}.json" for shard in SEARCH_SHARDS]
        if entrant.answers:
            answers, index, searches = [entrant.answers], [], []
        elif test_set == "mashup" and name in PLAN.methods:
            answers, index = [f"{folder}/method.csv"], [f"{folder}/method-index.json"]
            searches = [f"{folder}/method-search.json"]
        found[name] = {"label": entrant.label, "version": entrant.version, "code": entrant.code}
        found[name] |= {"answers": answers, "index": index, "searches": searches}
    return found


def answer_files(test_set, names=ENTRANTS):
    """Those that jobs make. The user's own may have a name that Snakemake would parse."""
    made = (own for own in entries(test_set, names).values() if own["searches"])
    return [path for own in made for path in (*own["answers"], *own["index"], *own["searches"])]


def to_score(test_set, names=ENTRANTS):
    """The inputs of a rule that holds systems' answers against a test set's truth."""
    relations = exported(test_set, "relations.csv")
    return {
        "truth": exported(test_set, "truth.csv"),
        "relations": [relations] * (test_set != "dataset" or os.path.exists(relations)),
        "music": music_of(test_set),
        "answers": answer_files(test_set, names),
    }


def method_logs(method):
    """The logs of the jobs that make a method's database, and of those that search it."""
    needs = PLAN.methods[method].needs
    stages = [f"fingerprint/{BASE}/{method}"] + [f"image/{BASE}"] * ("image" in needs)
    songs, mashup = (
        [f"{stage}/{batch}" for stage in stages for batch in PLAN.batches(subject)]
        for subject in ("songs", "mashup")
    )
    songs += [f"dictionary/{BASE}"] * ("dictionary" in needs)
    mashup += [f"match_mashup/{BASE}/{method}"]
    return [[at(f"logs/{name}.log") for name in names] for names in (songs, mashup)]


def job_costs():
    dag = workflow.dag
    jobs = dag.needrun_jobs(exclude_finished=False)
    return {dag.jobid(job): cost(PLAN, job.rule.name, job.wildcards_dict) for job in jobs}


def usable_cores():
    return (workflow.resource_settings.cores if workflow.local_exec else workflow.nodes) or 1


def tell_dry_run():
    if workflow.dag is not None and (costs := job_costs()):
        tell_needs(costs, min(usable_cores(), len(costs)))


def start(log):
    costs = job_costs()
    start_run(
        costs,
        min(usable_cores(), len(costs) or 1),
        OUT,
        ", ".join(log),
        check_disk=config["check_disk"],
    )


def announce(log):
    finish_run()
    if Path(CORPUS).exists():
        print(f"Music: {read_json(CORPUS)['note']}", file=sys.stderr)
        print(f"Results are in {Path(config['out']).resolve()}", file=sys.stderr)
        for stem in (report.pages[0] for report in REPORTS.values()):
            if Path(at(f"{stem}.html")).exists():
                print(f"Open {stem}.html there.", file=sys.stderr)


if workflow.is_main_process and workflow.output_settings.dryrun:
    atexit.register(tell_dry_run)  # Snakemake calls no handler in a dry run

CORPUS = at("work/corpus.json")
ALBUM = at("work/album.json")
PERFORMANCES = at("work/performances/{part}.json")
DOWNLOADS = verbatim({key: config[key] for key in ("mirror", "cache")})
SIGNALS = at("work/signals/{batch}.npz")
FINGERPRINTS = of_point("fingerprints/{method}/{batch}.npz")
