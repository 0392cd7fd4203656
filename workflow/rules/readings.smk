# What the paper leaves open: the stable share and the matching under each reading, and the ablation.

ABLATION_MASHUP = {
    "signals": SIGNALS.format(batch="ablation-0"),
    "truth": MASHUP_TRUTH.format(mashup="ablation"),
}
UNTUNED_VARIANTS = [
    variant for name, variant in PLAN.searching.items() if name in (*UNTUNED, "audiosift_plain")
]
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


rule vary_matching:
    """Count one variant's Table I in reverse, and its song identification under other choices."""
    input:
        truth=MASHUP_TRUTH.format(mashup="mashup"),
        neighbours=NEIGHBOURS.replace("{mashup}", "mashup"),
        database=DATABASE.replace("{mashup}", "mashup"),
        r3=r3_neighbours,
        songs=per_batch(FINGERPRINTS, "songs"),
        queries=per_batch(FINGERPRINTS, "mashup"),
    output:
        decisions=f"{IDENTIFIED}/decisions.csv",
        associations=f"{IDENTIFIED}/reverse.csv",
    log:
        log_path("vary_matching/{variant}"),
    conda:
        ENVIRONMENT
    params:
        name=lambda wildcards: variant_of(wildcards).name,
        label=lambda wildcards: variant_of(wildcards).label,
        settings=lambda wildcards: variant_of(wildcards).settings,
        attacks=PLAN.mashup_attacks,
        table1=config["attacks"]["table1"],
        code=code("readings/vary_matching"),
    script:
        "../../scripts/readings/vary_matching.py"


rule score_matching:
    """Join the variants' counts under the other readings, and give Table I in reverse."""
    input:
        decisions=per_variant(rules.vary_matching.output.decisions, UNTUNED_VARIANTS),
        associations=per_variant(rules.vary_matching.output.associations, UNTUNED_VARIANTS),
    output:
        decisions=table("song_decisions"),
        associations=table("song_reverse"),
        table1=table("table1_reverse"),
    log:
        log_path("score_matching"),
    conda:
        ENVIRONMENT
    params:
        code=code("readings/score_matching"),
    script:
        "../../scripts/readings/score_matching.py"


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
