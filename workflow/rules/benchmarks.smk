rule time_commands:
    """Speed and size, as ratios to baselines that are timed in the same job."""
    input:
        corpus=CORPUS,
    output:
        table=table("speed"),
    log:
        at("logs/speed.log"),
    conda:
        ENVIRONMENT
    threads: workflow.cores
    params:
        options={
            "absent": config["corpus"]["absent"],
            "seed": config["seed"],
            "cache": config["cache"],
        },
        code=code_digest(ROOT / "benchmarks/speed.py", ROOT / "benchmarks/distractors.py"),
    script:
        "../../scripts/benchmarks/time_commands.py"
