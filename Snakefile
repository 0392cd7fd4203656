# A reproduction of "A local fingerprinting approach for audio copy detection".
#
# corpus → attack → image → dictionary
#                     └──────┴→ fingerprint, for each variant of a method
#                                 ├→ match_songs → score_robustness → plot_robustness
#                                 └→ match_mashup ┬→ score_discrimination → table_1
#                                                 └→ identify → score_identification → plot_…
#          attack → study_parameters → plot_parameters
#                                                      every table → verdicts → report

from snakemake.utils import min_version, validate

min_version("9.27")

from timechroma.orchestration import progress
from timechroma.orchestration.planning.config import WORKFLOW_ROOT, config_errors, typed
from timechroma.orchestration.planning.costs import job_costs
from timechroma.orchestration.planning.paths import quote_python, typed_paths
from timechroma.orchestration.planning.plan import Plan
from timechroma.orchestration.planning.systems import detector_runner, system_runners
from timechroma.orchestration.run_lock import claim


configfile: WORKFLOW_ROOT / "config/config.yaml"


report: "workflow/report/workflow.rst"


quote_python()
with config_errors():
    config.update(typed(config | typed_paths(workflow.config_settings.config_args)))
    validate(config, "workflow/schemas/config.schema.yaml")
    config.update(typed(config))  # The schema's defaults have been filled in.
    PLAN = Plan(config)
    SYSTEMS = system_runners(PLAN)
    RUNNERS = {"detector": detector_runner(config)} | SYSTEMS
progress.Progress.costs = job_costs(PLAN)


include: "workflow/rules/common.smk"
include: "workflow/rules/testbed/common.smk"
# These are the paper's stages.
include: "workflow/rules/audio.smk"
include: "workflow/rules/method.smk"
# These are its experiments, each with its tables and figures.
include: "workflow/rules/parameters.smk"
include: "workflow/rules/anatomy.smk"
include: "workflow/rules/robustness.smk"
include: "workflow/rules/discrimination.smk"
include: "workflow/rules/identification.smk"
include: "workflow/rules/report.smk"
# These ask what the paper leaves open.
include: "workflow/rules/readings.smk"
include: "workflow/rules/album.smk"
include: "workflow/rules/sweep.smk"
include: "workflow/rules/tuning.smk"
# These are no part of the paper.
include: "workflow/rules/testbed/sets.smk"
include: "workflow/rules/testbed/systems.smk"
include: "workflow/rules/detector/evaluation.smk"
include: "workflow/rules/detector/library.smk"
include: "workflow/rules/detector/benchmarks.smk"
include: "workflow/rules/detector/training.smk"


rule all:
    """Make every figure and table of the paper, and the report."""
    default_target: True
    input:
        output_path("report.html"),


rule sweep:
    """Score every variant of the config's sweep."""
    input:
        output_path("sweep.html"),


rule tune:
    """Tune every method that has free choices, on songs that are never scored."""
    input:
        rules.choose.output.chosen,
        RUN_RECORD,


rule testbed:
    """Score every method and system on the config's test_set, or on its dataset."""
    input:
        figure_images("testbed"),
        [] if TEST_SET == "dataset" else output_path("testbed.html"),
        RUN_RECORD,


rule export:
    """Write the config's test_set as files, for a system that runs elsewhere."""
    input:
        expand(rules.export_audio.output, test_set=config["test_set"]),
        exported(config["test_set"], "truth.csv"),


rule train:
    """Make the detector's two learned files from the development set."""
    input:
        rules.train_descriptors.output.model,
        rules.train_classifier.output,
        rules.check_waveforms.output,
        RUN_RECORD,


rule detector:
    """Measure the detector, beside the paper's method."""
    input:
        figure_images("detector"),
        table("detector_performances") if config["field"]["performance_clips"] else [],
        table("detector_recordings") if config["real_recordings"] else [],
        RUN_RECORD,


rule versions:
    """Measure how often the detector names the version of a song that aired."""
    input:
        table("detector_versions"),
        RUN_RECORD,


rule speed:
    """Measure the detector's speed and size. The machine should be otherwise idle."""
    input:
        table("speed"),
        rules.scale_false.output,
        figure_images("benchmark"),
        RUN_RECORD,


rule library:
    """Make a detector library of the folder `songs`, fingerprinted in shards."""
    input:
        rules.merge_library.output.merged,


rule scan:
    """Search the folder `recordings` in shards, into one table."""
    input:
        table("scan"),


onstart:
    claim(OUT)
    progress.start_run(OUT, ", ".join(log), check_disk=config["check_disk"])


onsuccess:
    progress.finish_run(config["out"], CORPUS)
