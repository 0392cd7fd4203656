# The paths of a run's files, and the functions that give the rules their inputs and parameters.

import inspect
from pathlib import Path

import yaml

from timechroma.analysis.settings import FingerprintSettings
from timechroma.attacks.catalogue import Attack
from timechroma.attacks.registry import KINDS
from timechroma.orchestration import music
from timechroma.orchestration.origin import invocation
from timechroma.orchestration.planning.digests import PACKAGE, code_digest
from timechroma.orchestration.planning.paths import plain_folder
from timechroma.orchestration.planning.plan import UNTUNED, folder_keys
from timechroma.paper.methods import METHODS
from timechroma.reports.contents import quoted_tables, takes_part

OUT = plain_folder(config["out"])
ENVIRONMENT = str(WORKFLOW_ROOT / "environment.yml")


wildcard_constraints:
    batch=r"\w+-\d+",
    shard=r"\d+",
    variant=r"[\w=,.+-]+",
    image=r"[\w=,.+-]+",
    mashup="mashup|medley|r3|study|tuning|ablation",


def output_path(path):
    return str(Path(OUT, path))


def table(name):
    return output_path(f"tables/{name}.csv")


def log_path(name):
    return output_path(f"logs/{name}.log")


CORPUS, SONGS = output_path("work/corpus.json"), table("songs")
ALBUM, ALBUM_SONGS = output_path("work/album.json"), output_path("work/album.csv")
MASHUP_AUDIO = output_path("work/{mashup}.flac")
MASHUP_TRUTH = output_path("work/{mashup}.json")
SIGNALS = output_path("work/signals/{batch}.npz")
EXCERPTS = output_path("work/signals/{batch}.json")
IMAGES = output_path("work/images/{image}/{batch}.npz")
DICTIONARY = output_path("work/dictionaries/{variant}.npz")
FINGERPRINTS = output_path("work/fingerprints/{variant}/{batch}.npz")
MATCH_COUNTS = output_path("work/matches/{variant}/{batch}.json")
NEIGHBOURS = output_path("work/matches/{variant}/{mashup}.npz")
DATABASE = output_path("work/matches/{variant}/{mashup}.database.json")
IDENTIFIED = output_path("work/identified/{variant}")
RUN_RECORD = output_path("tables/run.json")
PROPOSED = PLAN.variants["proposed"]
# The readings of the paper's method have dictionaries of their own.
READINGS = [PROPOSED] + [
    PLAN.variants[name]
    for name in config["methods"]
    if METHODS[name].reading and "dictionary" in METHODS[name].needs
]


def verbatim(value):
    """Hide a parameter that holds users' text, in which Snakemake would look for wildcards."""
    return lambda wildcards: value


def unless_kept(kind, path):
    return path if kind in config["keep"] else temp(path)


def per_batch(pattern, subject, **wildcards):
    return expand(pattern, batch=PLAN.batches_of(subject), **wildcards, allow_missing=True)


def per_variant(pattern, variants, **wildcards):
    return expand(pattern, variant=[variant.folder for variant in variants], **wildcards)


def variant_of(wildcards):
    return PLAN.variants[wildcards.variant]


def batch_of(wildcards):
    return PLAN.batches[wildcards.batch]


def described(variants):
    keys = ("name", "label", "settings", "selects_stable")
    return verbatim([{key: getattr(variant, key) for key in keys} for variant in variants])


def dictionary_of(variant):
    """A method that needs no dictionary is described by the candidates of the paper's."""
    return DICTIONARY.format(
        variant=variant.folder if "dictionary" in variant.needs else "proposed"
    )


def songs_table(source):
    return ALBUM_SONGS if source in ("album", "medley") else SONGS


# A rule's parameter `code` changes, and the rule reruns, when the code that it uses does.
def code(script, *sources, case=""):
    return code_digest(WORKFLOW_ROOT / "scripts" / f"{script}.py", *sources, case=case)


def source_of(function):
    return Path(inspect.getfile(function)).resolve()


def method_code(script, part="extract"):
    return lambda wildcards: code(
        script, source_of(getattr(METHODS[variant_of(wildcards).method], part))
    )


def attack_code(script, attacks):
    """The digest also covers the user's recordings that the attacks draw on."""
    kinds = {kind for name in attacks for kind, _ in Attack.parse(name).steps}
    recorded = "".join(PLAN.files.recorded[key] for key in folder_keys(attacks))
    return code(script, *(source_of(KINDS[kind].effect) for kind in kinds)) + recorded


def user_songs(wildcards):
    with config_errors():
        PLAN.check_song_count()
    return PLAN.files.songs


def attack_inputs(wildcards):
    batch = batch_of(wildcards)
    if batch.kind == "mashup":
        return {"mashup": MASHUP_AUDIO.format(mashup=batch.source)}
    corpus = ALBUM if batch.source == "album" else CORPUS
    return {"corpus": corpus, "songs": songs_table(batch.source)}


def attack_priority(wildcards):
    """Everything waits for the whole songs. Clips come last, and in their songs' order."""
    batch = batch_of(wildcards)
    if batch.kind == "clips":
        return -1 - batch.shard / batch.shards - ("uncompared" in batch.roles)
    return 2 if batch.kind == "songs" else 0


