MASHUP_TABLES = ("table1", "identification_by_ratio", "intervals", "points", "search_recall")
MASHUP_COUNTS = ("song_association", "song_identification")
SONG_COUNTS = ("song_robustness", *MASHUP_COUNTS)
# The table of identification is the testbed's, because other systems take part in it.
OWN_TABLES = ("robustness", *MASHUP_TABLES, *SONG_COUNTS)
ALBUM_COUNTS = {f"{name}_album": name for name in SONG_COUNTS if PLAN.has_album}
LABELS = {name: method.label for name, method in PLAN.methods.items()}
PROPOSED_IF_RUN = [name for name in PLAN.methods if name == "proposed"]


rule match_clips:
    """Robustness: attack one shard of the songs, and match each version with its whole original."""
    input:
        corpus=CORPUS,
        dictionary=of_point("dictionary.npz"),
    output:
        counts=of_point("matches/clips-{shard}.json"),
    log:
        at("logs/match_clips/{point}/clips-{shard}.log"),
    benchmark:
        at("logs/match_clips/{point}/clips-{shard}.tsv")
    conda:
        ENVIRONMENT
    params:
        settings=settings_of(FingerprintSettings),
        angle_ratio=lambda wildcards: PLAN.settings(wildcards.point)["angle_ratio"],
        choices={name: PLAN.choices.fingerprinting(name, "robustness") for name in PLAN.on_clips},
        sample=verbatim(PLAN.sample),
        attacks=PLAN.clip_attacks,
        seconds=config["clip_seconds"],
        shards=config["shards"],
        finished_only=config["finished_only"],
        scoring=config["scoring"],
        seed=config["seed"],
        code=protocol_code,
    script:
        "../../scripts/experiments/match_clips.py"


rule score_clips:
    """The rates of figures 4 to 7."""
    input:
        counts=expand(
            rules.match_clips.output.counts, shard=range(config["shards"]), allow_missing=True
        ),
    output:
        robustness=of_point("tables/robustness.csv"),
        song_robustness=of_point("tables/song_robustness.csv"),
    log:
        at("logs/score_clips/{point}.log"),
    conda:
        ENVIRONMENT
    params:
        labels=verbatim({name: LABELS[name] for name in PLAN.on_clips}),
        attacks=PLAN.clip_attacks,
        code=code("experiments/score_clips"),
    script:
        "../../scripts/experiments/score_clips.py"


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
    priority: 2
    conda:
        ENVIRONMENT
    params:
        settings=lambda wildcards: PLAN.method_settings(wildcards.method, wildcards.point),
        exact=config["exact_search"],
        code=code("experiments/match_mashup"),
    script:
        "../../scripts/experiments/match_mashup.py"


rule score_point:
    """Identify songs, and score that and Table I against the truth."""
    input:
        truth=at("work/mashup.json"),
        dictionary=of_point("dictionary.npz"),
        neighbours=expand(
            rules.match_mashup.output.neighbours, method=PLAN.searchable, allow_missing=True
        ),
        databases=expand(
            rules.match_mashup.output.database, method=PLAN.searchable, allow_missing=True
        ),
    output:
        **{name: of_point(f"tables/{name}.csv") for name in MASHUP_TABLES + MASHUP_COUNTS},
        identification=of_point("tables/identification.csv"),
    log:
        at("logs/score/{point}.log"),
    conda:
        ENVIRONMENT
    params:
        labels=verbatim(LABELS),
        searchable=lambda wildcards: {
            name: PLAN.method_settings(name, wildcards.point) for name in PLAN.searchable
        },
        attacks={**config["attacks"], "identification": PLAN.mashup_attacks},
        code=code("experiments/score_point"),
    script:
        "../../scripts/experiments/score_point.py"


rule tables:
    """The run's own tables: the base point's scores, and Table I as the paper lays it out."""
    input:
        **{name: of_point(f"tables/{name}.csv").format(point=BASE) for name in OWN_TABLES},
        **{
            name: of_point(f"album/{own}.csv").format(point=BASE)
            for name, own in ALBUM_COUNTS.items()
        },
    output:
        **{name: table(name) for name in (*OWN_TABLES, *ALBUM_COUNTS)},
        matches_markdown=at("tables/table1.md"),
        matches_latex=at("tables/table1.tex"),
        nearest_markdown=at("tables/table1_nearest.md"),
        nearest_latex=at("tables/table1_nearest.tex"),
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
        counts=table("song_study_{plane,stft|image}"),
    log:
        at("logs/study_{plane}.log"),
    benchmark:
        at("logs/study_{plane}.tsv")
    conda:
        ENVIRONMENT
    params:
        settings=settings_of(FingerprintSettings),
        grid={key: values for key, values in config["study"].items() if key != "dictionaries"},
        scoring=config["scoring"],
        code=code("experiments/study"),
    script:
        "../../scripts/experiments/study.py"


rule illustrate:
    """The filters, the patterns, and one clip before and after an attack."""
    input:
        corpus=CORPUS,
        dictionary=of_point("dictionary.npz").format(point=BASE),
    output:
        filters=table("filters"),
        patterns=table("patterns"),
        clusters=table("clusters"),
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


