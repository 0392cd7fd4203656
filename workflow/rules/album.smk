# The album goes through the experiments' rules too, but never into their tables.
#
# The dictionary is not learned from it. Its mash-up is called the medley.

RIVALS = [
    PLAN.searching[name]
    for name in PLAN.searching
    if name in ("proposed", "audiosift", "audiosift_plain")
]
RIVALS = RIVALS or list(PLAN.searching.values())


use rule corpus as album with:
    output:
        listing=ALBUM,
        audio=directory(output_path("work/album")),
    log:
        log_path("album"),
    priority: 0
    threads: 1
    params:
        options=verbatim(
            config["corpus"]
            | {"packages": config["album"]["packages"], "fewest": 2, "fall_back": False}
        ),


use rule list_songs as list_album with:
    input:
        corpus=ALBUM,
    output:
        songs=ALBUM_SONGS,
    log:
        log_path("list_album"),
    params:
        absent=0,


rule score_album:
    """Count robustness, Table I and song identification on the album."""
    input:
        counts=match_counts("album_clips"),
        truth=MASHUP_TRUTH.format(mashup="medley"),
        neighbours=per_variant(NEIGHBOURS, RIVALS, mashup="medley"),
        databases=per_variant(DATABASE, RIVALS, mashup="medley"),
    output:
        robustness=table("song_robustness_album"),
        association=table("song_association_album"),
        identification=table("song_identification_album"),
    log:
        log_path("score_album"),
    conda:
        ENVIRONMENT
    params:
        labels=verbatim({name: variant.label for name, variant in PLAN.attacked.items()}),
        clip_attacks=PLAN.clip_attacks,
        variants=described(RIVALS),
        table1=config["attacks"]["table1"],
        mashup_attacks=PLAN.mashup_attacks,
        code=code("album/score_album"),
    script:
        "../../scripts/album/score_album.py"
