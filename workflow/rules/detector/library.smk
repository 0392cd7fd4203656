# These rules build a large library, and search many recordings in it.


rule library_shard:
    """Fingerprint one share of the user's songs."""
    output:
        library=temp(directory(output_path("work/library/{shard}"))),
    log:
        log_path("library_shard/{shard}"),
    conda:
        ENVIRONMENT
    params:
        songs=verbatim(config["songs"]),
        user_songs=PLAN.files.songs,
        shards=config["shards"],
    script:
        "../../../scripts/detector/library/library_shard.py"


rule merge_library:
    """Bring the library up to date with the shards."""
    input:
        shards=expand(rules.library_shard.output.library, shard=range(config["shards"])),
    output:
        # The folder is no output, because Snakemake would clear it with any songs that were added by hand.
        merged=touch(output_path("library/merged")),
    log:
        log_path("merge_library"),
    conda:
        ENVIRONMENT
    threads: 8
    params:
        songs=verbatim(config["songs"]),
    script:
        "../../../scripts/detector/library/merge_library.py"


rule scan_shard:
    """Search one share of the user's recordings."""
    input:
        merged=[] if config["library"] else rules.merge_library.output.merged,
    output:
        answers=output_path("work/scan/{shard}.json"),
    log:
        log_path("scan_shard/{shard}"),
    conda:
        ENVIRONMENT
    params:
        recordings=recordings_of_shard,
        library=verbatim(
            {"path": config["library"] or output_path("library"), "state": PLAN.files.library}
        ),
        effort=config["effort"],
        code=code("detector/library/scan_shard", PACKAGE / "orchestration/scan.py"),
    script:
        "../../../scripts/detector/library/scan_shard.py"


rule scan_table:
    """Join the shards' rows, and list the recordings that could not be read."""
    input:
        answers=expand(rules.scan_shard.output.answers, shard=range(config["shards"])),
    output:
        found=table("scan"),
        failed=table("scan_failed"),
    log:
        log_path("scan_table"),
    conda:
        ENVIRONMENT
    script:
        "../../../scripts/detector/library/scan_table.py"
