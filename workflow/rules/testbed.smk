# Every system answers the files of a test set, and one scorer holds the answers against the truth.
TEST_SET = "dataset" if config["dataset"] else config["test_set"]
TESTBED_TABLES = ("hits", "false", "found", "systems", "answers", "shared")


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
        program=lambda wildcards: RUNNABLE[wildcards.system].program,
        files=lambda wildcards: own_files_state(wildcards.test_set, "references"),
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
        program=lambda wildcards: RUNNABLE[wildcards.system].program,
        shards=len(SEARCH_SHARDS),
        files=lambda wildcards: own_files_state(wildcards.test_set, "queries"),
        attempt=lambda wildcards: last_failure(wildcards, f"search-{wildcards.shard}"),
        code=system_code("testbed/search_system"),
    script:
        "../../scripts/testbed/search_system.py"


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
        **to_score("mashup"),
    output:
        identification=table("identification"),
        at_rate=table("identification_at_rate"),
        systems=table("systems"),
        answers=table("answers"),
    log:
        at("logs/compare_systems.log"),
    conda:
        ENVIRONMENT
    params:
        systems=verbatim(entries("mashup")),
        common_rate=config["false_rows_per_hour"],
        code=code("testbed/compare_systems"),
    script:
        "../../scripts/testbed/compare_systems.py"


rule score_systems:
    """Every measure of every method and system, on the config's test set."""
    input:
        **to_score(TEST_SET),
        manifest=[exported(TEST_SET, "manifest.csv")] * (TEST_SET != "dataset"),
    output:
        **{name: table(f"testbed_{name}") for name in TESTBED_TABLES},
        scores=table("testbed"),
        manifest=[table("testbed_manifest")] * (TEST_SET != "dataset"),
    log:
        at("logs/score_systems.log"),
    conda:
        ENVIRONMENT
    params:
        systems=verbatim(entries(TEST_SET)),
        common_rate=config["false_rows_per_hour"],
        code=code("testbed/score_systems"),
    script:
        "../../scripts/testbed/score_systems.py"
