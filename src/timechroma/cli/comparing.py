"""`compare`: its rows, and for two versions of a song the stretches in which they differ."""

from argparse import Namespace
from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any

from timechroma.audio.decoder import stated_seconds
from timechroma.cli.answers import Answer, present
from timechroma.cli.output import say, write_all
from timechroma.copies import Copy
from timechroma.detector.comparison import compare
from timechroma.detector.jobs.differences import LONGEST_MINUTES, Difference, differences_along
from timechroma.detector.reporting.plays import covered
from timechroma.errors import SettingsError

VERSION_SHARE = 0.3  # of each file that rows must cover; with less, one only lies inside the other


def present_comparison(arguments: Namespace, options: dict[str, Any]) -> int:
    """Returns the exit status."""
    original, query, rows = arguments.original, arguments.query, list[Copy]()
    is_asked = arguments.format == "differences"
    is_whole = not (arguments.start or arguments.end or arguments.all_positions)
    if is_asked and not is_whole:
        raise SettingsError("--format differences goes with no --start, --end or --all-positions")

    def answers() -> Iterator[Answer]:
        """Searched only when it is presented, so that its warnings reach the report."""
        rows.extend(compare(original, query, **options))
        yield query, rows

    @cache
    def differences() -> list[Difference]:
        is_wanted = is_asked or (is_whole and _are_versions(rows, query))
        return differences_along(rows, original, query) if is_wanted else []

    status = present(answers(), arguments, 1, differences)
    if is_asked:
        write_all(Difference, differences(), "csv")
    elif arguments.format == "table" and differences():
        say("The two differ in these stretches:")
        write_all(Difference, differences(), "table")
    return status


def _are_versions(rows: Sequence[Copy], query: str) -> bool:
    if not rows:
        return False
    lengths = stated_seconds(query), rows[0].song_seconds
    shared = (
        covered((row.query_start, row.query_end) for row in rows),
        covered((row.song_start, row.song_end) for row in rows),
    )
    return all(
        0 < whole <= min(part / VERSION_SHARE, 60 * LONGEST_MINUTES - 1)
        for part, whole in zip(shared, lengths, strict=True)
    )
