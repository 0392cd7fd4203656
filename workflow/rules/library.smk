rule library_shard:
    """Fingerprint one share of the folder `songs`."""
    output:
        library=temp(directory(at("work/library/{shard}"))),
    log:
        at("logs/library_shard/{shard}.log"),
    benchmark:
        at("logs/library_shard/{shard}.tsv")
    conda:
        ENVIRONMENT
    params:
        songs=config["songs"],
        own_songs=OWN_SONGS,
        shards=config["shards"],
    script:
        "../../scripts/library/library_shard.py"


rule merge_library:
    """Join the shards into the library that `timechroma add` would have made."""
    input:
        shards=expand(rules.library_shard.output.library, shard=range(config["shards"])),
    output:
        library=directory(at("library")),
    log:
        at("logs/merge_library.log"),
    conda:
        ENVIRONMENT
    threads: 8
    script:
        "../../scripts/library/merge_library.py"
