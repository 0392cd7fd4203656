# Section III-C1, figures 4 to 7: each song is matched with its attacked versions.
#
# The code is in src/timechroma/reproduction/robustness/, where matches.py says what is correct.


rule match_songs:
    """Match each attacked excerpt of a batch with its whole song, and count the correct matches."""
    input:
        clips=FINGERPRINTS,
        excerpts=EXCERPTS,
        originals=original_fingerprints,
    output:
        counts=MATCH_COUNTS,
    log:
        log_path("match_songs/{variant}/{batch}"),
    priority: 6
    conda:
        ENVIRONMENT
    params:
        name=lambda wildcards: variant_of(wildcards).name,
        method=lambda wildcards: variant_of(wildcards).method,
        settings=lambda wildcards: variant_of(wildcards).stage_settings(FingerprintSettings)
        | {"angle_ratio": variant_of(wildcards).settings["angle_ratio"]},
        scoring=config["scoring"],
        code=method_code("robustness/match_songs", "match"),
    script:
        "../../scripts/robustness/match_songs.py"


rule score_robustness:
    """Turn the counts of every variant, song and attack into rates."""
    input:
        counts=match_counts("clips", config["finished_only"]),
    output:
        rates=table("robustness"),
        counts=table("song_robustness"),
    log:
        log_path("score_robustness"),
    conda:
        ENVIRONMENT
    params:
        labels=verbatim({name: variant.label for name, variant in PLAN.attacked.items()}),
        attacks=PLAN.clip_attacks,
        code=code("robustness/score_robustness"),
    script:
        "../../scripts/robustness/score_robustness.py"


rule plot_robustness:
    """Draw figures 4 to 7 from robustness.csv, with timechroma/reproduction/robustness/plots.py."""
    input:
        **figure_inputs(FIGURES_OF["plot_robustness"]),
    output:
        figure_files(FIGURES_OF["plot_robustness"]),
    log:
        log_path("plot_robustness"),
    conda:
        ENVIRONMENT
    params:
        **figure_params(FIGURES_OF["plot_robustness"]),
    script:
        "../../scripts/plot.py"
