# Later stages have the higher priority, so that temporary images never pile up on disk.


rule image:
    """Time-chroma images of one batch."""
    input:
        signals=SIGNALS,
    output:
        images=kept("images", of_point("images/{batch}.npz")),
    log:
        at("logs/image/{point}/{batch}.log"),
    benchmark:
        at("logs/image/{point}/{batch}.tsv")
    priority: 1
    conda:
        ENVIRONMENT
    params:
        settings=settings_of(ImageSettings),
        code=code("method/image"),
    script:
        "../../scripts/method/image.py"


# Every other image waits for the dictionary, which needs these.
use rule image as song_image with:
    wildcard_constraints:
        batch=r"songs-\d+",
    priority: 2


ruleorder: song_image > image


rule dictionary:
    """Learn the patterns from the database's songs."""
    input:
        images=per_batch(of_point("images/{batch}.npz"), "songs"),
        base=held_against,
    output:
        dictionary=of_point("dictionary.npz"),
        patches=of_point("patches.npz"),
    log:
        at("logs/dictionary/{point}.log"),
    benchmark:
        at("logs/dictionary/{point}.tsv")
    priority: 3
    conda:
        ENVIRONMENT
    params:
        settings=settings_of(FingerprintSettings),
        seed=lambda wildcards: PLAN.dictionary_seed(wildcards.point),
        readings=PLAN.dictionary_readings,
        code=code("method/dictionary"),
    script:
        "../../scripts/method/dictionary.py"


rule fingerprint:
    """One method's fingerprints of one batch."""
    input:
        unpack(method_inputs),
    output:
        fingerprints=kept("fingerprints", FINGERPRINTS),
    log:
        at("logs/fingerprint/{point}/{method}/{batch}.log"),
    benchmark:
        at("logs/fingerprint/{point}/{method}/{batch}.tsv")
    priority: 3
    conda:
        ENVIRONMENT
    params:
        settings=settings_of(FingerprintSettings),
        choices=method_choices,
        code=method_code("method/fingerprint"),
    script:
        "../../scripts/method/fingerprint.py"


# No experiment keeps the attacked songs' fingerprints, but a user may ask for the batches clips-N.
use rule fingerprint as clip_fingerprint with:
    wildcard_constraints:
        batch=r"clips-\d+",
    priority: 4


ruleorder: clip_fingerprint > fingerprint
