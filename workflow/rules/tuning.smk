TUNING_INPUTS = {
    "signals": SIGNALS.format(batch="tuning-0"),
    "truth": at("work/tuning.json"),
    "dictionary": of_point("dictionary.npz").format(point=BASE),
}
TRIED = at("work/tuning/{method}/{measure}.json")


rule tune_fingerprints:
    """Try one method's fingerprinting choices for one measure."""
    input:
        **TUNING_INPUTS,
    output:
        trials=TRIED,
    log:
        at("logs/tune_fingerprints/{method}/{measure}.log"),
    benchmark:
        at("logs/tune_fingerprints/{method}/{measure}.tsv")
    wildcard_constraints:
        measure="robustness|identification",
    conda:
        ENVIRONMENT
    params:
        settings=settings_of(),
        scoring=config["scoring"],
        trials=config["tuning"]["trials"],
        density=config["tuning"]["points_per_second"],
        code=method_code("tuning/tune_fingerprints"),
    script:
        "../../scripts/tuning/tune_fingerprints.py"


rule tune_decisions:
    """Try song identification's open choices on one method's best fingerprints."""
    input:
        **TUNING_INPUTS,
        fingerprints=at("work/tuning/{method}/identification.json"),
        songs=per_batch(SIGNALS, "songs"),
    output:
        trials=at("work/tuning/{method}/decisions.json"),
    log:
        at("logs/tune_decisions/{method}.log"),
    benchmark:
        at("logs/tune_decisions/{method}.tsv")
    priority: 1
    conda:
        ENVIRONMENT
    params:
        settings=settings_of(),
        code=method_code("tuning/tune_decisions"),
    script:
        "../../scripts/tuning/tune_decisions.py"


rule tune_threshold:
    """Try thresholds on the nearest neighbour, for a reading of the paper's method."""
    input:
        **TUNING_INPUTS,
        songs=per_batch(FINGERPRINTS, "songs", point=BASE),
    output:
        trials=at("work/tuning/{method}/threshold.json"),
    log:
        at("logs/tune_threshold/{method}.log"),
    conda:
        ENVIRONMENT
    params:
        settings=settings_of(),
        code=method_code("tuning/tune_threshold"),
    script:
        "../../scripts/tuning/tune_threshold.py"


rule choose:
    """The best choices, in a file for the key tuning.file, and a table of every trial."""
    input:
        corpus=CORPUS,
        truth=TUNING_INPUTS["truth"],
        trials=[TRIED.format(method=name, measure=measure) for name, measure in PLAN.tunable],
    output:
        chosen=at("tables/tuning.json"),
        table=table("tuning"),
    log:
        at("logs/choose.log"),
    conda:
        ENVIRONMENT
    params:
        code=code("tuning/choose"),
    script:
        "../../scripts/tuning/choose.py"