rule vary_dictionary:
    """Learn the dictionary again, from other songs and with other seeds."""
    input:
        dictionary=of_point("dictionary.npz").format(point=BASE),
        patches=of_point("patches.npz").format(point=BASE),
    output:
        table=table("dictionary_stability"),
    log:
        at("logs/vary_dictionary.log"),
    benchmark:
        at("logs/vary_dictionary.tsv")
    conda:
        ENVIRONMENT
    params:
        code=code("experiments/vary_dictionary"),
        seed=config["seed"],
        settings=settings_of(FingerprintSettings),
        subsets=config["study"]["dictionaries"],
    script:
        "../../scripts/experiments/vary_dictionary.py"


rule count_stable:
    """The share of stable candidates under each reading."""
    input:
        signals=SIGNALS.format(batch="ablation-0"),
        truth=at("work/ablation.json"),
        dictionary=of_point("dictionary.npz").format(point=BASE),
    output:
        table=table("stable"),
        counts=table("song_stable"),
    log:
        at("logs/count_stable.log"),
    benchmark:
        at("logs/count_stable.tsv")
    conda:
        ENVIRONMENT
    params:
        code=code("experiments/count_stable"),
        readings=PLAN.dictionary_readings,
        settings=settings_of(),
        seed=config["seed"],
    script:
        "../../scripts/experiments/count_stable.py"


rule ablate:
    """What each of the method's ideas is worth, and each of our open readings."""
    input:
        signals=SIGNALS.format(batch="ablation-0"),
        truth=at("work/ablation.json"),
        corpus=CORPUS,
    output:
        counts=at("work/song_ablation.csv"),
    log:
        at("logs/ablate.log"),
    benchmark:
        at("logs/ablate.tsv")
    conda:
        ENVIRONMENT
    params:
        code=code("experiments/ablate"),
        settings=settings_of(),
        scoring=config["scoring"],
        attacks=config["ablation"]["attacks"],
        seed=config["seed"],
    script:
        "../../scripts/experiments/ablate.py"


rule score_ablation:
    """Add the open numbers of song identification, and make the ablation's table."""
    input:
        counts=rules.ablate.output.counts,
        mashup=at("work/mashup.json"),
        neighbours=expand(rules.match_mashup.output.neighbours, point=BASE, method=PROPOSED_IF_RUN),
        database=expand(rules.match_mashup.output.database, point=BASE, method=PROPOSED_IF_RUN),
    output:
        table=table("ablation"),
        counts=table("song_ablation"),
    log:
        at("logs/score_ablation.log"),
    conda:
        ENVIRONMENT
    params:
        code=code("experiments/score_ablation"),
        settings=settings_of(),
        attacks=PLAN.mashup_attacks,
    script:
        "../../scripts/experiments/score_ablation.py"


rule walk:
    """Follow one small query through the paper's method."""
    input:
        corpus=CORPUS,
        dictionary=of_point("dictionary.npz").format(point=BASE),
    output:
        image=table("walk_method_image"),
        steps=table("walk_method_steps"),
    log:
        at("logs/walk.log"),
    benchmark:
        at("logs/walk.tsv")
    conda:
        ENVIRONMENT
    params:
        code=code("experiments/walk"),
        settings=settings_of(),
        attack=config["attacks"]["example"],
        seed=config["seed"],
    script:
        "../../scripts/experiments/walk.py"


rule claims:
    """Hold the paper's claims against the counts, of all songs and of each kind of music."""
    input:
        **{name: table(name) for name in ("songs", "points", "dictionary_stability", *SONG_COUNTS)},
        **{name: table(name) for name in ("song_study_stft", "song_study_image", "song_stable")},
        **{name: table(name) for name in ALBUM_COUNTS},
    output:
        claims=table("claims"),
        readings=table("readings"),
        summary=table("summary"),
        paired=table("paired"),
        music=table("music"),
        music_verdicts=table("music_verdicts"),
    log:
        at("logs/claims.log"),
    conda:
        ENVIRONMENT
    params:
        rules=config["verdicts"],
        intervals=config["attacks"]["intervals"],
        album=verbatim(config["album"]["label"]),
        code=code("experiments/claims"),
    script:
        "../../scripts/experiments/claims.py"


rule list_songs:
    """The songs, and the part that each plays."""
    input:
        corpus=CORPUS,
    output:
        songs=table("songs"),
    log:
        at("logs/list_songs.log"),
    conda:
        ENVIRONMENT
    params:
        absent=config["corpus"]["absent"],
        sample=verbatim(PLAN.sample),
        code=code("experiments/list_songs"),
    script:
        "../../scripts/experiments/list_songs.py"


rule describe_run:
    """Record the command, the commit, the settings and the tools."""
    input:
        corpus=CORPUS,
        songs=table("songs"),
    output:
        run=at("tables/run.json"),
        invocation=at("work/invocation.json"),
    log:
        at("logs/describe_run.log"),
    conda:
        ENVIRONMENT
    params:
        config=verbatim(config),
        invocation=verbatim(invocation(workflow.config_settings)),
        choices=PLAN.choices.described(),
        thresholds={
            name: PLAN.method_settings(name, BASE)["neighbour_radians"] for name in PLAN.searchable
        },
        code=code("experiments/describe_run"),
    script:
        "../../scripts/experiments/describe_run.py"
