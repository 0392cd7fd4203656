# Test sets: their queries are made in batches, and then written as files that any system can read.
OUR_SETS = "mashup|lab|field|performances|versions|blind-1"


rule trials:
    """One batch of the lab's queries, with their truth."""
    input:
        corpus=CORPUS,
    output:
        signals=kept("signals", at("work/detector/trials/{batch}.npz")),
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
        seed=config["seed"],
        code=code("sets/trials"),
    script:
        "../../scripts/sets/trials.py"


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
        own=RECORDED,
        where=DOWNLOADS,
        code=code("sets/scenery"),
    script:
        "../../scripts/sets/scenery.py"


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
        code=code("sets/field_queries"),
    script:
        "../../scripts/sets/field_queries.py"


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
        code=code("sets/performances"),
    script:
        "../../scripts/sets/performances.py"


rule performance_queries:
    """Clips of the stored performances, and of others."""
    input:
        performances=PERFORMANCES.format(part=config["field"]["part"]),
    output:
        signals=kept("signals", at("work/detector/performances/{batch}.npz")),
        truth=at("work/detector/performances/{batch}.json"),
    log:
        at("logs/performance_queries/{batch}.log"),
    conda:
        ENVIRONMENT
    params:
        clips=config["field"]["performance_clips"],
        seed=config["seed"],
        code=code("sets/performance_queries"),
    script:
        "../../scripts/sets/performance_queries.py"


rule version_masters:
    """Several recordings of each song, as a label's catalogue has them."""
    input:
        corpus=CORPUS,
        scenery=rules.scenery.output.scenery,
    output:
        listing=at("work/versions/masters.json"),
        audio=directory(at("work/versions/masters")),
    log:
        at("logs/version_masters.log"),
    conda:
        ENVIRONMENT
    params:
        part=config["field"]["part"],
        families=config["field"]["version_songs"],
        code=code("sets/version_masters"),
    script:
        "../../scripts/sets/version_masters.py"


rule version_queries:
    """One batch of their airings, with their truth."""
    input:
        masters=rules.version_masters.output.listing,
        scenery=rules.scenery.output.scenery,
    output:
        signals=kept("signals", at("work/versions/{batch}.npz")),
        truth=at("work/versions/{batch}.json"),
    log:
        at("logs/version_queries/{batch}.log"),
    conda:
        ENVIRONMENT
    params:
        shards=config["shards"],
        code=code("sets/version_queries"),
    script:
        "../../scripts/sets/version_queries.py"


rule blind_music:
    """Fetch and decode the benchmark's own songs."""
    output:
        listing=at("work/blind/music.json"),
        audio=directory(at("work/blind/music")),
    log:
        at("logs/blind_music.log"),
    conda:
        ENVIRONMENT
    params:
        where=DOWNLOADS,
        code=code("sets/blind_music"),
    script:
        "../../scripts/sets/blind_music.py"


use rule scenery as blind_scenery with:
    output:
        scenery=at("work/blind/scenery.npz"),
    log:
        at("logs/blind_scenery.log"),
    params:
        part="report",
        own={},
        where=DOWNLOADS,
        code=code("sets/scenery"),


rule blind_queries:
    """One batch of the benchmark's queries, with their truth."""
    input:
        music=rules.blind_music.output.listing,
        scenery=rules.blind_scenery.output.scenery,
    output:
        signals=kept("signals", at("work/blind/{batch}.npz")),
        truth=at("work/blind/{batch}.json"),
    log:
        at("logs/blind_queries/{batch}.log"),
    conda:
        ENVIRONMENT
    params:
        shards=config["shards"],
        code=code("sets/blind_queries"),
    script:
        "../../scripts/sets/blind_queries.py"


rule export_truth:
    """What each query of a test set holds, how its songs are related, and its manifest."""
    input:
        music=lambda wildcards: music_of(wildcards.test_set),
        truth=lambda wildcards: batches_of(wildcards.test_set, "truth"),
    output:
        truth=at("export/{test_set}/truth.csv"),
        relations=at("export/{test_set}/relations.csv"),
        manifest=at("export/{test_set}/manifest.csv"),
    log:
        at("logs/export_truth/{test_set}.log"),
    wildcard_constraints:
        test_set=OUR_SETS,
    conda:
        ENVIRONMENT
    params:
        absent=config["corpus"]["absent"],
        attacks=PLAN.mashup_attacks,
        code=code("sets/export_truth"),
    script:
        "../../scripts/sets/export_truth.py"


rule export_audio:
    """Its references and queries as files, with the music's credits."""
    input:
        music=lambda wildcards: music_of(wildcards.test_set),
        queries=lambda wildcards: batches_of(wildcards.test_set, "signals"),
    output:
        references=directory(at("export/{test_set}/references")),
        queries=directory(at("export/{test_set}/queries")),
        licences=directory(at("export/{test_set}/licences")),
        credits=at("export/{test_set}/credits.csv"),
    log:
        at("logs/export_audio/{test_set}.log"),
    wildcard_constraints:
        test_set=OUR_SETS,
    priority: 3
    conda:
        ENVIRONMENT
    params:
        absent=config["corpus"]["absent"],
        mashup_rate=config["method"]["sample_rate"],
        cache=verbatim(config["cache"]),
        code=code("sets/export_audio"),
    script:
        "../../scripts/sets/export_audio.py"
