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


rule scan_shard:
    """Search one share of the folder `recordings`."""
    input:
        merged=[] if config["library"] else rules.merge_library.output.merged,
    output:
        answers=at("work/scan/{shard}.json"),
    log:
        at("logs/scan_shard/{shard}.log"),
    benchmark:
        at("logs/scan_shard/{shard}.tsv")
    conda:
        ENVIRONMENT
    params:
        recordings=recordings_of_shard,
        library=verbatim({"path": config["library"] or at("library"), "state": LIBRARY_STATE}),
        effort=config["effort"],
        code=code("library/scan_shard", PACKAGE / "orchestration/scan.py"),
    script:
        "../../scripts/library/scan_shard.py"


rule scan_table:
    """Every shard's rows in one table, and the recordings that could not be read in another."""
    input:
        answers=expand(rules.scan_shard.output.answers, shard=range(config["shards"])),
    output:
        found=table("scan"),
        failed=table("scan_failed"),
    log:
        at("logs/scan_table.log"),
    conda:
        ENVIRONMENT
    script:
        "../../scripts/library/scan_table.py"
