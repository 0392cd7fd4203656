# A figure does not read run.json, which changes with every commit and every attack.
SHOWN = {key: config[key] for key in ("verdicts", "method", "clip_seconds", "false_rows_per_hour")}
SHOWN |= {key: {"snippets": config[key]["snippets"]} for key in ("mashup", "study", "ablation")}


rule figure:
    """One figure, from its tables."""
    input:
        tables=lambda wildcards: [table(name) for name in tables_of(FIGURES[wildcards.name])],
        music=lambda wildcards: [table("songs"), CORPUS]
        * ("without_run" not in FIGURES[wildcards.name]),
    output:
        png=report(at("figures/{name}.png"), caption="../report/figure.rst", category="Figures"),
        pdf=at("figures/{name}.pdf"),
        caption=at("figures/{name}.txt"),
    log:
        at("logs/figure/{name}.log"),
    wildcard_constraints:
        name="|".join(FIGURES),
    conda:
        ENVIRONMENT
    params:
        figure=lambda wildcards: FIGURES[wildcards.name],
        look=verbatim(config["figures"]),
        shown=SHOWN,
        code=figure_code,
    script:
        "../../scripts/figures/figure.py"


rule report_page:
    """The report and its second page, as Markdown and as self-contained pages."""
    input:
        figures=expand(at("figures/{name}.png"), name=figures_of("paper")),
        tables=[table(name) for name in (*REPORTS["paper"].tables, "songs", "systems")],
        run=at("tables/run.json"),
    output:
        page=at("report.html"),
        text=at("report.md"),
        second_page=at("readings.html"),
        second_text=at("readings.md"),
    log:
        at("logs/report.log"),
    conda:
        ENVIRONMENT
    params:
        group="paper",
        figures=verbatim(figures_of("paper")),
        code=code("figures/report_page"),
    script:
        "../../scripts/figures/report_page.py"


use rule report_page as sweep_page with:
    input:
        figures=expand(at("figures/{name}.png"), name=figures_of("sweep")),
        tables=[table(name) for name in (*REPORTS["sweep"].tables, "songs")],
        run=at("tables/run.json"),
    output:
        page=at("sweep.html"),
        text=at("sweep.md"),
    log:
        at("logs/sweep_page.log"),
    params:
        group="sweep",
        figures=verbatim(figures_of("sweep")),
        code=code("figures/report_page"),


use rule report_page as testbed_page with:
    input:
        figures=expand(at("figures/{name}.png"), name=figures_of("testbed")),
        tables=[table(name) for name in (*REPORTS["testbed"].tables, "songs")],
        run=at("tables/run.json"),
    output:
        page=at("testbed.html"),
        text=at("testbed.md"),
    log:
        at("logs/testbed_page.log"),
    params:
        group="testbed",
        figures=verbatim(figures_of("testbed")),
        code=code("figures/report_page"),


rule figures:
    """Redraw from the tables that exist, or else from the published ones. Computes nothing."""
    log:
        at("logs/figures.log"),
    conda:
        ENVIRONMENT
    threads: 8
    params:
        figures=verbatim(FIGURES),
        look=verbatim(config["figures"]),
        run=verbatim(config["out"]),
    script:
        "../../scripts/figures/figures.py"


rule publish:
    """Copy the run's tables, figures and report to docs/results, unless any is out of date."""
    log:
        at("logs/publish.log"),
    conda:
        ENVIRONMENT
    params:
        run=verbatim(OUT),
    script:
        "../../scripts/figures/publish.py"
