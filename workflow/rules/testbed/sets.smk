# Test sets: their queries are made in batches, and then written as files for any system.

OUR_SETS = "mashup|lab|field|performances|versions|blind-2"


rule scenery:
    """Fetch the voices and simulate the rooms, for the field, the benchmark or the training."""
    output:
        scenery=SCENERY,
    log:
        log_path("scenery/{scenery}"),
    wildcard_constraints:
        scenery="field|blind|training",
    conda:
        ENVIRONMENT
    params:
        part=lambda wildcards: {"blind": "report", "training": "design"}.get(
            wildcards.scenery, config["field"]["part"]
        ),
        user_recordings=lambda wildcards: (
            PLAN.files.recorded if wildcards.scenery == "field" else {}
        ),
        downloads=DOWNLOADS,
        code=code("testbed/scenery"),
    script:
        "../../../scripts/testbed/scenery.py"


rule test_music:
    """Make the music of a test set, or a part of the music that the detector is trained on."""
    input:
        unpack(test_music_inputs),
    output:
        listing=TEST_MUSIC,
        audio=directory(TEST_MUSIC.removesuffix(".json")),
    log:
        log_path("test_music/{music}"),
    wildcard_constraints:
        music="|".join(MUSIC),
    conda:
        ENVIRONMENT
    params:
        name=lambda wildcards: MUSIC[wildcards.music][0],
        options=lambda wildcards: MUSIC[wildcards.music][1],
        downloads=DOWNLOADS,
        code=lambda wildcards: code("testbed/test_music", case=MUSIC[wildcards.music][0]),
    script:
        "../../../scripts/testbed/test_music.py"


rule test_queries:
    """Make one batch of a test set's queries, with their truth."""
    input:
        music=lambda wildcards: music_of(wildcards.test_set)[0],
        scenery=query_scenery,
    output:
        signals=unless_kept("signals", QUERY_SIGNALS),
        truth=QUERY_TRUTH,
    log:
        log_path("test_queries/{test_set}/{batch}"),
    conda:
        ENVIRONMENT
    params:
        options=query_options,
        shards=config["shards"],
        code=lambda wildcards: code("testbed/test_queries", case=wildcards.test_set),
    script:
        "../../../scripts/testbed/test_queries.py"


rule export_truth:
    """Write what each query of a test set holds, how its songs are related, and its manifest."""
    input:
        music=lambda wildcards: music_of(wildcards.test_set),
        truth=lambda wildcards: query_files(wildcards.test_set, QUERY_TRUTH),
    output:
        truth=output_path("export/{test_set}/truth.csv"),
        relations=output_path("export/{test_set}/relations.csv"),
        manifest=output_path("export/{test_set}/manifest.csv"),
    log:
        log_path("export_truth/{test_set}"),
    wildcard_constraints:
        test_set=OUR_SETS,
    conda:
        ENVIRONMENT
    params:
        absent=config["corpus"]["absent"],
        attacks=PLAN.mashup_attacks,
        code=code("testbed/export_truth"),
    script:
        "../../../scripts/testbed/export_truth.py"


rule export_audio:
    """Write a test set's references and queries as files, with the music's credits."""
    input:
        music=lambda wildcards: music_of(wildcards.test_set),
        queries=lambda wildcards: query_files(wildcards.test_set, QUERY_SIGNALS),
    output:
        references=directory(output_path("export/{test_set}/references")),
        queries=directory(output_path("export/{test_set}/queries")),
        licences=directory(output_path("export/{test_set}/licences")),
        credits=output_path("export/{test_set}/credits.csv"),
    log:
        log_path("export_audio/{test_set}"),
    wildcard_constraints:
        test_set=OUR_SETS,
    priority: 5
    conda:
        ENVIRONMENT
    params:
        absent=config["corpus"]["absent"],
        mashup_rate=config["method"]["sample_rate"],
        cache=verbatim(config["cache"]),
        code=code("testbed/export_audio"),
    script:
        "../../../scripts/testbed/export_audio.py"
