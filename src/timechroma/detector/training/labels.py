"""The label columns say what an example is. All its other columns are measures."""

LABELS = ["query", "group", "song", "library_points", "kind"]
