"""The command score."""

import math
from argparse import Namespace

from timechroma.cli.output import Rows, say
from timechroma.common.names import printable
from timechroma.errors import TimechromaError
from timechroma.experiments.scoring.sheets import FORMS, in_truths_names, read_rows, read_truth
from timechroma.experiments.scoring.views import precision as metrics


def print_scores(arguments: Namespace) -> None:
    truth = read_truth(arguments.truth, arguments.agreement)
    answers = in_truths_names(read_rows(arguments.answers), truth)
    by = arguments.by and _column(arguments.by, list(truth.columns), arguments.truth)
    if arguments.curve and "score" not in answers:
        raise TimechromaError(f"{printable(arguments.answers)}: the column score is missing")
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
    table = metrics.score(truth, answers, by=by, curve=arguments.curve)
    if "seconds" not in set(table["level"]):
        say("Some lines have no times, so seconds are not scored.")
    if arguments.format == "table":
        table = table.drop(columns=["group"] * (not by) + ["threshold"] * (not arguments.curve))
    rows = Rows(list(table.columns), arguments.format)
    for line in table.to_dict("records"):
        rows.write({str(key): None if _is_nan(value) else value for key, value in line.items()})
    rows.finish()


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
