"""Rough costs of jobs, for the progress bar and the check of the disk.

The rates were fitted to a run of the paper's size on AMD EPYC cores. A run corrects the time as it
goes, so only the proportions matter for long.
"""

from collections.abc import Mapping
from typing import NamedTuple

from timechroma.orchestration.planning.plan import Plan

TYPICAL_SONG_SECONDS = 250
TYPICAL_ALBUM_SONGS = 12
BLIND_SECONDS = 13 * 3600  # of the benchmark's queries
VERSION_SECONDS = 2600  # of the airings of one song's versions
START_SECONDS = 1.0
CONTEXT_SECONDS = 4
# rule: (its stage, core-seconds for an hour of the audio that it works on)
RULES: dict[str, tuple[str, float]] = {
    "corpus": ("Decoding the songs", 16),
    "album": ("Decoding the songs", 4),
    "mashup": ("Attacking the audio", 5),
    "attack": ("Attacking the audio", 20),
    "song_attack": ("Resampling the songs", 2),
    "image": ("Computing images", 2),
    "song_image": ("Computing images", 2),
    "dictionary": ("Learning the dictionary", 5),
    "fingerprint": ("Fingerprinting", 4),
    "clip_fingerprint": ("Fingerprinting", 4),
    "match_clips": ("Attacking and matching songs", 15),
    "match_album": ("Attacking and matching songs", 15),
    "match_mashup": ("Searching the database", 12),
    "match_medley": ("Searching the database", 8),
    "score_point": ("Scoring", 4),
    "study": ("The parameter study", 150),
    "study_point": ("The parameter study", 12),
    "vary_dictionary": ("Varying the dictionary", 12),
    "count_stable": ("The ablation", 20),
    "ablate": ("The ablation", 190),
    "export_audio": ("Exporting the test set", 2),
    "index_system": ("Running the systems", 12),
    "search_system": ("Running the systems", 40),
    "tune_threshold": ("Tuning", 5),
    "tune_fingerprints": ("Tuning", 150),
    "tune_decisions": ("Tuning", 15),
    "detector_libraries": ("Running the detector", 10),
    "detect_mashup": ("Running the systems", 40),
    "trials": ("Attacking the audio", 50),
    "detect_trials": ("Running the detector", 80),
    "blind_music": ("Decoding the songs", 2),
    "blind_queries": ("Attacking the audio", 20),
    "version_masters": ("Attacking the audio", 4),
    "version_queries": ("Attacking the audio", 25),
    "field_queries": ("Attacking the audio", 50),
    "detect_field": ("Running the detector", 80),
    "train_descriptors": ("Training", 10),
    "productions": ("Training", 4),
    "solos": ("Training", 4),
    "tracker_modules": ("Training", 1),
    "training_library": ("Training", 4),
    "training_queries": ("Attacking the audio", 60),
    "training_examples": ("Training", 80),
    "train_classifier": ("Training", 5),
    "identify_trials": ("Searching the database", 30),
    "time_commands": ("Timing the commands", 55),
    "scale_clips": ("Attacking the audio", 5),
    "scale_library": ("Building large libraries", 0.2),
    "scale_search": ("Running the detector", 4),
    "scale_tables": ("Timing the commands", 10),
    "scan_shard": ("Searching the recordings", 0),
    "figure": ("Drawing", 0),
    "report_page": ("Drawing", 0),
    "sweep_page": ("Drawing", 0),
    "testbed_page": ("Drawing", 0),
}
# AudioSIFT has three times as many points, which are slower to find and to search.
SIFT_FACTOR = 4
OTHER_METHOD_SHARE = 0.7  # of the first method's time in match_clips, which includes the attacks
TYPICAL_SHORT_SHARE = 0.5  # a compared song's length, over compared_seconds
# What a rule writes: (the value of `keep` that keeps it, bytes for a second of audio).
OUTPUTS = {
    "corpus": ("", 42_000),  # with the downloaded originals
    "attack": ("signals", 17_640),
    "song_attack": ("signals", 17_640),
    "image": ("images", 46_000),
    "song_image": ("images", 46_000),
    "fingerprint": ("fingerprints", 7000),
    "clip_fingerprint": ("fingerprints", 7000),
    "match_mashup": ("", 2000),
    "export_audio": ("", 28_000),
    "index_system": ("", 4000),
    "trials": ("signals", 44_100),
    "field_queries": ("signals", 44_100),
    "blind_queries": ("signals", 44_100),
    "version_queries": ("signals", 44_100),
    "training_queries": ("signals", 17_640),
    "scale_library": ("", 1400),  # while it is indexed
}


class Cost(NamedTuple):
    stage: str
    core_seconds: float
    kept_bytes: float
    passing_bytes: float  # written, and deleted once used
    waits_for_dictionary: bool


