"""The command score."""

import math
from argparse import Namespace

import pandas as pd

from timechroma.cli.output import Rows, say
from timechroma.common.names import printable
from timechroma.errors import TimechromaError
from timechroma.scoring.pairs import Pairs, pair
from timechroma.scoring.sheets import (
    FORMS,
    in_truths_names,
    read_rows,
    read_truth,
    with_relations,
)
from timechroma.scoring.views import false_rows, precision, ranking

# By the value of --measure: the view, and what the truth must hold for it.
VIEWS = {
    "hits": (ranking.hit_rates, "no query that holds a song"),
    "false-rows": (false_rows.in_absent_audio, "no absent audio: a line with times and no song"),
    "found": (false_rows.found_by_rate, "no query that holds a song"),
}


def print_scores(arguments: Namespace) -> None:
    lines = read_truth(arguments.truth, arguments.agreement)
    by = arguments.by and _column(arguments.by, list(lines.columns), arguments.truth)
    truth = with_relations(lines, arguments.relations)
    answers = in_truths_names(read_rows(arguments.answers), truth)
    if arguments.curve and "score" not in answers:
        raise TimechromaError(f"{printable(arguments.answers)}: the column score is missing")
    _warn_of_strangers(answers, lines)
    pairs = pair(answers, truth)
    if arguments.measure in VIEWS:
        view, lack = VIEWS[arguments.measure]
        if (table := view(pairs, by)).empty:
            raise TimechromaError(f"{printable(arguments.truth)}: has {lack}")
    else:
        table = _precision(pairs, by, arguments)
    if arguments.format == "table" and not by:
        table = table.drop(columns="group")
    rows = Rows(list(table.columns), arguments.format)
    for line in table.to_dict("records"):
        rows.write({str(key): None if _is_nan(value) else value for key, value in line.items()})
    rows.finish()


def _precision(pairs: Pairs, by: str | None, arguments: Namespace) -> pd.DataFrame:
    table = precision.score(pairs, by=by, curve=arguments.curve)
    if "seconds" not in set(table["level"]):
        say("Some lines have no times, so seconds are not scored.")
    is_shown = arguments.curve or arguments.format != "table"
    return table if is_shown else table.drop(columns="threshold")


def _warn_of_strangers(answers: pd.DataFrame, truth: pd.DataFrame) -> None:
    if unknown := sorted(set(answers["query"]) - set(truth["query"])):
        say(
            f"warning: {len(unknown)} answered queries, such as {printable(unknown[0])}, "
            "are not in the truth; their rows count as false"
        )
    songs = {"answers": set(answers["song"]) - {""}, "truth": set(truth["song"]) - {""}}
    for one, other in (("answers", "truth"), ("truth", "answers")):
        if unknown := sorted(songs[one] - songs[other]):
            say(
                f"warning: {len(unknown)} songs of the {one}, such as {printable(unknown[0])}, "
                f"are nowhere in the {other}; check that both files spell them alike"
            )


def _column(wanted: str, columns: list[str], path: str) -> str:
    """A benchmark's name for a column stands for ours."""
    ours = {"pitch": "pitch_semitones"} | FORMS["baf"] | FORMS["pexeso"]
    for name in (wanted.lower(), ours.get(wanted.lower())):
        if found := [column for column in columns if column.lower() == name]:
            return found[0]
    known = printable(", ".join(columns))
    raise TimechromaError(
        f"{printable(path)}: the column {printable(wanted)} is missing; it has {known}"
    )


def _is_nan(value: object) -> bool:
    return isinstance(value, float) and math.isnan(value)
