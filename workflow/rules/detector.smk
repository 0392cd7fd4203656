TRIALS = [f"clips-{shard}" for shard in range(config["shards"])] + ["mixes-0"]
DETECTOR_TABLES = ("targets", "cases", "false", "map", "length")
FIELD_BATCHES = [f"field-{shard}" for shard in range(config["shards"])]
DOWNLOADS = verbatim({key: config[key] for key in ("mirror", "cache")})
PERFORMANCES = at("work/performances/{part}.json")


wildcard_constraints:
    part="design|report",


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
        code=code("detector/detector_libraries"),
    script:
        "../../scripts/detector/detector_libraries.py"


rule walk_detector:
    """Follow the query of the rule walk through the detector."""
    input:
        corpus=CORPUS,
    output:
        image=table("walk_detector_image"),
        steps=table("walk_detector_steps"),
    log:
        at("logs/walk_detector.log"),
    conda:
        ENVIRONMENT
    params:
        sample_rate=config["method"]["sample_rate"],
        attack=config["attacks"]["example"],
        seed=config["seed"],
        code=code("detector/walk_detector"),
    script:
        "../../scripts/detector/walk_detector.py"


rule trials:
    """One batch of the evaluation's queries, with their truth."""
    input:
        corpus=CORPUS,
    output:
        signals=at("work/detector/trials/{batch}.npz"),
        truth=at("work/detector/trials/{batch}.json"),
    log:
        at("logs/trials/{batch}.log"),
    benchmark:
        at("logs/trials/{batch}.tsv")
    conda:
        ENVIRONMENT
    params:
        options=config["detector"],
        absent=config["corpus"]["absent"],
        shards=config["shards"],
        sample_rate=config["method"]["sample_rate"],
        seed=config["seed"],
        code=code("detector/trials"),
    script:
        "../../scripts/detector/trials.py"


rule detect_trials:
    """The detector's answers to one batch."""
    input:
        library=rules.detector_libraries.output.indexed,
        classifier=learned("score.json"),
        signals=rules.trials.output.signals,
    output:
        answers=at("work/detector/answers/{batch}.json"),
    log:
        at("logs/detect_trials/{batch}.log"),
    benchmark:
        at("logs/detect_trials/{batch}.tsv")
    conda:
        ENVIRONMENT
    params:
        sample_rate=config["method"]["sample_rate"],
        code=code("detector/detect_trials"),
    script:
        "../../scripts/detector/detect_trials.py"


rule identify_trials:
    """The paper's method on the same queries and songs."""
    input:
        corpus=CORPUS,
        dictionary=of_point("dictionary.npz").format(point=BASE),
        songs=per_batch(FINGERPRINTS, "songs", point=BASE, method="proposed"),
        signals=expand(rules.trials.output.signals, batch=TRIALS),
    output:
        answers=at("work/detector/answers/proposed.json"),
    log:
        at("logs/identify_trials.log"),
    benchmark:
        at("logs/identify_trials.tsv")
    conda:
        ENVIRONMENT
    params:
        settings=settings_of(),
        exact=config["exact_search"],
        code=code("detector/identify_trials"),
    script:
        "../../scripts/detector/identify_trials.py"


rule score_trials:
    """Hold both methods' answers against the truth and the targets."""
    input:
        corpus=CORPUS,
        truth=expand(rules.trials.output.truth, batch=TRIALS),
        detector=expand(rules.detect_trials.output.answers, batch=TRIALS),
        proposed=[rules.identify_trials.output.answers],
    output:
        **{name: table(f"detector_{name}") for name in DETECTOR_TABLES},
    log:
        at("logs/score_trials.log"),
    conda:
        ENVIRONMENT
    params:
        absent=config["corpus"]["absent"],
        code=code("detector/score_trials"),
    script:
        "../../scripts/detector/score_trials.py"


rule scenery:
    """Fetch the voices and simulate the rooms of the field."""
    output:
        scenery=at("work/detector/scenery.npz"),
    log:
        at("logs/scenery.log"),
    conda:
        ENVIRONMENT
    params:
        part=config["field"]["part"],
        where=DOWNLOADS,
        code=code("detector/scenery"),
    script:
        "../../scripts/detector/scenery.py"


rule performances:
    """MIDI pieces, each played several times, as by different bands."""
    output:
        listing=PERFORMANCES,
        audio=directory(PERFORMANCES.removesuffix(".json")),
    log:
        at("logs/performances-{part}.log"),
    conda:
        ENVIRONMENT
    params:
        where=DOWNLOADS,
        code=code("detector/performances"),
    script:
        "../../scripts/detector/performances.py"


rule field_queries:
    """One batch of the field's queries, with their truth."""
    input:
        corpus=CORPUS,
        scenery=rules.scenery.output.scenery,
    output:
        signals=kept("signals", at("work/detector/field/{batch}.npz")),
        truth=at("work/detector/field/{batch}-truth.json"),
    log:
        at("logs/field_queries/{batch}.log"),
    conda:
        ENVIRONMENT
    params:
        options={key: config["field"][key] for key in ("part", "clips", "absent_clips")},
        absent=config["corpus"]["absent"],
        shards=config["shards"],
        seed=config["seed"],
        code=code("detector/field_queries"),
    script:
        "../../scripts/detector/field_queries.py"


rule detect_field:
    """The detector's answers to one batch."""
    input:
        **rules.field_queries.output,
        library=rules.detector_libraries.output.indexed,
        classifier=learned("score.json"),
    output:
        rows=at("work/detector/field/{batch}-rows.json"),
        first=at("work/detector/field/{batch}-first.json"),
    log:
        at("logs/detect_field/{batch}.log"),
    conda:
        ENVIRONMENT
    params:
        code=code("detector/detect_field"),
    script:
        "../../scripts/detector/detect_field.py"


rule score_field:
    """Hold the field's answers against the truth."""
    input:
        corpus=CORPUS,
        truth=expand(rules.field_queries.output.truth, batch=FIELD_BATCHES),
        rows=expand(rules.detect_field.output.rows, batch=FIELD_BATCHES),
        first=expand(rules.detect_field.output.first, batch=FIELD_BATCHES),
    output:
        found=table("detector_field"),
        parts=table("detector_field_parts"),
        stretches=table("detector_field_stretches"),
        alarms=table("detector_field_alarms"),
        false=table("detector_field_false"),
    log:
        at("logs/score_field.log"),
    conda:
        ENVIRONMENT
    params:
        absent=config["corpus"]["absent"],
        code=code("detector/score_field"),
    script:
        "../../scripts/detector/score_field.py"


rule detect_performances:
    """Whether another performance of a piece gets a row."""
    input:
        performances=PERFORMANCES.format(part=config["field"]["part"]),
        model=learned("model.npz"),
        classifier=learned("score.json"),
    output:
        table=table("detector_performances"),
    log:
        at("logs/detect_performances.log"),
    conda:
        ENVIRONMENT
    params:
        clips=config["field"]["performance_clips"],
        seed=config["seed"],
        code=code("detector/detect_performances"),
    script:
        "../../scripts/detector/detect_performances.py"


rule detect_recordings:
    """How many of the user's real recordings are named."""
    input:
        model=learned("model.npz"),
        classifier=learned("score.json"),
    output:
        table=table("detector_recordings"),
    log:
        at("logs/detect_recordings.log"),
    conda:
        ENVIRONMENT
    params:
        folder=verbatim(config["real_recordings"]),
        files=REAL_RECORDINGS,
        code=code("detector/detect_recordings"),
    script:
        "../../scripts/detector/detect_recordings.py"
