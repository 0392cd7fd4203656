SIZES = sorted(set(config["benchmark"]["hours"]))
EFFORTS = ("quick", "normal", "thorough")
BENCHMARK_ROLES = {"absent": config["corpus"]["absent"], "seed": config["seed"]}
BENCHMARK_SHARDS = range(2)


wildcard_constraints:
    hours=r"\d+",


rule detector_libraries:
    """Two libraries: the paper's database, and the part of it that the evaluation indexes."""
    input:
        corpus=CORPUS,
        songs=per_batch(SIGNALS, "songs"),
        model=learned("model.npz"),
    output:
        database=directory(at("work/detector/database")),
        indexed=directory(at("work/detector/indexed")),
    log:
        at("logs/detector_libraries.log"),
    benchmark:
        at("logs/detector_libraries.tsv")
    priority: 3
    conda:
        ENVIRONMENT
    params:
        sample_rate=config["method"]["sample_rate"],
        code=code("benchmarks/detector_libraries"),
    script:
        "../../scripts/benchmarks/detector_libraries.py"


rule benchmark_mashup:
    """The files whose search is timed."""
    input:
        corpus=CORPUS,
    output:
        mix=at("work/benchmark/mix.ogg"),
        clip=at("work/benchmark/clip.ogg"),
        short_mix=at("work/benchmark/short_mix.ogg"),
        absent=at("work/benchmark/absent.ogg"),
        whole=at("work/benchmark/whole.ogg"),
    log:
        at("logs/benchmark_mashup.log"),
    conda:
        ENVIRONMENT
    params:
        **BENCHMARK_ROLES,
        snippets=config["detector"]["snippets"],
        code=benchmark_code("benchmark_mashup", "queries"),
    script:
        "../../scripts/benchmarks/benchmark_mashup.py"


rule time_commands:
    """Speed and size, as ratios to baselines that are timed in the same job."""
    input:
        **rules.benchmark_mashup.output,
        corpus=CORPUS,
    output:
        table=table("speed"),
    log:
        at("logs/speed.log"),
    conda:
        ENVIRONMENT
    threads: workflow.cores
    params:
        absent=config["corpus"]["absent"],
        cache=verbatim(config["cache"]),
        rounds=config["benchmark"]["rounds"],
        code=benchmark_code("time_commands", "speed", "timing", "queries"),
    script:
        "../../scripts/benchmarks/time_commands.py"


rule scale_clips:
    """One batch of the clips that libraries of every size are asked for."""
    input:
        corpus=CORPUS,
        scenery=rules.scenery.output.scenery,
    output:
        signals=at("work/benchmark/clips-{shard}.npz"),
        truth=at("work/benchmark/clips-{shard}.json"),
    log:
        at("logs/scale_clips/{shard}.log"),
    conda:
        ENVIRONMENT
    params:
        **BENCHMARK_ROLES,
        options={key: config["benchmark"][key] for key in ("clips", "absent_clips")},
        shards=len(BENCHMARK_SHARDS),
        code=benchmark_code("scale_clips", "queries"),
    script:
        "../../scripts/benchmarks/scale_clips.py"


rule scale_library:
    """The evaluation's library, filled with distractors, and what its index cost."""
    input:
        **rules.detector_libraries.output,
        corpus=CORPUS,
    output:
        # The library lies beside it. As no output, it outlasts a kill.
        built=at("work/benchmark/{hours}/built.json"),
    log:
        at("logs/scale_library/{hours}.log"),
    conda:
        ENVIRONMENT
    threads: 2
    params:
        **BENCHMARK_ROLES,
        code=benchmark_code("scale_library", "scale", "distractors"),
    script:
        "../../scripts/benchmarks/scale_library.py"


rule scale_search:
    """One batch of clips, in one library, at one effort."""
    input:
        **rules.scale_clips.output,
        built=rules.scale_library.output.built,
        corpus=CORPUS,
    output:
        table=at("work/benchmark/{hours}/{effort}-{shard}.csv"),
    log:
        at("logs/scale_search/{hours}-{effort}-{shard}.log"),
    conda:
        ENVIRONMENT
    params:
        options=config["benchmark"],
        code=benchmark_code("scale_search", "scale"),
    script:
        "../../scripts/benchmarks/scale_search.py"


rule scale_tables:
    """Time the commands at every size, and gather what the other jobs measured."""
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
        at("logs/scale_tables.log"),
    conda:
        ENVIRONMENT
    threads: workflow.cores
    params:
        **BENCHMARK_ROLES,
        rounds=config["benchmark"]["rounds"],
        code=benchmark_code("scale_tables", "scale", "distractors"),
    script:
        "../../scripts/benchmarks/scale_tables.py"
