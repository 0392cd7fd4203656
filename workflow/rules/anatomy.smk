# These rules show the method's filters (figure 1), its patterns (figure 3), and examples.

# The reading with unit patches clusters the same patches as the paper's method.
VARIED = [PROPOSED]
if "proposed_unit" in config["methods"] and config["method"]["clustered"] == "pixels":
    VARIED.append(PLAN.variants["proposed_unit"])


rule illustrate:
    """Tabulate the filters, the patterns, one attacked clip, and one query step by step."""
    input:
        corpus=CORPUS,
        dictionaries=per_variant(DICTIONARY, READINGS),
    output:
        filters=table("filters"),
        patterns=table("patterns"),
        clusters=table("clusters"),
        images=table("example_images"),
        points=table("example_points"),
        walk_image=table("walk_method_image"),
        walk_steps=table("walk_method_steps"),
    log:
        log_path("illustrate"),
    conda:
        ENVIRONMENT
    params:
        methods=[variant.name for variant in READINGS],
        settings=PROPOSED.settings,
        attack=config["attacks"]["example"],
        scoring=config["scoring"],
        seed=config["seed"],
        code=attack_code("anatomy/illustrate", [config["attacks"]["example"]]),
    script:
        "../../scripts/anatomy/illustrate.py"


rule vary_dictionary:
    """Learn the dictionary again, from other songs and with other seeds."""
    input:
        dictionaries=per_variant(DICTIONARY, VARIED),
        patches=rules.dictionary.output.patches.format(variant="proposed"),
    output:
        table=table("dictionary_stability"),
    log:
        log_path("vary_dictionary"),
    conda:
        ENVIRONMENT
    params:
        settings=PROPOSED.stage_settings(FingerprintSettings),
        clustered=[variant.settings["clustered"] for variant in VARIED],
        subsets=config["study"]["dictionaries"],
        seed=config["seed"],
        code=code("anatomy/vary_dictionary"),
    script:
        "../../scripts/anatomy/vary_dictionary.py"


rule plot_anatomy:
    """Draw figures 1 and 3 and the examples, with timechroma/reproduction/anatomy/plots.py."""
    input:
        **figure_inputs(FIGURES_OF["plot_anatomy"]),
    output:
        figure_files(FIGURES_OF["plot_anatomy"]),
    log:
        log_path("plot_anatomy"),
    conda:
        ENVIRONMENT
    params:
        **figure_params(FIGURES_OF["plot_anatomy"]),
    script:
        "../../scripts/plot.py"
