# A sweep's variants go through the same stages as any other, and are then scored and ranked.

SWEPT = [("base", PLAN.sweep_base, "base"), *((name, *swept) for name, swept in PLAN.sweep.items())]
SWEEP_TABLES = ["study", "points", "song_study", "song_snippets"]
SWEEP_TABLES += ["song_association", "song_identification"]


rule score_variant:
    """Measure one variant's image, its cost, and what it finds in the mash-ups."""
    input:
        dictionary=lambda wildcards: dictionary_of(variant_of(wildcards)),
        base=dictionary_of(PLAN.sweep_base),
        study=SIGNALS.format(batch="study-0"),
        study_truth=MASHUP_TRUTH.format(mashup="study"),
        truth=MASHUP_TRUTH.format(mashup="mashup"),
        neighbours=NEIGHBOURS.replace("{mashup}", "mashup"),
        database=DATABASE.replace("{mashup}", "mashup"),
        songs=per_batch(FINGERPRINTS, "songs"),
        queries=per_batch(FINGERPRINTS, "mashup"),
    output:
        **{name: output_path(f"work/sweep/{{variant}}/{name}.csv") for name in SWEEP_TABLES},
    log:
        log_path("score_variant/{variant}"),
    priority: 7
    conda:
        ENVIRONMENT
    params:
        method=PLAN.sweep_base.method,
        selects_stable=PLAN.sweep_base.selects_stable,
        settings=lambda wildcards: variant_of(wildcards).settings,
        is_base=lambda wildcards: wildcards.variant == PLAN.sweep_base.folder,
        base=PLAN.sweep_base.settings,
        scoring=config["scoring"],
        table1=config["attacks"]["table1"],
        attacks=PLAN.mashup_attacks,
        code=code("sweep/score_variant"),
    script:
        "../../scripts/sweep/score_variant.py"


rule rank_variants:
    """Put every variant's measures into one table, and rank the variants."""
    input:
        **{
            name: per_variant(path, [variant for _, variant, _ in SWEPT])
            for name, path in rules.score_variant.output.items()
        },
    output:
        sweep=table("sweep"),
        ranking=table("sweep_ranking"),
    log:
        log_path("rank_variants"),
    conda:
        ENVIRONMENT
    params:
        variants=[
            (name, role, {key: variant.settings[key] for key in PLAN.swept_keys})
            for name, variant, role in SWEPT
        ],
        code=code("sweep/rank_variants"),
    script:
        "../../scripts/sweep/rank_variants.py"


use rule report as sweep_report with:
    input:
        **report_inputs("sweep"),
    output:
        page=output_path("sweep.html"),
        text=output_path("sweep.md"),
    log:
        log_path("sweep_report"),
    params:
        group="sweep",
        figures=verbatim(figures_in("sweep")),
