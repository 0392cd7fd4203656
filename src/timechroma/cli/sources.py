"""Work out from the arguments where and when the recordings were on the air."""

import os
from argparse import Namespace
from collections.abc import Sequence
from itertools import pairwise

from timechroma.cli.output import print_message
from timechroma.common.names import printable
from timechroma.detector.reporting.broadcast import Source, clock_from
from timechroma.detector.reporting.consecutive import file_starts, in_recorded_order
from timechroma.errors import AudioError, SettingsError


def source_of(arguments: Namespace, files: Sequence[str] = ()) -> Source:
    """Return the station, the way to show paths, and one clock that runs through the `files`."""
    source = Source(arguments.station, None, os.path.basename if arguments.no_paths else str)
    if not arguments.clock:
        return source
    try:
        starts = file_starts(files)
    except AudioError as error:
        raise SettingsError(
            f"--clock needs the length of each file but the last: {error}"
        ) from error
    if len(starts) > 1:
        first, *_, last = map(printable, starts)
        print_message(f"the clock runs through {len(starts)} files, from {first} to {last}")
    return source._replace(clock=clock_from(arguments.clock), file_starts=starts)


def with_files_between(queries: Sequence[str]) -> list[str]:
    """Add to the queries of saved rows the logger's files between them, in which nothing was found.

    Those have no rows, but they took their time. They lie beside the others, with the same suffix.
    """
    folders = {os.path.dirname(query) for query in queries if os.path.isfile(query)}
    suffixes = {os.path.splitext(query)[1] for query in queries}
    neighbours = {
        os.path.join(folder, name)
        for folder in folders
        for name in os.listdir(folder or ".")
        if os.path.splitext(name)[1] in suffixes and not name.startswith(".")
    }
    by_name = in_recorded_order(sorted({*queries, *filter(os.path.isfile, neighbours)}))
    ranks = {path: rank for rank, path in enumerate(by_name)}
    ordered, known = in_recorded_order(queries), set(queries)
    files = ordered[:1]
    for earlier, later in pairwise(ordered):
        files += [path for path in by_name[ranks[earlier] : ranks[later]] if path not in known]
        files.append(later)
    return list(dict.fromkeys(files))
