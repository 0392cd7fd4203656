rule figure:
    """One figure, from its tables."""
    input:
        tables=lambda wildcards: [table(name) for name in FIGURES[wildcards.name]["tables"]],
        run=lambda wildcards: [at("tables/run.json")]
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
        code=figure_code,
    script:
        "../../scripts/figures/figure.py"


rule report_page:
    """The report, as Markdown and as one self-contained page."""
    input:
        figures=expand(at("figures/{name}.png"), name=figures_of("paper")),
        tables=[table(name) for name in (*REPORTS["paper"][1], "songs")],
        run=at("tables/run.json"),
    output:
        page=at("report.html"),
        text=at("report.md"),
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
        tables=[table(name) for name in (*REPORTS["sweep"][1], "songs")],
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
    """Copy the run's tables, figures and report, as they are, to docs/results or a folder in it."""
    log:
        at("logs/publish.log"),
    conda:
        ENVIRONMENT
    params:
        run=verbatim(config["out"]),
    script:
        "../../scripts/figures/publish.py"
