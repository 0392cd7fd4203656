rule corpus:
    """Fetch, choose and decode the songs."""
    output:
        listing=CORPUS,
        audio=directory(at("work/corpus")),
    log:
        at("logs/corpus.log"),
    benchmark:
        at("logs/corpus.tsv")
    conda:
        ENVIRONMENT
    threads: 8
    params:
        options=verbatim({k: v for k, v in config["corpus"].items() if k != "absent"}),
        where=verbatim({key: config[key] for key in ("songs", "mirror", "cache")}),
        seed=config["seed"],
        own_songs=own_songs,
        real_music=lambda wildcards: real_music(),
        code=code("audio/corpus"),
    script:
        "../../scripts/audio/corpus.py"


rule mashup:
    """Join snippets into the experiments' query, or into one of the smaller mash-ups."""
    input:
        corpus=lambda wildcards: ALBUM if wildcards.subject == "medley" else CORPUS,
    output:
        audio=at("work/{subject,mashup|study|tuning|ablation|medley}.flac"),
        truth=at("work/{subject,mashup|study|tuning|ablation|medley}.json"),
    log:
        at("logs/{subject}.log"),
    conda:
        ENVIRONMENT
    params:
        snippets=snippet_count,
        tuned_on=verbatim(PLAN.choices.songs),
        absent=lambda wildcards: config["corpus"]["absent"] * (wildcards.subject == "mashup"),
        seconds=config["mashup"]["snippet_seconds"],
        seed=config["seed"],
        code=code("audio/mashup"),
    script:
        "../../scripts/audio/mashup.py"


rule attack:
    """Attack one batch. Only the result at the analysis rate is written."""
    input:
        source=lambda wildcards: audio_source(wildcards.subject),
    output:
        signals=kept("signals", at("work/signals/{subject}-{shard}.npz")),
    log:
        at("logs/attack/{subject}-{shard}.log"),
    benchmark:
        at("logs/attack/{subject}-{shard}.tsv")
    conda:
        ENVIRONMENT
    params:
        attacks=batch_attacks,
        selection=batch_selection,
        sample_rate=config["method"]["sample_rate"],
        seed=config["seed"],
        code=lambda wildcards: attack_code("audio/attack", batch_attacks(wildcards)),
    script:
        "../../scripts/audio/attack.py"


# The dictionary and the databases need these, and everything else waits for them.
use rule attack as song_attack with:
    wildcard_constraints:
        subject="songs",
    priority: 2


ruleorder: song_attack > attack


rule listen:
    """Attacked audio to hear. `what` is mashup, study, or a song's id for its excerpt."""
    input:
        source=lambda wildcards: audio_source(wildcards.what),
    output:
        audio=at("listen/{what}/{attack}.wav"),
    log:
        at("logs/listen/{what}/{attack}.log"),
    conda:
        ENVIRONMENT
    params:
        seconds=config["clip_seconds"],
        seed=config["seed"],
        code=lambda wildcards: attack_code("audio/listen", [wildcards.attack]),
    script:
        "../../scripts/audio/listen.py"
