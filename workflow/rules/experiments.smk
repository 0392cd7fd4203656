SCORES = ("robustness", "table1", "identification", "intervals", "points", "search_recall")


rule match_clips:
    """Robustness: match each attacked excerpt with its original."""
    input:
        clips=FINGERPRINTS,
    output:
        counts=of_point("matches/{method}/{batch}.csv"),
    log:
        at("logs/match_clips/{point}/{method}/{batch}.log"),
    benchmark:
        at("logs/match_clips/{point}/{method}/{batch}.tsv")
    priority: 4
    conda:
        ENVIRONMENT
    params:
        settings=settings_of(),
        scoring=config["scoring"],
        code=method_code("experiments/match_clips"),
    script:
        "../../scripts/experiments/match_clips.py"


rule match_mashup:
    """Search the database of whole songs for each attacked mash-up's fingerprints."""
    input:
        songs=per_batch(FINGERPRINTS, "songs"),
        queries=per_batch(FINGERPRINTS, "mashup"),
    output:
        neighbours=of_point("matches/{method}/mashup.npz"),
        database=of_point("matches/{method}/database.json"),
    log:
        at("logs/match_mashup/{point}/{method}.log"),
    benchmark:
        at("logs/match_mashup/{point}/{method}.tsv")
    conda:
        ENVIRONMENT
    params:
        settings=settings_of(),
        exact=config["exact_search"],
        code=code("experiments/match_mashup"),
    script:
        "../../scripts/experiments/match_mashup.py"


rule score_point:
    """Identify songs, and score all three experiments against the truth."""
    input:
        truth=at("work/mashup.json"),
        dictionary=of_point("dictionary.npz"),
        clips=per_batch(rules.match_clips.output.counts, "clips", method=PLAN.methods),
        neighbours=expand(
            rules.match_mashup.output.neighbours, method=PLAN.searchable, allow_missing=True
        ),
        databases=expand(
            rules.match_mashup.output.database, method=PLAN.searchable, allow_missing=True
        ),
    output:
        **{name: of_point(f"tables/{name}.csv") for name in SCORES},
    log:
        at("logs/score/{point}.log"),
    conda:
        ENVIRONMENT
    params:
        settings=settings_of(),
        labels={name: method.label for name, method in PLAN.methods.items()},
        searchable={name: PLAN.methods[name].neighbour_radians for name in PLAN.searchable},
        attacks={**config["attacks"], "identification": PLAN.identification_attacks},
        code=code("experiments/score_point"),
    script:
        "../../scripts/experiments/score_point.py"


rule tables:
    """The run's own tables: the base point's scores, with the detector beside them."""
    input:
        **{name: of_point(f"tables/{name}.csv").format(point=BASE) for name in SCORES},
        detector=per_batch(at("work/detector/identification/{batch}.csv"), "mashup"),
    output:
        **{name: table(name) for name in SCORES},
        markdown=at("tables/table1.md"),
        latex=at("tables/table1.tex"),
    log:
        at("logs/tables.log"),
    conda:
        ENVIRONMENT
    params:
        code=code("experiments/tables"),
    script:
        "../../scripts/experiments/tables.py"


rule study:
    """The paper's parameter study: l and l_o on the spectrogram, or m, n and f0 on the image."""
    input:
        signals=SIGNALS.format(batch="study-0"),
        truth=at("work/study.json"),
    output:
        table=table("study_{plane,stft|image}"),
    log:
        at("logs/study_{plane}.log"),
    benchmark:
        at("logs/study_{plane}.tsv")
    conda:
        ENVIRONMENT
    params:
        settings=settings_of(FingerprintSettings),
        grid=config["study"],
        scoring=config["scoring"],
        code=code("experiments/study"),
    script:
        "../../scripts/experiments/study.py"


rule illustrate:
    """The filters, the patterns, their stability, and one clip before and after an attack."""
    input:
        corpus=CORPUS,
        dictionary=of_point("dictionary.npz").format(point=BASE),
        patches=of_point("patches.npz").format(point=BASE),
    output:
        filters=table("filters"),
        patterns=table("patterns"),
        stability=table("dictionary_stability"),
        images=table("example_images"),
        points=table("example_points"),
    log:
        at("logs/illustrate.log"),
    benchmark:
        at("logs/illustrate.tsv")
    conda:
        ENVIRONMENT
    params:
        settings=settings_of(),
        attack=config["attacks"]["example"],
        scoring=config["scoring"],
        seed=config["seed"],
        code=attack_code("experiments/illustrate", [config["attacks"]["example"]]),
    script:
        "../../scripts/experiments/illustrate.py"


rule claims:
    """Hold the paper's claims against the tables."""
    input:
        **{
            name: table(name)
            for name in (*SCORES, "study_stft", "study_image", "dictionary_stability")
        },
    output:
        claims=table("claims"),
    log:
        at("logs/claims.log"),
    conda:
        ENVIRONMENT
    params:
        code=code("experiments/claims"),
    script:
        "../../scripts/experiments/claims.py"


rule describe_run:
    """Record the songs, the settings and the tools."""
    input:
        corpus=CORPUS,
    output:
        run=at("tables/run.json"),
        songs=table("songs"),
    log:
        at("logs/describe_run.log"),
    conda:
        ENVIRONMENT
    params:
        config={k: v for k, v in config.items() if k not in ("out", "songs", "mirror", "cache")},
        code=code("experiments/describe_run"),
    script:
        "../../scripts/experiments/describe_run.py"
