"""The report of each group of figures: its file's stem, and the tables that it quotes."""

REPORTS = {
    "paper": (
        "report",
        (
            "claims",
            "readings",
            "summary",
            "table1",
            "ablation",
            "stable",
            "points",
            "dictionary_stability",
            "search_recall",
            "identification",
            "robustness",
            "paired",
            "systems",
        ),
    ),
    "sweep": ("sweep", ("sweep",)),
}
