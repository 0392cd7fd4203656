# The album goes through the rules of the experiments too, but never into their tables.
# The dictionary is not learned from it, and its songs join the database only for its own mash-up.
ALBUM_SEARCHED = [name for name in PLAN.searchable if name in ("proposed", "audiosift")]
ALBUM_SEARCHED = ALBUM_SEARCHED or PLAN.searchable


use rule corpus as album with:
    output:
        listing=ALBUM,
        audio=directory(at("work/album")),
    log:
        at("logs/album.log"),
    benchmark:
        at("logs/album.tsv")
    threads: 1
    params:
        options=verbatim(
            config["corpus"]
            | {"packages": config["album"]["packages"], "fewest": 2, "fall_back": False}
        ),


use rule match_clips as match_album with:
    input:
        corpus=ALBUM,
        dictionary=of_point("dictionary.npz"),
    output:
        counts=of_point("matches/album-{shard}.json"),
    log:
        at("logs/match_album/{point}/{shard}.log"),
    benchmark:
        at("logs/match_album/{point}/{shard}.tsv")
    params:
        shards=1,


use rule score_clips as score_album with:
    input:
        counts=[of_point("matches/album-0.json")],
    output:
        robustness=of_point("album/robustness.csv"),
        song_robustness=of_point("album/song_robustness.csv"),
    log:
        at("logs/score_album/{point}.log"),


use rule match_mashup as match_medley with:
    input:
        songs=per_batch(FINGERPRINTS, "songs") + [FINGERPRINTS.replace("{batch}", "album-0")],
        queries=[FINGERPRINTS.replace("{batch}", "medley-0")],
    output:
        neighbours=of_point("album/{method}/mashup.npz"),
        database=of_point("album/{method}/database.json"),
    log:
        at("logs/match_medley/{point}/{method}.log"),
    benchmark:
        at("logs/match_medley/{point}/{method}.tsv")


use rule score_point as score_medley with:
    input:
        truth=at("work/medley.json"),
        dictionary=of_point("dictionary.npz"),
        neighbours=expand(
            rules.match_medley.output.neighbours, method=ALBUM_SEARCHED, allow_missing=True
        ),
        databases=expand(
            rules.match_medley.output.database, method=ALBUM_SEARCHED, allow_missing=True
        ),
    output:
        **{name: of_point(f"album/{name}.csv") for name in MASHUP_COUNTS},
    log:
        at("logs/score_medley/{point}.log"),
