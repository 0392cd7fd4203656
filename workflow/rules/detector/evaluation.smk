# These rules evaluate the detector, by tabulating its answers to the testbed's sets.

IN_THE_LAB = ["detector", *(variant.name for variant in PROPOSED_IF_RUN)]


rule score_lab:
    """Score the detector and the paper's method on the lab's clips."""
    input:
        **scoring_inputs("lab", IN_THE_LAB),
    output:
        **{
            name: table(f"detector_{name}")
            for name in ("targets", "cases", "false", "map", "length")
        },
    log:
        log_path("score_lab"),
    conda:
        ENVIRONMENT
    params:
        test_set="lab",
        systems=verbatim(system_files("lab", IN_THE_LAB)),
        absent=config["corpus"]["absent"],
        code=code("detector/score_detector"),
    script:
        "../../../scripts/detector/score_detector.py"


use rule score_lab as score_field with:
    input:
        **scoring_inputs("field", ["detector"]),
    output:
        **{
            name: table(f"detector_field_{name}")
            for name in ("parts", "stretches", "alarms", "false")
        },
        found=table("detector_field"),
    log:
        log_path("score_field"),
    params:
        test_set="field",
        systems=verbatim(system_files("field", ["detector"])),


use rule score_lab as score_performances with:
    input:
        **scoring_inputs("performances", ["detector"]),
    output:
        table=table("detector_performances"),
    log:
        log_path("score_performances"),
    params:
        test_set="performances",
        systems=verbatim(system_files("performances", ["detector"])),


use rule score_lab as score_versions with:
    input:
        **scoring_inputs("versions", ["detector"]),
    output:
        table=table("detector_versions"),
    log:
        log_path("score_versions"),
    params:
        test_set="versions",
        systems=verbatim(system_files("versions", ["detector"])),


rule score_recordings:
    """Count the user's real recordings that the detector names."""
    input:
        answers=answer_files("recordings", ["detector"]),
        index=output_path("work/testbed/recordings/detector/index"),
    output:
        table=table("detector_recordings"),
    log:
        log_path("score_recordings"),
    conda:
        ENVIRONMENT
    params:
        systems=verbatim(system_files("recordings", ["detector"])),
        folders=lambda wildcards: [
            exported("recordings", part) for part in ("references", "queries")
        ],
        code=code("detector/score_recordings"),
    script:
        "../../../scripts/detector/score_recordings.py"


rule walk_detector:
    """Follow one small query through the detector."""
    input:
        corpus=CORPUS,
    output:
        image=table("walk_detector_image"),
        steps=table("walk_detector_steps"),
    log:
        log_path("walk_detector"),
    conda:
        ENVIRONMENT
    params:
        sample_rate=config["method"]["sample_rate"],
        attack=config["attacks"]["example"],
        seed=config["seed"],
        code=code("detector/walk_detector"),
    script:
        "../../../scripts/detector/walk_detector.py"
