"""Run the command `score`, which holds a system's answers against the truth."""

import math
from argparse import Namespace

import pandas as pd

from timechroma.cli.output import Rows, print_message
from timechroma.common.names import composed, printable
from timechroma.errors import TimechromaError
from timechroma.scoring.pairs import Pairs, pair
from timechroma.scoring.sheets import (
    FORMS,
    in_truths_names,
    read_rows,
    read_truth,
    with_relations,
)
from timechroma.scoring.truth import NAMES
from timechroma.scoring.views import false_rows, precision, ranking

# Each value of --measure has a view, and the words for a truth that lacks what the view needs.
VIEWS = {
    "hits": (ranking.hit_rates, "no query that holds a song"),
    "false-rows": (false_rows.in_absent_audio, "no absent audio: a line with times and no song"),
    "found": (false_rows.found_by_rate, "no query that holds a song"),
}


def print_scores(arguments: Namespace) -> None:
    truth_rows = read_truth(arguments.truth, arguments.agreement)
    by = arguments.by and _find_column(arguments.by, list(truth_rows.columns), arguments.truth)
    truth = with_relations(truth_rows, arguments.relations)
    answers = in_truths_names(read_rows(arguments.answers), truth)
    if arguments.curve and "score" not in answers:
        raise TimechromaError(f"{printable(arguments.answers)}: the column score is missing")
    _warn_of_unknown_names(answers, truth_rows)
    _refuse_changed_names(answers, truth_rows)
    pairs = pair(answers, truth)
    if arguments.measure in VIEWS:
        view, lack = VIEWS[arguments.measure]
        if (table := view(pairs, by)).empty:
            raise TimechromaError(f"{printable(arguments.truth)}: has {lack}")
    else:
        table = _precision(pairs, by, arguments)
    if arguments.format == "table" and not by:
        table = table.drop(columns="group")
    writer = Rows(list(table.columns), arguments.format)
    for row in table.to_dict("records"):
        writer.write({str(key): None if _is_nan(value) else value for key, value in row.items()})
    writer.finish()


def _precision(pairs: Pairs, by: str | None, arguments: Namespace) -> pd.DataFrame:
    table = precision.score(pairs, by=by, curve=arguments.curve)
    if "seconds" not in set(table["level"]):
        print_message("Some lines have no times, so seconds are not scored.")
    is_shown = arguments.curve or arguments.format != "table"
    return table if is_shown else table.drop(columns="threshold")


def _warn_of_unknown_names(answers: pd.DataFrame, truth: pd.DataFrame) -> None:
    if unknown := sorted(set(answers["query"]) - set(truth["query"])):
        print_message(
            f"warning: {len(unknown)} answered queries, such as {printable(unknown[0])}, "
            "are not in the truth; their rows count as false"
        )
    songs = {"answers": set(answers["song"]) - {""}, "truth": set(truth["song"]) - {""}}
    for side, other_side in (("answers", "truth"), ("truth", "answers")):
        if unknown := sorted(songs[side] - songs[other_side]):
            print_message(
                f"warning: {len(unknown)} songs of the {side}, such as {printable(unknown[0])}, "
                f"are nowhere in the {other_side}; check that both files spell them alike"
            )


def _refuse_changed_names(answers: pd.DataFrame, truth: pd.DataFrame) -> None:
    """Refuse a name that the files spell differently, as when a spreadsheet has made 7 of 007."""

    def plain(name: str) -> str:
        return name.lstrip("0") if name.isdecimal() else name.casefold()

    for column in NAMES:
        answered, true = (set(table[column]) - {""} for table in (answers, truth))
        unanswered = {plain(name): name for name in true - answered}
        for name in sorted(answered - true):
            if plain(name) in unanswered:
                raise TimechromaError(
                    f"the {column} {printable(name)} of the answers is "
                    f"{printable(unanswered[plain(name)])} in the truth; spell them alike"
                )


def _find_column(wanted: str, columns: list[str], path: str) -> str:
    """Find the truth's column that --by names. A benchmark's name for a column stands for ours."""
    our_names = {"pitch": "pitch_semitones"} | FORMS["baf"] | FORMS["pexeso"]
    for name in (composed(wanted).lower(), our_names.get(wanted.lower())):
        if matches := [column for column in columns if composed(column).lower() == name]:
            return matches[0]
    known = printable(", ".join(columns))
    raise TimechromaError(
        f"{printable(path)}: the column {printable(wanted)} is missing; it has {known}"
    )


def _is_nan(value: object) -> bool:
    return isinstance(value, float) and math.isnan(value)
