"""Rough costs of jobs, for the progress bar and the check of the disk.

Snakemake says how many jobs of each rule it will run, so a cost is that of a rule's mean job. The
rates were fitted on AMD EPYC cores. A run corrects the time as it goes.
"""

from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:  # Snakemake imports this module with the plugin, whichever workflow it runs.
    from timechroma.orchestration.planning.plan import Plan

START_SECONDS = 0.4
BLIND_SECONDS = 6 * 3600  # The benchmark's queries last so long.
VERSION_SECONDS = 2600  # The airings of one song's versions last so long.
SIFT_FACTOR = 4  # AudioSIFT has this many times more points to find, store and search.
# These are bytes for a second of audio. The corpus includes the downloaded originals.
CORPUS_BYTES, SIGNAL_BYTES, IMAGE_BYTES, FINGERPRINT_BYTES = 42_000, 17_640, 46_000, 3300


class Cost(NamedTuple):
    """A cost is the time and the disk space that one job needs.

    `passing_bytes` are deleted once used. `stock_bytes` are those that all the jobs of a rule
    leave on disk at once, before any of them is used.
    """

    stage: str = "Making tables"
    core_seconds: float = START_SECONDS
    kept_bytes: float = 0
    passing_bytes: float = 0
    stock_bytes: float = 0


class Forecast(NamedTuple):
    jobs: int
    cores: int
    core_seconds: float
    peak_bytes: float

    @classmethod
    def of(cls, counts: Mapping[str, int], costs: Mapping[str, Cost], cores: int) -> "Forecast":
        """Add up the costs. `counts` has the number of jobs of each rule, and their "total"."""
        jobs = [(costs.get(rule, Cost()), n) for rule, n in counts.items() if rule != "total"]
        kept_bytes = sum(cost.kept_bytes * count for cost, count in jobs)
        passing = sum(cost.passing_bytes * min(count, cores) for cost, count in jobs)
        stock = sum(cost.stock_bytes for cost, _ in jobs)
        core_seconds = sum(cost.core_seconds * count for cost, count in jobs)
        return cls(counts["total"], cores, core_seconds, kept_bytes + max(passing, stock))

    @property
    def seconds(self) -> float:
        return self.core_seconds / self.cores


def job_costs(plan: "Plan") -> dict[str, Cost]:
    return _reproduction(plan) | _beyond_the_paper(plan)


def _cost(stage: str, per_hour: float, seconds: float, bytes_per_second: float = 0) -> Cost:
    """Cost a job on `seconds` of audio, each hour of which takes `per_hour` core-seconds."""
    return Cost(stage, START_SECONDS + per_hour * seconds / 3600, bytes_per_second * seconds)


def _unless_kept(cost: Cost, is_kept: bool, stock_bytes: float = 0) -> Cost:
    if is_kept:
        return cost
    return cost._replace(kept_bytes=0, passing_bytes=cost.kept_bytes, stock_bytes=stock_bytes)


