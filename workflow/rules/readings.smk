# What the paper leaves open: the stable share under each reading, and the ablation.

ABLATION_MASHUP = {
    "signals": SIGNALS.format(batch="ablation-0"),
    "truth": MASHUP_TRUTH.format(mashup="ablation"),
}
PROPOSED_IF_RUN = [PROPOSED] if "proposed" in PLAN.searching else []


rule count_stable:
    """Count the stable candidates under each reading."""
    input:
        **ABLATION_MASHUP,
        dictionaries=per_variant(DICTIONARY, READINGS),
    output:
        table=table("stable"),
        counts=table("song_stable"),
    log:
        log_path("count_stable"),
    conda:
        ENVIRONMENT
    params:
        readings=[variant.stage_settings(FingerprintSettings) for variant in READINGS],
        seed=config["seed"],
        code=code("readings/count_stable"),
    script:
        "../../scripts/readings/count_stable.py"


rule ablate:
    """Count what each of the method's ideas is worth, and each of our readings."""
    input:
        **ABLATION_MASHUP,
        corpus=CORPUS,
    output:
        counts=output_path("work/song_ablation.csv"),
    log:
        log_path("ablate"),
    conda:
        ENVIRONMENT
    params:
        settings=PROPOSED.settings,
        scoring=config["scoring"],
        attacks=config["ablation"]["attacks"],
        seed=config["seed"],
        code=code("readings/ablate"),
    script:
        "../../scripts/readings/ablate.py"


rule score_ablation:
    """Add the open numbers of song identification, and make the ablation's table."""
    input:
        counts=rules.ablate.output.counts,
        truth=MASHUP_TRUTH.format(mashup="mashup"),
        neighbours=per_variant(NEIGHBOURS, PROPOSED_IF_RUN, mashup="mashup"),
        database=per_variant(DATABASE, PROPOSED_IF_RUN, mashup="mashup"),
    output:
        table=table("ablation"),
        counts=table("song_ablation"),
    log:
        log_path("score_ablation"),
    conda:
        ENVIRONMENT
    params:
        settings=PROPOSED.settings,
        attacks=PLAN.mashup_attacks,
        code=code("readings/score_ablation"),
    script:
        "../../scripts/readings/score_ablation.py"
