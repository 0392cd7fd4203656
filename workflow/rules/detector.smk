# The detector's own evaluation: tables of its answers to four test sets.
DETECTOR_TABLES = ("targets", "cases", "false", "map", "length")
IN_THE_LAB = ["detector", *PROPOSED_IF_RUN]


# The needs of these searches are known, so a cluster's profile can state them.
use rule search_system as detect_mashup with:
    wildcard_constraints:
        test_set="mashup",
        system="detector",


use rule search_system as detect_trials with:
    wildcard_constraints:
        test_set="lab",
        system="detector",


use rule search_system as identify_trials with:
    wildcard_constraints:
        test_set="lab",
        system="proposed",


use rule search_system as detect_field with:
    wildcard_constraints:
        test_set="field",
        system="detector",


ruleorder: detect_mashup > detect_trials > identify_trials > detect_field > search_system


rule score_trials:
    """The lab's tables, of the detector and the paper's method."""
    input:
        **to_score("lab", IN_THE_LAB),
    output:
        **{name: table(f"detector_{name}") for name in DETECTOR_TABLES},
    log:
        at("logs/score_trials.log"),
    conda:
        ENVIRONMENT
    params:
        systems=verbatim(entries("lab", IN_THE_LAB)),
        absent=config["corpus"]["absent"],
        code=code("detector/score_trials"),
    script:
        "../../scripts/detector/score_trials.py"


rule score_field:
    """The field's tables."""
    input:
        **to_score("field", ["detector"]),
    output:
        found=table("detector_field"),
        parts=table("detector_field_parts"),
        stretches=table("detector_field_stretches"),
        alarms=table("detector_field_alarms"),
        false=table("detector_field_false"),
    log:
        at("logs/score_field.log"),
    conda:
        ENVIRONMENT
    params:
        systems=verbatim(entries("field", ["detector"])),
        code=code("detector/score_field"),
    script:
        "../../scripts/detector/score_field.py"


rule detect_performances:
    """Whether another performance of a piece gets a row."""
    input:
        **to_score("performances", ["detector"]),
    output:
        table=table("detector_performances"),
    log:
        at("logs/detect_performances.log"),
    conda:
        ENVIRONMENT
    params:
        systems=verbatim(entries("performances", ["detector"])),
        code=code("detector/detect_performances"),
    script:
        "../../scripts/detector/detect_performances.py"


rule score_versions:
    """Whether the version that aired is the one that is named."""
    input:
        **to_score("versions", ["detector"]),
    output:
        table=table("detector_versions"),
    log:
        at("logs/score_versions.log"),
    conda:
        ENVIRONMENT
    params:
        systems=verbatim(entries("versions", ["detector"])),
        code=code("detector/score_versions"),
    script:
        "../../scripts/detector/score_versions.py"


rule detect_recordings:
    """How many of the user's real recordings are named."""
    input:
        answers=answer_files("recordings", ["detector"]),
        index=at("work/testbed/recordings/detector/index"),
    output:
        table=table("detector_recordings"),
    log:
        at("logs/detect_recordings.log"),
    conda:
        ENVIRONMENT
    params:
        systems=verbatim(entries("recordings", ["detector"])),
        folders=lambda wildcards: [exported("recordings", own) for own in ("references", "queries")],
        code=code("detector/detect_recordings"),
    script:
        "../../scripts/detector/detect_recordings.py"


rule walk_detector:
    """Follow the query of the rule walk through the detector."""
    input:
        corpus=CORPUS,
    output:
        image=table("walk_detector_image"),
        steps=table("walk_detector_steps"),
    log:
        at("logs/walk_detector.log"),
    conda:
        ENVIRONMENT
    params:
        sample_rate=config["method"]["sample_rate"],
        attack=config["attacks"]["example"],
        seed=config["seed"],
        code=code("detector/walk_detector"),
    script:
        "../../scripts/detector/walk_detector.py"
