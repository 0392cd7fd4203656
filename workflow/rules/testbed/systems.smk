# Every system answers the files of a test set, and one scorer checks that against the truth.

from timechroma.reports.contents import is_blind
from timechroma.testbed.systems.detector import DETECTORS

TESTBED_TABLES = ["hits", "false", "found", "systems", "answers", "shared"]
if is_blind(config):
    TESTBED_TABLES += ["lengths", "highest"]


rule index_system:
    """Have one system index a test set's references."""
    input:
        references=lambda wildcards: exported(wildcards.test_set, "references"),
        learned=lambda wildcards: (
            learned_file("model.npz") if wildcards.system in DETECTORS else []
        ),
    output:
        folder=directory(f"{SYSTEM_FOLDER}/index"),
        outcome=f"{SYSTEM_FOLDER}/index.json",
    log:
        log_path("index_system/{test_set}/{system}"),
    conda:
        ENVIRONMENT
    params:
        program=lambda wildcards: RUNNERS[wildcards.system].program,
        files=lambda wildcards: user_files_state(wildcards.test_set, "references"),
        has_floor=lambda wildcards: wildcards.test_set == "blind-2",
        attempt=lambda wildcards: last_failure(wildcards, "index"),
        code=system_code("testbed/index_system"),
    script:
        "../../../scripts/testbed/index_system.py"


rule search_system:
    """Have one system answer a share of a test set's queries."""
    input:
        queries=lambda wildcards: exported(wildcards.test_set, "queries"),
        folder=rules.index_system.output.folder,
        indexing=rules.index_system.output.outcome,
        learned=lambda wildcards: (
            learned_file("score.json") if wildcards.system in DETECTORS else []
        ),
    output:
        answers=f"{SYSTEM_FOLDER}/search-{{shard}}.csv",
        outcome=f"{SYSTEM_FOLDER}/search-{{shard}}.json",
    log:
        log_path("search_system/{test_set}/{system}-{shard}"),
    conda:
        ENVIRONMENT
    params:
        program=lambda wildcards: RUNNERS[wildcards.system].program,
        shards=len(SEARCH_SHARDS),
        files=lambda wildcards: user_files_state(wildcards.test_set, "queries"),
        has_floor=lambda wildcards: wildcards.test_set == "blind-2",
        attempt=lambda wildcards: last_failure(wildcards, f"search-{wildcards.shard}"),
        code=system_code("testbed/search_system"),
    script:
        "../../../scripts/testbed/search_system.py"


rule score_systems:
    """Compute every measure of every system on one test set."""
    input:
        **scoring_inputs(TEST_SET, SYSTEMS),
        manifest=[exported(TEST_SET, "manifest.csv")] if TEST_SET != "dataset" else [],
    output:
        **{name: table(f"testbed_{name}") for name in TESTBED_TABLES},
        scores=table("testbed"),
        manifest=[table("testbed_manifest")] if TEST_SET != "dataset" else [],
    log:
        log_path("score_systems"),
    conda:
        ENVIRONMENT
    params:
        systems=verbatim(system_files(TEST_SET, SYSTEMS)),
        common_rate=config["false_rows_per_hour"],
        is_blind=is_blind(config),
        code=code("testbed/score_systems"),
    script:
        "../../../scripts/testbed/score_systems.py"


rule testbed_report:
    """Write the testbed's page."""
    input:
        **report_inputs("testbed"),
    output:
        page=output_path("testbed.html"),
        text=output_path("testbed.md"),
    log:
        log_path("testbed_report"),
    conda:
        ENVIRONMENT
    params:
        group="testbed",
        figures=verbatim(figures_in("testbed")),
        code=code("report/report"),
    script:
        "../../../scripts/report/report.py"
