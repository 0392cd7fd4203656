# The verdicts on the paper's claims, the report, and the redrawing and publishing of a run.

from timechroma.orchestration.planning.config import merge, schema_defaults

COUNTS = ["song_robustness", "song_association", "song_identification"]
JUDGED = [*COUNTS, "song_study_stft", "song_study_image", "song_stable"]
JUDGED += ["songs", "points", "dictionary_stability"]
if config["readings"]["vary_matching"]:
    JUDGED += ["song_decisions", "song_reverse"]
if PLAN.has_album:
    JUDGED += [f"{name}_album" for name in COUNTS]
INVOCATION = output_path("work/invocation.json")


rule verdicts:
    """Judge the paper's claims by the counts, of all songs and of each kind of music."""
    input:
        **{name: table(name) for name in JUDGED},
    output:
        **{name: table(name) for name in ("claims", "readings", "summary", "paired")},
        **{name: table(name) for name in ("music", "music_verdicts", "best_reading")},
    log:
        log_path("verdicts"),
    conda:
        ENVIRONMENT
    params:
        rules=config["verdicts"],
        intervals=config["attacks"]["intervals"],
        album=verbatim(config["album"]["label"]),
        code=code("report/verdicts"),
    script:
        "../../scripts/report/verdicts.py"


rule describe_run:
    """Record the command, the commit, the settings and the tools."""
    input:
        corpus=CORPUS,
        songs=SONGS,
    output:
        run=RUN_RECORD,
        invocation=INVOCATION,
    log:
        log_path("describe_run"),
    conda:
        ENVIRONMENT
    params:
        # The defaults fix the keys' order, which otherwise depends on how the config was given.
        config=verbatim(merge(schema_defaults(), config)),
        invocation=verbatim(invocation(INVOCATION, config, workflow.config_settings)),
        choices=PLAN.choices.described(config["methods"]),
        thresholds={
            name: variant.settings["neighbour_radians"] for name, variant in PLAN.searching.items()
        },
        code=code("report/describe_run"),
    script:
        "../../scripts/report/describe_run.py"


rule report:
    """Write the report and its second page, as Markdown and as self-contained pages."""
    input:
        **report_inputs("paper"),
        systems=table("systems"),
        table_1=rules.table_1.output,
    output:
        page=output_path("report.html"),
        others=[output_path(name) for name in ("report.md", "readings.html", "readings.md")],
    log:
        log_path("report"),
    conda:
        ENVIRONMENT
    params:
        group="paper",
        figures=verbatim(figures_in("paper")),
        code=code("report/report"),
    script:
        "../../scripts/report/report.py"


rule plot:
    """Draw one figure that is no part of the paper's experiments."""
    input:
        unpack(lambda wildcards: figure_inputs(named_figure(wildcards))),
    output:
        report(output_path("figures/{name}.png"), category="Further figures"),
        output_path("figures/{name}.pdf"),
        output_path("figures/{name}.txt"),
    log:
        log_path("plot/{name}"),
    wildcard_constraints:
        name="|".join(FIGURES_OF["plot"]),
    conda:
        ENVIRONMENT
    params:
        **{key: figure_param(key) for key in ("figures", "look", "shown", "code")},
    script:
        "../../scripts/plot.py"


rule figures:
    """Redraw from the tables that exist, or else from the published ones. Nothing is computed."""
    log:
        log_path("figures"),
    conda:
        ENVIRONMENT
    threads: 8
    params:
        figures=verbatim(FIGURES),
        look=verbatim(config["figures"]),
        run=verbatim(config["out"]),
    script:
        "../../scripts/report/figures.py"


rule publish:
    """Copy the run's tables, figures and report to docs/results, unless any is out of date."""
    log:
        log_path("publish"),
    conda:
        ENVIRONMENT
    params:
        run=verbatim(OUT),
    script:
        "../../scripts/report/publish.py"
