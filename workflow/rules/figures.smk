rule figure:
    """One figure, from its tables."""
    input:
        tables=lambda wildcards: [table(name) for name in FIGURES[wildcards.name]["tables"]],
        run=at("tables/run.json"),
    output:
        png=report(at("figures/{name}.png"), caption="../report/figure.rst", category="Figures"),
        pdf=at("figures/{name}.pdf"),
    log:
        at("logs/figure/{name}.log"),
    wildcard_constraints:
        name="|".join(FIGURES),
    conda:
        ENVIRONMENT
    params:
        figure=lambda wildcards: FIGURES[wildcards.name],
        code=figure_code,
    script:
        "../../scripts/figures/figure.py"


rule report_page:
    """One self-contained page of claims, figures, corpus, settings and tools."""
    input:
        figures=expand(at("figures/{name}.png"), name=figures_of("paper")),
        tables=[table(name) for name in ("claims", "table1", "search_recall", "songs")],
        run=at("tables/run.json"),
    output:
        page=at("report.html"),
    log:
        at("logs/report.log"),
    conda:
        ENVIRONMENT
    params:
        figures=figures_of("paper"),
        code=code("figures/report_page"),
    script:
        "../../scripts/figures/report_page.py"


rule figures:
    """Redraw from the tables that exist, or else from the published ones. Computes nothing."""
    log:
        at("logs/figures.log"),
    conda:
        ENVIRONMENT
    threads: 8
    params:
        figures=FIGURES,
        run=verbatim(config["out"]),
    script:
        "../../scripts/figures/figures.py"


rule publish:
    """Copy the run's tables and PNG figures, as they are, to docs/results or a folder in it."""
    log:
        at("logs/publish.log"),
    conda:
        ENVIRONMENT
    params:
        run=verbatim(config["out"]),
    script:
        "../../scripts/figures/publish.py"
