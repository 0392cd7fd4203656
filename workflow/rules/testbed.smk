# Every system answers the files of a test set, and one scorer holds the answers against the truth.
TEST_SET = "dataset" if config["dataset"] else config["test_set"]


wildcard_constraints:
    test_set="mashup|lab|field|dataset",
    system=r"\w+",


rule export_truth:
    """What each query of one of our test sets holds."""
    input:
        corpus=CORPUS,
        truth=lambda wildcards: test_set_files(wildcards.test_set, "truth"),
    output:
        truth=at("export/{test_set}/truth.csv"),
    log:
        at("logs/export_truth/{test_set}.log"),
    conda:
        ENVIRONMENT
    params:
        absent=config["corpus"]["absent"],
        attacks=PLAN.mashup_attacks,
        code=code("testbed/export_truth"),
    script:
        "../../scripts/testbed/export_truth.py"


rule export_audio:
    """Its references and queries as files, with the music's credits."""
    input:
        corpus=CORPUS,
        songs=per_batch(SIGNALS, "songs"),
        queries=lambda wildcards: test_set_files(wildcards.test_set, "signals"),
    output:
        references=directory(at("export/{test_set}/references")),
        queries=directory(at("export/{test_set}/queries")),
        licences=directory(at("export/{test_set}/licences")),
        credits=at("export/{test_set}/credits.csv"),
    log:
        at("logs/export_audio/{test_set}.log"),
    priority: 3
    conda:
        ENVIRONMENT
    params:
        absent=config["corpus"]["absent"],
        sample_rate=config["method"]["sample_rate"],
        cache=verbatim(config["cache"]),
        code=code("testbed/export_audio"),
    script:
        "../../scripts/testbed/export_audio.py"


rule index_system:
    """One system's index of the references."""
    input:
        references=lambda wildcards: exported(wildcards.test_set, "references"),
        learned=lambda wildcards: learned("model.npz") * (wildcards.system == "detector"),
    output:
        folder=directory(at("work/testbed/{test_set}/{system}/index")),
        outcome=at("work/testbed/{test_set}/{system}/index.json"),
    log:
        at("logs/index_system/{test_set}/{system}.log"),
    benchmark:
        at("logs/index_system/{test_set}/{system}.tsv")
    conda:
        ENVIRONMENT
    params:
        program=lambda wildcards: ENTRANTS[wildcards.system].program,
        files=lambda wildcards: dataset_state(wildcards.test_set, "references"),
        attempt=lambda wildcards: last_failure(wildcards, "index"),
        code=system_code("testbed/index_system"),
    script:
        "../../scripts/testbed/index_system.py"


rule search_system:
    """One system's answers to a share of the queries."""
    input:
        queries=lambda wildcards: exported(wildcards.test_set, "queries"),
        folder=rules.index_system.output.folder,
        indexing=rules.index_system.output.outcome,
        learned=lambda wildcards: learned("score.json") * (wildcards.system == "detector"),
    output:
        answers=at("work/testbed/{test_set}/{system}/search-{shard}.csv"),
        outcome=at("work/testbed/{test_set}/{system}/search-{shard}.json"),
    log:
        at("logs/search_system/{test_set}/{system}-{shard}.log"),
    benchmark:
        at("logs/search_system/{test_set}/{system}-{shard}.tsv")
    conda:
        ENVIRONMENT
    params:
        program=lambda wildcards: ENTRANTS[wildcards.system].program,
        shards=len(SEARCH_SHARDS),
        files=lambda wildcards: dataset_state(wildcards.test_set, "queries"),
        attempt=lambda wildcards: last_failure(wildcards, f"search-{wildcards.shard}"),
        code=system_code("testbed/search_system"),
    script:
        "../../scripts/testbed/search_system.py"


# The detector's needs are known, so a cluster's profile can state them.
use rule search_system as detect_mashup with:
    wildcard_constraints:
        test_set="mashup",
        system="detector",


ruleorder: detect_mashup > search_system


rule method_answers:
    """A method's answers to the mash-ups, from the neighbours that Table I has searched for."""
    input:
        neighbours=of_point("matches/{system}/mashup.npz").replace("{point}", BASE),
        database=of_point("matches/{system}/database.json").replace("{point}", BASE),
    output:
        answers=at("work/testbed/mashup/{system}/method.csv"),
        indexing=at("work/testbed/mashup/{system}/method-index.json"),
        searching=at("work/testbed/mashup/{system}/method-search.json"),
    log:
        at("logs/method_answers/{system}.log"),
    conda:
        ENVIRONMENT
    params:
        settings=lambda wildcards: PLAN.method_settings(wildcards.system, BASE),
        attacks=PLAN.mashup_attacks,
        logs=lambda wildcards: method_logs(wildcards.system),
        code=code("testbed/method_answers"),
    script:
        "../../scripts/testbed/method_answers.py"


rule compare_systems:
    """Song identification in the mash-ups, by every method and system."""
    input:
        truth=exported("mashup", "truth.csv"),
        answers=answer_files("mashup"),
    output:
        identification=table("identification"),
        systems=table("systems"),
        answers=table("answers"),
    log:
        at("logs/compare_systems.log"),
    conda:
        ENVIRONMENT
    params:
        systems=verbatim(entries("mashup")),
        code=code("testbed/compare_systems"),
    script:
        "../../scripts/testbed/compare_systems.py"


rule score_systems:
    """Precision, recall and F1 of every method and system, on the config's test set."""
    input:
        truth=exported(TEST_SET, "truth.csv"),
        answers=answer_files(TEST_SET),
    output:
        scores=table("testbed"),
        systems=table("testbed_systems"),
        answers=table("testbed_answers"),
    log:
        at("logs/score_systems.log"),
    conda:
        ENVIRONMENT
    params:
        systems=verbatim(entries(TEST_SET)),
        code=code("testbed/score_systems"),
    script:
        "../../scripts/testbed/score_systems.py"
