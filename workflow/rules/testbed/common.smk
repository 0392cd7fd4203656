# These are the paths and input functions of the testbed, which the detector's rules use too.

import os

from timechroma.common.parallel import usable_cores
from timechroma.orchestration.scan import shard_of
from timechroma.errors import SettingsError

TEST_SET = "dataset" if config["dataset"] else config["test_set"]
SEARCH_SHARDS = range(PLAN.search_shards)
DOWNLOADS = verbatim({key: config[key] for key in ("mirror", "cache")})
SCENERY = output_path("work/scenery/{scenery}.npz")
TEST_MUSIC = output_path("work/{music}.json")
QUERY_SIGNALS = output_path("work/queries/{test_set}/{batch}.npz")
QUERY_TRUTH = output_path("work/queries/{test_set}/{batch}.json")
SYSTEM_FOLDER = output_path("work/testbed/{test_set}/{system}")
# Each collection of music has its name in the script, its options and its scenery.
MUSIC = {
    "performances/design": ("performances", {"part": "design"}, ""),
    "performances/report": ("performances", {"part": "report"}, ""),
    "versions/masters": (
        "versions",
        {"part": config["field"]["part"], "families": config["field"]["version_songs"]},
        "field",
    ),
    "blind/music": ("blind-2", {}, ""),
    "training/productions": ("productions", config["training"], ""),
    "training/solos": ("solos", config["training"], "training"),
    "training/modules": ("modules", {}, ""),
    "training/albums": ("albums", {}, ""),
}


wildcard_constraints:
    test_set="mashup|lab|field|performances|versions|blind-2|recordings|dataset",
    system=r"\w+",


def learned_file(name):
    """Name nothing for the package's own file, which the digest of the code covers."""
    return [str(Path(plain_folder(config["models"]), name))] if config["models"] else []


def test_music_inputs(wildcards):
    name, _, scenery = MUSIC[wildcards.music]
    return {
        "corpus": CORPUS if name in ("versions", "productions") else [],
        "scenery": SCENERY.format(scenery=scenery) if scenery else [],
    }


def music_of(test_set):
    """Name the corpus that a test set's queries are cut from, and then its distractors."""
    return {
        "dataset": [],
        "performances": [TEST_MUSIC.format(music=f"performances/{config['field']['part']}")],
        "versions": [TEST_MUSIC.format(music="versions/masters")],
        "blind-2": [TEST_MUSIC.format(music="blind/music"), CORPUS],
    }.get(test_set, [CORPUS])


def query_scenery(wildcards):
    scenery = {"field": ["field"], "versions": ["field"], "blind-2": ["blind"]}
    return expand(SCENERY, scenery=scenery.get(wildcards.test_set, []))


def query_options(wildcards):
    field, drawing = config["field"], {"absent": config["corpus"]["absent"], "seed": config["seed"]}
    return {
        "lab": config["detector"] | drawing,
        "field": {key: field[key] for key in ("part", "clips", "absent_clips")} | drawing,
        "performances": {"clips": field["performance_clips"], "seed": config["seed"]},
    }.get(wildcards.test_set, {})


def query_files(test_set, pattern):
    """Name the truth or the signals of each batch of one of our test sets."""
    if test_set == "mashup":
        truth = [MASHUP_TRUTH.format(mashup="mashup")]
        return truth if pattern == QUERY_TRUTH else per_batch(SIGNALS, "mashup")
    shards = 1 if test_set == "performances" else config["shards"]
    batches = [f"clips-{shard}" for shard in range(shards)]
    if test_set == "lab":
        batches.append("mixes-0")
    return expand(pattern, test_set=test_set, batch=batches)


def exported(test_set, part):
    if test_set == "dataset":
        return str(Path(plain_folder(config["dataset"]), part))
    if test_set == "recordings":
        folder = {"references": "originals", "queries": "recordings"}[part]
        return str(Path(plain_folder(config["real_recordings"]), folder))
    return output_path(f"export/{test_set}/{part}")


def user_files_state(test_set, part):
    """Snakemake would not notice a change inside one of the user's folders."""
    if test_set == "dataset":
        return PLAN.files.dataset[part]
    return PLAN.files.real_recordings if test_set == "recordings" else ""


def system_code(script):
    return lambda wildcards: [code(script), RUNNERS[wildcards.system].code]


def last_failure(wildcards, step):
    mark = Path(SYSTEM_FOLDER.format(**wildcards), f"{step}.failed")
    return mark.read_text() if mark.exists() else ""


def system_files(test_set, names):
    """Give each system's label and version, and the files of its answers and of their costs."""
    systems = {}
    for name in names:
        runner, folder = RUNNERS[name], SYSTEM_FOLDER.format(test_set=test_set, system=name)
        answers = [f"{folder}/search-{shard}.csv" for shard in SEARCH_SHARDS]
        index = [f"{folder}/index.json"]
        searches = [f"{folder}/search-{shard}.json" for shard in SEARCH_SHARDS]
        if runner.answers:
            answers, index, searches = [runner.answers], [], []
        elif test_set == "mashup" and name in PLAN.searching:
            folder = IDENTIFIED.format(variant=name)
            answers, index = [f"{folder}/answers.csv"], [f"{folder}/index.json"]
            searches = [f"{folder}/search.json"]
        systems[name] = {"label": runner.label, "version": runner.version, "code": runner.code}
        systems[name] |= {"answers": answers, "index": index, "searches": searches}
    return systems


def answer_files(test_set, names):
    """Name the files that jobs make. The user's own may have a name that Snakemake would parse."""
    made = (files for files in system_files(test_set, names).values() if files["searches"])
    return [
        path for files in made for key in ("answers", "index", "searches") for path in files[key]
    ]


def scoring_inputs(test_set, names):
    """Give the inputs of a rule that scores systems' answers against a test set's truth."""
    relations = exported(test_set, "relations.csv")
    return {
        "truth": exported(test_set, "truth.csv"),
        "relations": [relations] if test_set != "dataset" or os.path.exists(relations) else [],
        "music": music_of(test_set),
        "answers": answer_files(test_set, names),
    }


def benchmark_code(script, *modules):
    sources = (WORKFLOW_ROOT / f"benchmarks/{name}.py" for name in modules)
    return code(f"detector/benchmarks/{script}", *sources)


def timing_code(script, *modules):
    """A benchmark that times the command depends on its code, though it imports none of it."""
    command = code_digest(PACKAGE / "cli/commands.py")
    return benchmark_code(script, *modules) + command


def recordings_of_shard(wildcards):
    with config_errors():
        if not config["recordings"]:
            raise SettingsError("recordings must name the folder to scan")
    return shard_of(PLAN.files.recordings, int(wildcards.shard), config["shards"])
