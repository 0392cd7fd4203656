# These rules measure the detector's speed and size, in libraries of rising size.

SIZES = sorted(set(config["benchmark"]["hours"]))
EFFORTS = ("quick", "normal", "thorough")
BENCHMARK_ROLES = {"absent": config["corpus"]["absent"], "seed": config["seed"]}
BENCHMARK_SHARDS = range(2)
# A larger library is slower to search, and gets a fifth of the absent music.
ABSENT_SECONDS = {
    hours: 10 * config["benchmark"]["absent_clips"] / (1 if hours == SIZES[0] else 5)
    for hours in SIZES
}


wildcard_constraints:
    hours=r"\d+",


rule detector_libraries:
    """Build a library of the paper's database, and one of the part that the evaluation indexes."""
    input:
        corpus=CORPUS,
        songs=SONGS,
        signals=per_batch(SIGNALS, "songs"),
        model=learned_file("model.npz"),
    output:
        database=directory(output_path("work/detector/database")),
        indexed=directory(output_path("work/detector/indexed")),
    log:
        log_path("detector_libraries"),
    priority: 5
    conda:
        ENVIRONMENT
    params:
        sample_rate=config["method"]["sample_rate"],
        code=code("detector/benchmarks/detector_libraries"),
    script:
        "../../../scripts/detector/benchmarks/detector_libraries.py"


rule benchmark_mashup:
    """Write the files whose search is timed."""
    input:
        corpus=CORPUS,
    output:
        mix=output_path("work/benchmark/mix.ogg"),
        clip=output_path("work/benchmark/clip.ogg"),
        short_mix=output_path("work/benchmark/short_mix.ogg"),
        absent=output_path("work/benchmark/absent.ogg"),
        whole=output_path("work/benchmark/whole.ogg"),
    log:
        log_path("benchmark_mashup"),
    conda:
        ENVIRONMENT
    params:
        **BENCHMARK_ROLES,
        snippets=config["detector"]["snippets"],
        code=benchmark_code("benchmark_mashup", "queries"),
    script:
        "../../../scripts/detector/benchmarks/benchmark_mashup.py"


rule time_commands:
    """Measure speed and size, as ratios to baselines that are timed in the same job."""
    input:
        **rules.benchmark_mashup.output,
        corpus=CORPUS,
    output:
        table=table("speed"),
    log:
        log_path("speed"),
    conda:
        ENVIRONMENT
    threads: usable_cores()
    params:
        absent=config["corpus"]["absent"],
        cache=verbatim(config["cache"]),
        rounds=config["benchmark"]["rounds"],
        code=timing_code("time_commands", "speed", "timing", "queries"),
    script:
        "../../../scripts/detector/benchmarks/time_commands.py"


rule scale_clips:
    """Make one batch of the clips that libraries of every size are asked for."""
    input:
        corpus=CORPUS,
        scenery=SCENERY.format(scenery="field"),
    output:
        signals=output_path("work/benchmark/clips-{shard}.npz"),
        truth=output_path("work/benchmark/clips-{shard}.json"),
    log:
        log_path("scale_clips/{shard}"),
    conda:
        ENVIRONMENT
    params:
        **BENCHMARK_ROLES,
        clips=config["benchmark"]["clips"],
        shards=len(BENCHMARK_SHARDS),
        code=benchmark_code("scale_clips", "queries"),
    script:
        "../../../scripts/detector/benchmarks/scale_clips.py"


rule scale_library:
    """Fill the evaluation's library with distractors, and record what its index cost."""
    input:
        **rules.detector_libraries.output,
        corpus=CORPUS,
    output:
        # The library lies beside it. It is no output, so it outlasts a kill.
        built=output_path("work/benchmark/{hours}/built.json"),
    log:
        log_path("scale_library/{hours}"),
    conda:
        ENVIRONMENT
    threads: 2
    params:
        **BENCHMARK_ROLES,
        code=benchmark_code("scale_library", "large_libraries", "distractors"),
    script:
        "../../../scripts/detector/benchmarks/scale_library.py"


rule scale_search:
    """Search one batch of clips in one library, at one effort."""
    input:
        **rules.scale_clips.output,
        built=rules.scale_library.output.built,
        corpus=CORPUS,
    output:
        table=output_path("work/benchmark/{hours}/{effort}-{shard}.csv"),
    log:
        log_path("scale_search/{hours}-{effort}-{shard}"),
    conda:
        ENVIRONMENT
    params:
        thorough_clips=config["benchmark"]["thorough_clips"],
        code=benchmark_code("scale_search", "scale"),
    script:
        "../../../scripts/detector/benchmarks/scale_search.py"


rule scale_absent:
    """Search one batch of the test set's songs in one library, each with itself hidden."""
    input:
        built=rules.scale_library.output.built,
        corpus=CORPUS,
    output:
        table=output_path("work/benchmark/{hours}/rows/{shard}.csv"),
    log:
        log_path("scale_absent/{hours}-{shard}"),
    conda:
        ENVIRONMENT
    params:
        seconds=lambda wildcards: ABSENT_SECONDS[int(wildcards.hours)],
        shards=len(BENCHMARK_SHARDS),
        code=benchmark_code("scale_absent", "absent_music"),
    script:
        "../../../scripts/detector/benchmarks/scale_absent.py"


rule scale_false:
    """Count the false rows in an hour, at each threshold and each size of library."""
    input:
        **{
            f"rows_{hours}": expand(
                rules.scale_absent.output.table, hours=hours, shard=BENCHMARK_SHARDS
            )
            for hours in SIZES
        },
        corpus=CORPUS,
    output:
        false=table("scale_false"),
        false_rows=table("scale_false_rows"),
    log:
        log_path("scale_false"),
    conda:
        ENVIRONMENT
    params:
        seconds=ABSENT_SECONDS,
        code=benchmark_code("scale_false", "absent_music"),
    script:
        "../../../scripts/detector/benchmarks/scale_false.py"


rule scale_tables:
    """Time the commands at every size of library, and gather what the other jobs measured."""
    input:
        **rules.benchmark_mashup.output,
        corpus=CORPUS,
        database=rules.detector_libraries.output.database,
        built=expand(rules.scale_library.output.built, hours=SIZES),
        searched=expand(
            rules.scale_search.output.table, hours=SIZES, effort=EFFORTS, shard=BENCHMARK_SHARDS
        ),
    output:
        cost=table("scale_cost"),
        accuracy=table("scale_accuracy"),
        distractors=table("scale_distractors"),
    log:
        log_path("scale_tables"),
    conda:
        ENVIRONMENT
    threads: usable_cores()
    params:
        **BENCHMARK_ROLES,
        rounds=config["benchmark"]["rounds"],
        code=timing_code("scale_tables", "scale", "large_libraries", "distractors"),
    script:
        "../../../scripts/detector/benchmarks/scale_tables.py"
