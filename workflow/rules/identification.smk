# Section IV, figures 8 and 10 to 12: which songs play in the mash-up, at what tempo and pitch?
#
# The code is in src/timechroma/reproduction/identification/.


rule identify:
    """Let windows vote for songs, and locate each copy, from one variant's neighbours."""
    input:
        truth=MASHUP_TRUTH.format(mashup="mashup"),
        neighbours=NEIGHBOURS.replace("{mashup}", "mashup"),
        database=DATABASE.replace("{mashup}", "mashup"),
    output:
        counts=f"{IDENTIFIED}/counts.csv",
        intervals=f"{IDENTIFIED}/intervals.csv",
        answers=f"{IDENTIFIED}/answers.csv",
        index_cost=f"{IDENTIFIED}/index.json",
        search_cost=f"{IDENTIFIED}/search.json",
    log:
        log_path("identify/{variant}"),
    conda:
        ENVIRONMENT
    params:
        name=lambda wildcards: variant_of(wildcards).name,
        label=lambda wildcards: variant_of(wildcards).label,
        settings=lambda wildcards: variant_of(wildcards).settings,
        attacks=PLAN.mashup_attacks,
        interval_attacks=config["attacks"]["intervals"],
        index_logs=lambda wildcards: stage_logs(variant_of(wildcards), "songs"),
        search_logs=lambda wildcards: stage_logs(variant_of(wildcards), "mashup"),
        code=code("identification/identify"),
    script:
        "../../scripts/identification/identify.py"


rule score_identification:
    """Score the answers against the truth. The config's other systems take part too."""
    input:
        corpus=CORPUS,
        truth=MASHUP_TRUTH.format(mashup="mashup"),
        counts=per_variant(rules.identify.output.counts, PLAN.searching.values()),
        intervals=per_variant(rules.identify.output.intervals, PLAN.searching.values()),
        answers=answer_files("mashup", SYSTEMS),
        exported=exported("mashup", "truth.csv") if SYSTEMS.keys() - PLAN.searching.keys() else [],
    output:
        identification=table("identification"),
        at_rate=table("identification_at_rate"),
        by_ratio=table("identification_by_ratio"),
        counts=table("song_identification"),
        intervals=table("intervals"),
        systems=table("systems"),
        answers=table("answers"),
    log:
        log_path("score_identification"),
    conda:
        ENVIRONMENT
    params:
        systems=verbatim(system_files("mashup", SYSTEMS)),
        attacks=PLAN.mashup_attacks,
        absent=config["corpus"]["absent"],
        common_rate=config["false_rows_per_hour"],
        code=code("identification/score_identification"),
    script:
        "../../scripts/identification/score_identification.py"


rule plot_identification:
    """Draw figures 8 and 10 to 12, with timechroma/reproduction/identification/plots.py."""
    input:
        **figure_inputs(FIGURES_OF["plot_identification"]),
    output:
        figure_files(FIGURES_OF["plot_identification"]),
    log:
        log_path("plot_identification"),
    conda:
        ENVIRONMENT
    params:
        **figure_params(FIGURES_OF["plot_identification"]),
    script:
        "../../scripts/plot.py"
