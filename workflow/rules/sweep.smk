# A sweep reuses the rules of the method and the experiments, through their `point` wildcard.


rule study_point:
    """The parameter study's two measures on one point's image, and the point's cost."""
    input:
        signals=SIGNALS.format(batch="study-0"),
        truth=at("work/study.json"),
        dictionary=of_point("dictionary.npz"),
    output:
        table=of_point("tables/study.csv"),
        counts=of_point("tables/song_study.csv"),
    log:
        at("logs/study_point/{point}.log"),
    conda:
        ENVIRONMENT
    params:
        settings=settings_of(FingerprintSettings),
        scoring=config["scoring"],
        code=code("sweep/study_point"),
    script:
        "../../scripts/sweep/study_point.py"


rule rank_points:
    """One tidy table of every point's measures, and their ranking."""
    input:
        **{
            name: expand(of_point(f"tables/{name}.csv"), point=[BASE, *PLAN.points])
            for name in ("study", "points", "song_study", *SONG_COUNTS)
        },
    output:
        sweep=table("sweep"),
        ranking=table("sweep_ranking"),
    log:
        at("logs/rank_points.log"),
    conda:
        ENVIRONMENT
    params:
        points={
            point: {key: PLAN.settings(point)[key] for key in PLAN.swept} for point in PLAN.points
        },
        code=code("sweep/rank_points"),
    script:
        "../../scripts/sweep/rank_points.py"
