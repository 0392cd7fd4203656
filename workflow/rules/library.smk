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
        songs=verbatim(config["songs"]),
        own_songs=OWN_SONGS,
        shards=config["shards"],
    script:
        "../../scripts/library/library_shard.py"


rule merge_library:
    """Bring the library up to date with the shards, as `timechroma add --prune` would."""
    input:
        shards=expand(rules.library_shard.output.library, shard=range(config["shards"])),
    output:
        # Not the folder: Snakemake would clear it, with any songs that were added by hand.
        merged=touch(at("library/merged")),
    log:
        at("logs/merge_library.log"),
    conda:
        ENVIRONMENT
    threads: 8
    params:
        songs=verbatim(config["songs"]),
    script:
        "../../scripts/library/merge_library.py"
