# These rules turn audio into fingerprints (sections III-A and III-B).
#
# Later stages have the higher priority, so that temporary files never pile up on disk.


rule image:
    """Compute the time-chroma images of one batch."""
    input:
        signals=SIGNALS,
    output:
        images=unless_kept("images", IMAGES),
    log:
        log_path("image/{image}/{batch}"),
    priority: lambda wildcards: 3 if batch_of(wildcards).kind == "songs" else 1
    conda:
        ENVIRONMENT
    params:
        settings=lambda wildcards: PLAN.images[wildcards.image],
        code=code("method/image"),
    script:
        "../../scripts/method/image.py"


rule dictionary:
    """Learn one variant's patterns from the database's songs."""
    input:
        images=lambda wildcards: per_batch(
            IMAGES, "songs", image=PLAN.image_of(variant_of(wildcards))
        ),
        songs=SONGS,
        held_to=lambda wildcards: expand(DICTIONARY, variant=variant_of(wildcards).held_to or []),
    output:
        dictionary=DICTIONARY,
        patches=output_path("work/patches/{variant}.npz"),
    log:
        log_path("dictionary/{variant}"),
    priority: 4
    conda:
        ENVIRONMENT
    params:
        settings=lambda wildcards: variant_of(wildcards).stage_settings(FingerprintSettings),
        seed=lambda wildcards: variant_of(wildcards).seed,
        sets_density=lambda wildcards: any(
            variant.held_to == wildcards.variant for variant in PLAN.variants.values()
        ),
        code=code("method/dictionary"),
    script:
        "../../scripts/method/dictionary.py"


rule fingerprint:
    """Extract one variant's fingerprints from one batch."""
    input:
        unpack(fingerprint_inputs),
        excerpts=EXCERPTS,
        songs=lambda wildcards: songs_table(batch_of(wildcards).source),
    output:
        fingerprints=unless_kept("fingerprints", FINGERPRINTS),
    log:
        log_path("fingerprint/{variant}/{batch}"),
    priority: 5
    conda:
        ENVIRONMENT
    params:
        method=lambda wildcards: variant_of(wildcards).method,
        settings=lambda wildcards: variant_of(wildcards).stage_settings(FingerprintSettings),
        choices=lambda wildcards: variant_of(wildcards).choices,
        roles=fingerprinted_roles,
        attacked_role=lambda wildcards: variant_of(wildcards).attacked_role,
        code=method_code("method/fingerprint"),
    script:
        "../../scripts/method/fingerprint.py"


if "fingerprints" in config["keep"] and "images" not in config["keep"]:

    # The attacked clips' fingerprints take as much room as their images, and so go with them.
    use rule fingerprint as fingerprint_clips with:
        output:
            fingerprints=temp(FINGERPRINTS),
        wildcard_constraints:
            batch=r"\w*clips-\d+",

    ruleorder: fingerprint_clips > fingerprint