def fingerprint_inputs(wildcards):
    variant, batch = variant_of(wildcards), wildcards.batch
    files = {
        "samples": SIGNALS.format(batch=batch),
        "image": IMAGES.format(image=PLAN.image_of(variant), batch=batch),
        "dictionary": DICTIONARY.format(variant=variant.folder),
    }
    return {need: [path] if need in variant.needs else [] for need, path in files.items()}


def fingerprinted_roles(wildcards):
    variant = variant_of(wildcards)
    if variant.searches and batch_of(wildcards).kind == "songs":
        return ["database", variant.attacked_role]
    return [variant.attacked_role]


def original_fingerprints(wildcards):
    subject = "album" if batch_of(wildcards).source == "album" else "songs"
    return per_batch(FINGERPRINTS, subject, variant=wildcards.variant)


def match_counts(subject, finished_only=False):
    paths = [
        MATCH_COUNTS.format(variant=variant.folder, batch=batch)
        for variant in PLAN.attacked.values()
        for batch in PLAN.clip_batches(variant, subject)
    ]
    return [path for path in paths if not finished_only or Path(path).exists()]


def database_inputs(wildcards):
    """The album's songs join the database only for the album's own mash-up, the medley."""
    subjects = ["songs", "album"] if wildcards.mashup == "medley" else ["songs"]
    batches = [batch for subject in subjects for batch in PLAN.batches_of(subject)]
    return {
        "songs": expand(FINGERPRINTS, variant=wildcards.variant, batch=batches),
        "tables": [songs_table(subject) for subject in subjects],
        "queries": per_batch(FINGERPRINTS, wildcards.mashup, variant=wildcards.variant),
    }


def tuning_inputs(wildcards):
    """Decisions and thresholds are tried against the whole database, because chance grows with it."""
    variant, inputs = variant_of(wildcards), {"dictionary": [], "database": []}
    if "dictionary" in variant.needs:
        inputs["dictionary"] = [dictionary_of(variant)]
    if wildcards.measure == "threshold":
        inputs["database"] = per_batch(FINGERPRINTS, "songs", variant=variant.folder)
    elif wildcards.measure == "decisions":
        inputs["database"] = per_batch(SIGNALS, "songs")
        inputs["fingerprinting"] = [TRIALS.format(variant=variant.folder, measure="identification")]
    return inputs


def r3_neighbours(wildcards):
    """No claim about AudioSIFT is read with the engine R3."""
    is_wanted = PLAN.batches_of("r3") and wildcards.variant.startswith("proposed")
    return [NEIGHBOURS.format(variant=wildcards.variant, mashup="r3")] if is_wanted else []


def stage_logs(variant, subject):
    """Name the logs of the jobs that fingerprint the songs or the mash-ups, or search for these."""
    stages = [f"fingerprint/{variant.folder}"]
    if "image" in variant.needs:
        stages.append(f"image/{PLAN.image_of(variant)}")
    names = [f"{stage}/{batch}" for stage in stages for batch in PLAN.batches_of(subject)]
    if subject == "mashup":
        names.append(f"match_mashup/{variant.folder}/mashup")
    elif "dictionary" in variant.needs:
        names.append(f"dictionary/{variant.folder}")
    return [log_path(name) for name in names]


FIGURES = yaml.load((WORKFLOW_ROOT / "workflow/report/figures.yaml").read_bytes(), yaml.CSafeLoader)
FIGURES_OF = {}  # The figures that each rule draws.
for name, figure in FIGURES.items():
    FIGURES_OF.setdefault(figure.get("rule", "plot"), {})[name] = figure


def figures_in(group):
    return {
        name: figure
        for name, figure in FIGURES.items()
        if figure["group"] == group and takes_part(figure, config)
    }


def figure_images(group):
    return [output_path(f"figures/{name}.png") for name in figures_in(group)]


def figure_inputs(figures):
    tables = {name for figure in figures.values() for name in figure["tables"]}
    has_music = any("without_run" not in figure for figure in figures.values())
    return {"tables": sorted(map(table, tables)), "music": [SONGS, CORPUS] if has_music else []}


def figure_files(figures):
    files = []
    for name, figure in figures.items():
        png, *others = (output_path(f"figures/{name}.{form}") for form in ("png", "pdf", "txt"))
        files += [report(png, category="Figures", labels={"Caption": figure["caption"]}), *others]
    return files


def figure_params(figures):
    """A figure does not read run.json, which changes with every commit and every attack."""
    shown = {
        key: config[key] for key in ("verdicts", "method", "clip_seconds", "false_rows_per_hour")
    }
    shown |= {key: {"snippets": config[key]["snippets"]} for key in ("mashup", "study", "ablation")}
    modules = [figure["draw"].rpartition(".")[0].replace(".", "/") for figure in figures.values()]
    digest = code("plot", *(PACKAGE / f"{module}.py" for module in modules))
    params = {"figures": figures, "look": config["figures"], "shown": shown, "code": digest}
    return {key: verbatim(value) for key, value in params.items()}


def named_figure(wildcards):
    return {wildcards.name: FIGURES[wildcards.name]}


def figure_param(key):
    return lambda wildcards: figure_params(named_figure(wildcards))[key](wildcards)


def report_inputs(group):
    tables = [table(name) for name in (*quoted_tables(group, config), "songs")]
    return {"figures": figure_images(group), "tables": tables, "run": RUN_RECORD}