def _reproduction(plan: "Plan") -> dict[str, Cost]:
    def seconds(subject: str) -> list[float]:
        return [plan.batches[name].seconds for name in plan.batches_of(subject)]

    def weight(method: str) -> float:
        return SIFT_FACTOR if method.startswith("audiosift") else 1

    keep, is_sweep = plan.config["keep"], len(plan.sweep) > 1
    songs, mashups = sum(seconds("songs")), sum(seconds("mashup"))
    searched = [*seconds("songs"), *seconds("mashup")]
    stored = [weight(v.method) * batch for v in plan.searching.values() for batch in searched]
    matched = [
        weight(variant.method) * plan.batches[name].seconds
        for variant in plan.attacked.values()
        for name in plan.clip_batches(variant, "clips")
    ]
    clips: Sequence[float] = () if is_sweep else matched
    batch = fmean(searched if is_sweep else [*searched, *seconds("clips")])
    fingerprint = _cost("Fingerprinting", 1.3, fmean([*stored, *clips]))
    kept_bytes = FINGERPRINT_BYTES * sum(stored) / (len(stored) + len(clips))
    database = (songs + mashups) * fmean(weight(v.method) for v in plan.searching.values())
    attack = _cost("Attacking the audio", 6, batch, SIGNAL_BYTES)
    image = _cost("Computing images", 0.8, batch, IMAGE_BYTES)
    return {
        "corpus": _cost("Decoding the songs", 4, songs, CORPUS_BYTES),
        "attack": _unless_kept(attack, "signals" in keep, SIGNAL_BYTES * songs),
        "image": _unless_kept(image, "images" in keep, IMAGE_BYTES * songs),
        "dictionary": _cost("Learning the dictionary", 1, songs),
        "fingerprint": fingerprint._replace(
            kept_bytes=kept_bytes if "fingerprints" in keep else 0,
            passing_bytes=FINGERPRINT_BYTES * SIFT_FACTOR * batch,
        ),
        "fingerprint_clips": fingerprint._replace(kept_bytes=0),
        "match_songs": _cost("Matching attacked songs", 0.4, fmean(matched)),
        "match_mashup": _cost("Searching the database", 1, database, 400),
        "identify": _cost("Identifying songs", 1, mashups),
        "study_parameters": _cost("The parameter study", 60, *seconds("study")),
        "score_variant": _cost("Scoring the sweep", 2, mashups),
        "vary_dictionary": _cost("Varying the dictionary", 2, songs),
        "vary_matching": _cost("Trying other readings", 3, mashups),
        "ablate": _cost("The ablation", 90, *seconds("ablation")),
        "tune_choices": _cost("Tuning", 80, *seconds("tuning")),
    } | {f"plot{group}": Cost("Drawing", 1.5) for group in _PLOTTED}


_PLOTTED = ("", "_anatomy", "_parameters", "_robustness", "_identification")


def _beyond_the_paper(plan: "Plan") -> dict[str, Cost]:
    config = plan.config
    songs = sum(plan.batches[name].seconds for name in plan.batches_of("songs"))
    mashups = sum(plan.batches[name].seconds for name in plan.batches_of("mashup"))
    lab = 10 * (30 * config["detector"]["clips"] + config["detector"]["absent_clips"])
    field = 10 * (27 * config["field"]["clips"] + config["field"]["absent_clips"])
    versions = VERSION_SECONDS * config["field"]["version_songs"]
    lengths = {"lab": lab, "field": field, "versions": versions, "blind-2": BLIND_SECONDS}
    queries = lengths.get(
        config["test_set"], max(mashups, lab) if config["shards"] > 1 else mashups
    )
    training = 9 * config["training"]["queries"] / config["shards"]
    library = 3600 * fmean(set(config["benchmark"]["hours"]))
    keeps_signals = "signals" in config["keep"]
    attacked = _cost("Attacking the audio", 25, queries / config["shards"], 44_100)
    return {
        "test_music": _cost("Making music", 2, songs),
        "test_queries": _unless_kept(attacked, keeps_signals, 44_100 * queries),
        "export_audio": _cost("Exporting the test set", 1, queries + songs, 28_000),
        "index_system": _cost("Running the systems", 4, songs, 4000),
        "search_system": _cost("Running the systems", 25, queries / plan.search_shards),
        "train_descriptors": _cost("Training", 5, songs),
        "training_library": _cost("Training", 2, songs),
        "training_queries": _unless_kept(
            _cost("Attacking the audio", 30, training, SIGNAL_BYTES), keeps_signals
        ),
        "training_alignments": _cost("Training", 40, training),
        "training_examples": _cost("Training", 2, songs),
        "check_waveforms": _cost("Training", 1, songs),
        "training_chance": _cost("Training", 10, songs),
        "train_classifier": _cost("Training", 3, songs),
        "detector_libraries": _cost("Running the detector", 5, songs),
        "time_commands": _cost("Timing the commands", 28, songs),
        "scale_clips": _cost("Attacking the audio", 3, songs),
        "scale_library": _cost("Building large libraries", 0.1, library, 1400),
        "scale_search": _cost("Running the detector", 2, songs),
        "scale_absent": _cost("Running the detector", 5, songs),
        "scale_tables": _cost("Timing the commands", 5, songs),
        "library_shard": Cost("Fingerprinting"),
        "scan_shard": Cost("Searching the recordings"),
    }
