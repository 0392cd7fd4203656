# These rules tune the methods' free choices, on songs that the scored mash-ups do not play.

TRIALS = output_path("work/tuning/{variant}/{measure}.json")


rule tune_choices:
    """Try values for one method's fingerprints, its identification, or its match threshold."""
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
    """Write the best choices to a file for the config key tuning.file, and tabulate every trial."""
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
