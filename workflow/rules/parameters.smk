# These rules study the parameters l and l_o (figure 2), and m, n and f0 (section III-A2).


rule study_parameters:
    """Measure how well the maxima of the spectrogram, or of the image, survive five attacks."""
    input:
        signals=SIGNALS.format(batch="study-0"),
        truth=MASHUP_TRUTH.format(mashup="study"),
    output:
        table=table("study_{plane}"),
        counts=table("song_study_{plane}"),
    log:
        log_path("study_parameters/{plane}"),
    wildcard_constraints:
        plane="stft|image",
    conda:
        ENVIRONMENT
    params:
        settings=PROPOSED.stage_settings(FingerprintSettings),
        grid={key: values for key, values in config["study"].items() if key != "dictionaries"},
        scoring=config["scoring"],
        code=code("parameters/study_parameters"),
    script:
        "../../scripts/parameters/study_parameters.py"


rule plot_parameters:
    """Draw figure 2 and its sibling, with timechroma/reproduction/parameters/plots.py."""
    input:
        **figure_inputs(FIGURES_OF["plot_parameters"]),
    output:
        figure_files(FIGURES_OF["plot_parameters"]),
    log:
        log_path("plot_parameters"),
    conda:
        ENVIRONMENT
    params:
        **figure_params(FIGURES_OF["plot_parameters"]),
    script:
        "../../scripts/plot.py"