def cost(plan: Plan, rule: str, wildcards: Mapping[str, str]) -> Cost:
    stage, per_hour = RULES.get(rule, ("Making tables", 0))
    if wildcards.get("method", "").startswith("audiosift"):
        per_hour *= SIFT_FACTOR
    audio = _audio_seconds(plan, rule, wildcards)
    kind, rate = OUTPUTS.get(rule, ("", 0))
    is_kept = not kind or kind in plan.config["keep"]
    kept, passing = (rate * audio, 0.0) if is_kept else (0.0, rate * audio)
    return Cost(
        stage, START_SECONDS + per_hour * audio / 3600, kept, passing, rule.startswith("song_")
    )


def peak_bytes(costs: list[Cost], cores: int) -> float:
    """All songs' signals and images are on disk at once. Of the rest, a few batches are."""
    passing = sorted(own.passing_bytes for own in costs if not own.waits_for_dictionary)
    held = sum(own.passing_bytes for own in costs if own.waits_for_dictionary)
    return sum(own.kept_bytes for own in costs) + held + sum(passing[-cores:])


def _robustness_seconds(plan: Plan, songs: int, song_seconds: float) -> float:
    """The attacked audio, with the other methods' work counted as more of it."""
    config = plan.config
    compared = min(songs, config["compared_songs"] or songs)
    short = min(song_seconds, TYPICAL_SHORT_SHARE * config["compared_seconds"] or song_seconds)
    excerpt = config["clip_seconds"] and config["clip_seconds"] + 2 * CONTEXT_SECONDS
    first, others = (
        count * (whole + (excerpt or whole) * len(plan.clip_attacks))
        for count, whole in ((songs, song_seconds), (compared, short))
    )
    return first + OTHER_METHOD_SHARE * (len(plan.on_clips) - 1) * others


def _audio_seconds(plan: Plan, rule: str, wildcards: Mapping[str, str]) -> float:
    config = plan.config
    song = min(TYPICAL_SONG_SECONDS, config["corpus"]["longest_seconds"])
    songs, snippet = plan.song_count, sum(config["mashup"]["snippet_seconds"]) / 2
    clipped = min(songs, config["clip_songs"] or songs)

    def of_batch(subject: str, shard: int = 0) -> float:
        once = {
            "songs": songs * song / config["shards"],
            "clips": clipped * (config["clip_seconds"] or song) / config["shards"],
            "tuning": songs * snippet / 8,
            "album": TYPICAL_ALBUM_SONGS * song,
            "medley": config["album"]["snippets"] * snippet,
        }.get(subject) or config[subject]["snippets"] * snippet
        return once * len(plan.attacks(subject, shard))

    mashups = config["mashup"]["snippets"] * snippet * len(plan.mashup_attacks)
    lab = 10 * (30 * config["detector"]["clips"] + config["detector"]["absent_clips"])
    field = 10 * (27 * config["field"]["clips"] + config["field"]["absent_clips"])
    versions = VERSION_SECONDS * config["field"]["version_songs"]
    by_test_set = {"lab": lab, "field": field, "versions": versions, "blind-1": BLIND_SECONDS}
    queries = by_test_set.get(wildcards.get("test_set", ""), mashups)
    if rule == "match_clips":
        return _robustness_seconds(plan, clipped, song) / config["shards"]
    if rule == "match_album":
        return _robustness_seconds(plan, TYPICAL_ALBUM_SONGS, song)
    if rule == "album":
        return of_batch("album")
    if rule == "export_audio":
        return queries + songs * song
    if rule == "scale_library":
        return 3600.0 * int(wildcards["hours"])
    if "system" in wildcards and "shard" in wildcards:
        return queries / plan.search_shards
    made = {
        "trials": lab,
        "field_queries": field,
        "blind_queries": BLIND_SECONDS,
        "version_queries": versions,
        "performance_queries": 20 * config["field"]["performance_clips"],
        **dict.fromkeys(
            ["training_queries", "training_examples"], 9 * config["training"]["queries"]
        ),
    }
    if rule in made:
        return float(made[rule] / config["shards"])
    if "batch" in wildcards:
        subject, shard = wildcards["batch"].split("-")
        return of_batch(subject, int(shard))
    if "subject" in wildcards:
        return of_batch(wildcards["subject"], int(wildcards.get("shard", 0)))
    if rule in ("match_mashup", "score_point"):
        return mashups
    subjects = {
        "study": "study",
        "study_point": "study",
        "count_stable": "ablation",
        "ablate": "ablation",
        "tune_fingerprints": "tuning",
    }
    return of_batch(subjects[rule]) if rule in subjects else songs * song
