TRAINING_SHARDS = range(config["shards"])
PRODUCTIONS = at("work/training/productions.json")
SOLOS = at("work/training/solos.json")
MODULES = at("work/training/modules.json")
TRAINING_MUSIC = [CORPUS, PERFORMANCES.format(part="design"), PRODUCTIONS, SOLOS, MODULES]


use rule scenery as training_scenery with:
    output:
        scenery=at("work/training/scenery.npz"),
    log:
        at("logs/training/scenery.log"),
    params:
        part="design",
        own={},
        where=DOWNLOADS,
        code=code("sets/scenery"),


rule train_descriptors:
    """The model that describes points, and the index's quantisers."""
    input:
        corpus=CORPUS,
    output:
        model=at("models/model.npz"),
    log:
        at("logs/training/descriptors.log"),
    conda:
        ENVIRONMENT
    params:
        code=code("training/train_descriptors"),
    script:
        "../../scripts/training/train_descriptors.py"


rule productions:
    """Families of tracks that share loops and stems, cut from the development songs."""
    input:
        corpus=CORPUS,
    output:
        listing=PRODUCTIONS,
        audio=directory(PRODUCTIONS.removesuffix(".json")),
    log:
        at("logs/training/productions.log"),
    conda:
        ENVIRONMENT
    params:
        queries=config["training"]["queries"],
        code=code("training/productions"),
    script:
        "../../scripts/training/productions.py"


rule solos:
    """Bare voices and solo instruments."""
    input:
        scenery=rules.training_scenery.output.scenery,
    output:
        listing=SOLOS,
        audio=directory(SOLOS.removesuffix(".json")),
    log:
        at("logs/training/solos.log"),
    conda:
        ENVIRONMENT
    params:
        queries=config["training"]["queries"],
        code=code("training/solos"),
    script:
        "../../scripts/training/solos.py"


rule tracker_modules:
    """One game's pieces, which share their instruments."""
    output:
        listing=MODULES,
        audio=directory(MODULES.removesuffix(".json")),
    log:
        at("logs/training/modules.log"),
    conda:
        ENVIRONMENT
    params:
        where=DOWNLOADS,
        code=code("training/tracker_modules"),
    script:
        "../../scripts/training/tracker_modules.py"


rule training_library:
    """Two libraries: the productions, and all other music that the classifier learns from."""
    input:
        music=TRAINING_MUSIC,
        model=rules.train_descriptors.output.model,
    output:
        library=directory(at("work/training/library")),
        layered=directory(at("work/training/layered")),
    log:
        at("logs/training/library.log"),
    conda:
        ENVIRONMENT
    params:
        code=code("training/training_library"),
    script:
        "../../scripts/training/training_library.py"


rule training_queries:
    """One batch of queries, with their truth."""
    input:
        music=TRAINING_MUSIC,
        scenery=rules.training_scenery.output.scenery,
    output:
        signals=kept("signals", at("work/training/queries-{shard}.npz")),
        truth=at("work/training/queries-{shard}.json"),
    log:
        at("logs/training/queries-{shard}.log"),
    conda:
        ENVIRONMENT
    params:
        queries=config["training"]["queries"],
        shards=config["shards"],
        code=code("training/training_queries"),
    script:
        "../../scripts/training/training_queries.py"


rule training_examples:
    """The alignments that one batch gives, each with its measures and its label."""
    input:
        **rules.training_queries.output,
        **rules.training_library.output,
        music=TRAINING_MUSIC,
    output:
        table=at("work/training/examples-{shard}.csv"),
    log:
        at("logs/training/examples-{shard}.log"),
    conda:
        ENVIRONMENT
    params:
        code=code("training/training_examples"),
    script:
        "../../scripts/training/training_examples.py"


rule train_classifier:
    """The classifier, what passes it among unseen songs, and what each measure is worth."""
    input:
        examples=expand(rules.training_examples.output.table, shard=TRAINING_SHARDS),
    output:
        classifier=at("models/score.json"),
        table=table("training"),
        measures=table("training_measures"),
    log:
        at("logs/training/classifier.log"),
    conda:
        ENVIRONMENT
    params:
        queries=config["training"]["queries"],
        code=code("training/train_classifier"),
    script:
        "../../scripts/training/train_classifier.py"
