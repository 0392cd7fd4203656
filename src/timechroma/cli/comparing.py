"""Print the rows of `compare`, and for two versions of a song the stretches that differ."""

from argparse import Namespace
from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any

from timechroma.audio.decoder import stated_seconds
from timechroma.cli.answers import Answer, present
from timechroma.cli.output import print_message, write_all
from timechroma.cli.sources import source_of
from timechroma.copies import Copy
from timechroma.detector.comparison import compare
from timechroma.detector.jobs.differences import MAX_MINUTES, Difference, differences_along
from timechroma.detector.reporting.plays import covered_seconds
from timechroma.errors import SettingsError

# The rows must cover this share of each file. With less, one file only lies inside the other.
MIN_VERSION_SHARE = 0.3


def present_comparison(arguments: Namespace, options: dict[str, Any]) -> int:
    """Compare the two files, print the result, and return the exit status."""
    original, query, rows = arguments.original, arguments.query, list[Copy]()
    only_differences = arguments.format == "differences"
    is_whole_search = not (arguments.start or arguments.end or arguments.all_positions)
    if only_differences and not is_whole_search:
        raise SettingsError("--format differences goes with no --start, --end or --all-positions")

    def answers() -> Iterator[Answer]:
        """Search only when the answer is presented, so that the warnings reach the report."""
        rows.extend(compare(original, query, **options))
        yield query, rows

    @cache
    def differences() -> list[Difference]:
        is_wanted = only_differences or (is_whole_search and _are_versions(rows, query))
        return differences_along(rows, original, query) if is_wanted else []

    status = present(answers(), arguments, source_of(arguments), 1, differences)
    if only_differences:
        write_all(Difference, differences(), "csv")
    elif arguments.format == "table" and differences():
        print_message("The two differ in these stretches:")
        write_all(Difference, differences(), "table")
    return status


def _are_versions(rows: Sequence[Copy], query: str) -> bool:
    """Tell whether the rows cover enough of both files, and neither is too long to compare."""
    if not rows:
        return False
    lengths = stated_seconds(query), rows[0].song_seconds
    shared = (
        covered_seconds((row.query_start, row.query_end) for row in rows),
        covered_seconds((row.song_start, row.song_end) for row in rows),
    )
    return all(
        0 < whole <= min(part / MIN_VERSION_SHARE, 60 * MAX_MINUTES - 1)
        for part, whole in zip(shared, lengths, strict=True)
    )
