"""The label columns say what an example is. Its others are `library_points` and the measures.

`music` is "absent" for a real song that plays while the search lacks it, "rendered" for a piece
that can share only instruments, and else "other". A `group` is left out of a fit as a whole.
"""

LABELS = ["query", "music", "group", "song", "kind"]
# Each kind of true copy maps to its class. A kind that is neither true nor false is not learned.
TRUE_KINDS = {"whole": "whole", "partial": "partial", "sample": "partial"}
FALSE_KINDS = "related", "repeat", "performance", "unrelated"
