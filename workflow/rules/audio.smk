# These rules make the songs, the mash-ups that are cut from them, and their attacked versions.


rule corpus:
    """Fetch, choose and decode the songs."""
    output:
        listing=CORPUS,
        audio=directory(output_path("work/corpus")),
    log:
        log_path("corpus"),
    priority: 3  # Images pile up on disk until the songs have given the dictionary.
    conda:
        ENVIRONMENT
    threads: 8
    params:
        options=verbatim({key: value for key, value in config["corpus"].items() if key != "absent"}),
        where=verbatim({key: config[key] for key in ("songs", "mirror", "cache")}),
        seed=config["seed"],
        user_songs=user_songs,
        real_music=music.arrival(Path(CORPUS)),
        code=code("audio/corpus"),
    script:
        "../../scripts/audio/corpus.py"


rule list_songs:
    """Choose the songs of the database, and those that the robustness experiment attacks."""
    input:
        corpus=CORPUS,
    output:
        songs=SONGS,
    log:
        log_path("list_songs"),
    priority: 3
    conda:
        ENVIRONMENT
    params:
        absent=config["corpus"]["absent"],
        sample=verbatim(PLAN.sample),
        code=code("audio/list_songs"),
    script:
        "../../scripts/audio/list_songs.py"


rule mashup:
    """Join snippets into the experiments' query, or into one of the smaller mash-ups."""
    input:
        corpus=lambda wildcards: ALBUM if wildcards.mashup == "medley" else CORPUS,
    output:
        audio=MASHUP_AUDIO,
        truth=MASHUP_TRUTH,
    log:
        log_path("mashup/{mashup}"),
    conda:
        ENVIRONMENT
    params:
        snippets=lambda wildcards: config[wildcards.mashup.replace("medley", "album")].get(
            "snippets"
        ),
        tuned_on=verbatim(PLAN.choices.songs),
        absent=lambda wildcards: config["corpus"]["absent"] if wildcards.mashup == "mashup" else 0,
        seconds=config["mashup"]["snippet_seconds"],
        seed=config["seed"],
        code=code("audio/mashup"),
    script:
        "../../scripts/audio/mashup.py"


rule attack:
    """Change one batch's pitch, tempo or speed, or add noise, EQ or MP3 coding."""
    input:
        unpack(attack_inputs),
    output:
        signals=unless_kept("signals", SIGNALS),
        excerpts=EXCERPTS,
    log:
        log_path("attack/{batch}"),
    priority: attack_priority
    conda:
        ENVIRONMENT
    params:
        batch=lambda wildcards: batch_of(wildcards)._replace(seconds=0)._asdict(),
        clip_seconds=lambda wildcards: (
            config["clip_seconds"] if batch_of(wildcards).kind == "clips" else 0
        ),
        sample_rate=config["method"]["sample_rate"],
        seed=config["seed"],
        code=lambda wildcards: attack_code("audio/attack", batch_of(wildcards).attacks),
    script:
        "../../scripts/audio/attack.py"


rule listen:
    """Write attacked audio to hear. `what` is mashup, study, or a song's id for its excerpt."""
    input:
        source=lambda wildcards: (
            MASHUP_AUDIO.format(mashup=wildcards.what)
            if wildcards.what in ("mashup", "study", "tuning", "ablation", "medley")
            else CORPUS
        ),
    output:
        audio=output_path("listen/{what}/{attack}.wav"),
    log:
        log_path("listen/{what}/{attack}"),
    conda:
        ENVIRONMENT
    params:
        seconds=config["clip_seconds"],
        seed=config["seed"],
        code=lambda wildcards: attack_code("audio/listen", [wildcards.attack]),
    script:
        "../../scripts/audio/listen.py"
