# These rules make the detector's two learned files from the development set.

TRAINING_SHARDS = range(config["shards"])
TRAINING_MUSIC = [
    CORPUS,
    TEST_MUSIC.format(music="training/albums"),
    TEST_MUSIC.format(music="performances/design"),
    *expand(TEST_MUSIC, music=["training/productions", "training/solos", "training/modules"]),
]


rule train_descriptors:
    """Learn the model that describes points, and the index's quantisers."""
    input:
        corpus=CORPUS,
    output:
        model=output_path("models/model.npz"),
    log:
        log_path("training/descriptors"),
    conda:
        ENVIRONMENT
    params:
        code=code("detector/training/train_descriptors"),
    script:
        "../../../scripts/detector/training/train_descriptors.py"


rule training_library:
    """Build the two libraries in which the training's queries are searched."""
    input:
        music=TRAINING_MUSIC,
        model=rules.train_descriptors.output.model,
    output:
        library=directory(output_path("work/training/library")),
        layered=directory(output_path("work/training/layered")),
    log:
        log_path("training/library"),
    conda:
        ENVIRONMENT
    params:
        code=code("detector/training/training_library"),
    script:
        "../../../scripts/detector/training/training_library.py"


rule training_queries:
    """Make one batch of the training's queries, with their truth."""
    input:
        music=TRAINING_MUSIC,
        scenery=SCENERY.format(scenery="training"),
    output:
        signals=unless_kept("signals", output_path("work/training/queries-{shard}.npz")),
        truth=output_path("work/training/queries-{shard}.json"),
    log:
        log_path("training/queries-{shard}"),
    conda:
        ENVIRONMENT
    params:
        queries=config["training"]["queries"],
        shards=config["shards"],
        code=code("detector/training/training_queries"),
    script:
        "../../../scripts/detector/training/training_queries.py"


rule training_alignments:
    """Measure the alignments that one batch of queries gives."""
    input:
        **rules.training_queries.output,
        **rules.training_library.output,
        music=TRAINING_MUSIC,
    output:
        table=output_path("work/training/alignments-{shard}.csv"),
    log:
        log_path("training/alignments-{shard}"),
    conda:
        ENVIRONMENT
    params:
        code=code("detector/training/training_alignments"),
    script:
        "../../../scripts/detector/training/training_alignments.py"


rule training_examples:
    """Label the alignments of all queries."""
    input:
        alignments=expand(rules.training_alignments.output.table, shard=TRAINING_SHARDS),
        truth=expand(rules.training_queries.output.truth, shard=TRAINING_SHARDS),
        music=TRAINING_MUSIC,
    output:
        table=output_path("work/training/examples.csv"),
        exposure=output_path("work/training/exposure.json"),
    log:
        log_path("training/examples"),
    conda:
        ENVIRONMENT
    params:
        code=code("detector/training/training_examples"),
    script:
        "../../../scripts/detector/training/training_examples.py"


rule check_waveforms:
    """Count the verdicts of the test for shared sound, on pairs whose sharing is known."""
    input:
        **rules.training_examples.input,
    output:
        table=table("training_waveforms"),
    log:
        log_path("training/waveforms"),
    conda:
        ENVIRONMENT
    params:
        pairs=max(1, config["training"]["queries"] // 360),  # There are so many of each kind.
        code=code("detector/training/check_waveforms"),
    script:
        "../../../scripts/detector/training/check_waveforms.py"


rule training_chance:
    """Measure the alignments that distractors give by chance, in one of the large libraries."""
    input:
        signals=expand(rules.training_queries.output.signals, shard=TRAINING_SHARDS),
        truth=expand(rules.training_queries.output.truth, shard=TRAINING_SHARDS),
        albums=TEST_MUSIC.format(music="training/albums"),
        built=rules.scale_library.output.built,
    output:
        table=output_path("work/training/chance-{hours}.csv"),
    log:
        log_path("training/chance-{hours}"),
    conda:
        ENVIRONMENT
    params:
        every=2,  # Every second piece is searched.
        code=code("detector/benchmarks/scale_chance"),
    script:
        "../../../scripts/detector/benchmarks/scale_chance.py"


rule train_classifier:
    """Train the classifier, and tabulate what passes it and what each measure is worth."""
    input:
        examples=rules.training_examples.output.table,
        exposure=rules.training_examples.output.exposure,
        by_size=expand(rules.training_chance.output.table, hours=SIZES),
        real=rules.detector_libraries.output.indexed,
    output:
        classifier=output_path("models/score.json"),
        table=table("training"),
        measures=table("training_measures"),
        false=table("training_false"),
    log:
        log_path("training/classifier"),
    conda:
        ENVIRONMENT
    params:
        code=code("detector/training/train_classifier"),
    script:
        "../../../scripts/detector/training/train_classifier.py"
