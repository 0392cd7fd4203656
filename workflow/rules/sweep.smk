# A sweep reuses the rules of the method and the experiments, through their `point` wildcard.
SWEPT = [(BASE, "base"), *PLAN.roles.items()]


rule study_point:
    """One point's parameter study, its cost, and its snippets' robustness against whole songs."""
    input:
        signals=SIGNALS.format(batch="study-0"),
        truth=at("work/study.json"),
        dictionary=of_point("dictionary.npz"),
        base=of_point("dictionary.npz").format(point=BASE),
        mashup=at("work/mashup.json"),
        songs=per_batch(FINGERPRINTS, "songs", method=PLAN.searchable[0]),
        queries=per_batch(FINGERPRINTS, "mashup", method=PLAN.searchable[0]),
    output:
        table=of_point("tables/study.csv"),
        counts=of_point("tables/song_study.csv"),
        snippets=of_point("tables/song_snippets.csv"),
    log:
        at("logs/study_point/{point}.log"),
    priority: 4
    conda:
        ENVIRONMENT
    params:
        settings=settings_of(),
        base=PLAN.settings(BASE),
        method=PLAN.searchable[0],
        scoring=config["scoring"],
        code=code("sweep/study_point"),
    script:
        "../../scripts/sweep/study_point.py"


rule rank_points:
    """One tidy table of every point's measures, and their ranking."""
    input:
        **{
            name: expand(of_point(f"tables/{name}.csv"), point=[name for name, _ in SWEPT])
            for name in ("study", "points", "song_study", "song_snippets", *MASHUP_COUNTS)
        },
    output:
        sweep=table("sweep"),
        ranking=table("sweep_ranking"),
    log:
        at("logs/rank_points.log"),
    conda:
        ENVIRONMENT
    params:
        points=[
            (name, role, {key: PLAN.settings(name)[key] for key in PLAN.swept})
            for name, role in SWEPT
        ],
        code=code("sweep/rank_points"),
    script:
        "../../scripts/sweep/rank_points.py"
