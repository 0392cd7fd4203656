# Section III-C2, Table I: do a mash-up's matches in the database name the right songs?
#
# The code is in src/timechroma/reproduction/discrimination/.


rule match_mashup:
    """Search the database of whole songs for the fingerprints of each attacked mash-up."""
    input:
        unpack(database_inputs),
    output:
        neighbours=NEIGHBOURS,
        database=DATABASE,
    log:
        log_path("match_mashup/{variant}/{mashup}"),
    priority: 6
    conda:
        ENVIRONMENT
    params:
        settings=lambda wildcards: variant_of(wildcards).settings,
        exact=config["exact_search"],
        code=code("discrimination/match_mashup"),
    script:
        "../../scripts/discrimination/match_mashup.py"


rule score_discrimination:
    """Count the matches that name a right song, and describe each variant's database."""
    input:
        truth=MASHUP_TRUTH.format(mashup="mashup"),
        neighbours=per_variant(NEIGHBOURS, PLAN.searching.values(), mashup="mashup"),
        databases=per_variant(DATABASE, PLAN.searching.values(), mashup="mashup"),
        dictionaries=[dictionary_of(variant) for variant in PLAN.searching.values()],
    output:
        **{name: table(name) for name in ("table1", "song_association", "points", "search_recall")},
    log:
        log_path("score_discrimination"),
    conda:
        ENVIRONMENT
    params:
        variants=described(PLAN.searching.values()),
        attacks=config["attacks"]["table1"],
        code=code("discrimination/score_discrimination"),
    script:
        "../../scripts/discrimination/score_discrimination.py"


rule table_1:
    """Lay Table I out as the paper does, and again without the ratio test."""
    input:
        rates=table("table1"),
    output:
        matches_markdown=output_path("tables/table1.md"),
        matches_latex=output_path("tables/table1.tex"),
        nearest_markdown=output_path("tables/table1_nearest.md"),
        nearest_latex=output_path("tables/table1_nearest.tex"),
    log:
        log_path("table_1"),
    conda:
        ENVIRONMENT
    params:
        code=code("discrimination/table_1"),
    script:
        "../../scripts/discrimination/table_1.py"
