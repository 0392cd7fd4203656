from snakemake.utils import min_version

min_version("9.20")


# Reads config/config.yaml, and checks the config before any job runs.
include: "workflow/rules/common.smk"
include: "workflow/rules/audio.smk"
include: "workflow/rules/method.smk"
include: "workflow/rules/experiments.smk"
include: "workflow/rules/album.smk"
include: "workflow/rules/sweep.smk"
include: "workflow/rules/tuning.smk"
include: "workflow/rules/sets.smk"
include: "workflow/rules/testbed.smk"
include: "workflow/rules/detector.smk"
include: "workflow/rules/training.smk"
include: "workflow/rules/library.smk"
include: "workflow/rules/benchmarks.smk"
include: "workflow/rules/figures.smk"


rule all:
    """Every figure and table of the paper, and the report."""
    default_target: True
    input:
        at("report.html"),


rule sweep:
    """Score every point of the config's sweep."""
    input:
        at("sweep.html"),


rule testbed:
    """Score every method and system on the config's test_set, or on its dataset."""
    input:
        expand(at("figures/{name}.png"), name=figures_of("testbed")),
        [at("testbed.html")] * (TEST_SET != "dataset"),
        rules.describe_run.output.run,


rule export:
    """The config's test_set as files, for a system that runs elsewhere."""
    input:
        expand(rules.export_audio.output, test_set=config["test_set"]),
        exported(config["test_set"], "truth.csv"),


rule tune:
    """Tune every method that has free choices, on songs that are never scored."""
    input:
        rules.choose.output.chosen,
        rules.describe_run.output.run,


rule train:
    """Make the detector's two learned files from the development set."""
    input:
        rules.train_descriptors.output.model,
        rules.train_classifier.output,
        rules.describe_run.output.run,


rule detector:
    """Measure the detector, beside the paper's method."""
    input:
        expand(at("figures/{name}.png"), name=figures_of("detector")),
        [table("detector_performances")] * bool(config["field"]["performance_clips"]),
        [table("detector_recordings")] * bool(config["real_recordings"]),
        rules.describe_run.output.run,


rule versions:
    """Measure how often the detector names the version of a song that aired."""
    input:
        rules.score_versions.output.table,
        rules.describe_run.output.run,


rule speed:
    """The benchmark. It wants an otherwise idle machine."""
    input:
        table("speed"),
        at("figures/scale.png"),
        rules.describe_run.output.run,


rule library:
    """A detector library of the folder `songs`, fingerprinted in shards."""
    input:
        rules.merge_library.output.merged,


rule scan:
    """Search the folder `recordings` in shards, into one table."""
    input:
        rules.scan_table.output.found,


onstart:
    claim(OUT)
    start(log)


onsuccess:
    announce(log)
