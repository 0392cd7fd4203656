# The search for the methods' free choices, on songs that no mash-up plays.

TRIALS = output_path("work/tuning/{variant}/{measure}.json")


rule tune_choices:
    """Try one method's choices of fingerprints, of decisions, or of its threshold."""
    input:
        unpack(tuning_inputs),
        signals=SIGNALS.format(batch="tuning-0"),
        truth=MASHUP_TRUTH.format(mashup="tuning"),
        songs=SONGS,
    output:
        trials=TRIALS,
    log:
        log_path("tune_choices/{variant}/{measure}"),
    conda:
        ENVIRONMENT
    params:
        settings=lambda wildcards: PLAN.untuned_settings(wildcards.variant),
        scoring=config["scoring"],
        trials=config["tuning"]["trials"],
        density=config["tuning"]["points_per_second"],
        code=method_code("tuning/tune_choices"),
    script:
        "../../scripts/tuning/tune_choices.py"


rule choose:
    """Write the best choices to a file for the key tuning.file, and tabulate every trial."""
    input:
        corpus=CORPUS,
        truth=MASHUP_TRUTH.format(mashup="tuning"),
        trials=[TRIALS.format(variant=name, measure=measure) for name, measure in PLAN.tunable],
    output:
        chosen=output_path("tables/tuning.json"),
        table=table("tuning"),
    log:
        log_path("choose"),
    conda:
        ENVIRONMENT
    params:
        code=code("tuning/choose"),
    script:
        "../../scripts/tuning/choose.py"
