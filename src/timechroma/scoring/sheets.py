"""This module reads and writes truth and answers as CSV.

A file has the columns of `find`, of BAF, or of Pexeso's toolkit. In memory, truth and answers are
both a table in find's columns. What a row leaves out is NaN, or an empty song.
"""

import csv
import logging
import math
import posixpath
import re
from collections.abc import Collection, Iterable, Mapping
from typing import Any

import pandas as pd

from timechroma.audio.folders import MEDIA_NAME
from timechroma.common.files import PathLike, atomic
from timechroma.common.names import composed, inert_path, printable
from timechroma.common.spreadsheets import plain_heading, read_sheet
from timechroma.copies import CHOSEN
from timechroma.errors import TimechromaError
from timechroma.scoring.truth import (
    FLAGS,
    NAMES,
    NUMBERS,
    TIMES,
    Relation,
    Relations,
    Truth,
)

# For each form, this maps its columns, in their order, to ours.
FORMS = {
    "csv": {name: name for name in (*NAMES, *NUMBERS)},
    "baf": {
        **{"query": "query", "reference": "song"},
        **{"query_start": "query_start", "query_end": "query_end"},
        **{"ref_start": "song_start", "ref_end": "song_end", "score": "score"},
    },
    "pexeso": {
        **{"reference_id": "song", "query_id": "query"},
        **{"reference_begin": "song_start", "reference_end": "song_end"},
        **{"query_begin": "query_start", "query_end": "query_end"},
    },
}
# BAF's x_tag says how many annotators agree. Each level takes in those before it.
AGREEMENTS = ("unanimity", "majority", "single")
NAME_HEADINGS = {name for form in FORMS.values() for name, ours in form.items() if ours in NAMES}
THOUSANDS = re.compile(r"-?[1-9]\d{0,2},\d{3}")
FLAG_WORDS = {"true": True, "1": True, "false": False, "0": False, "": False}
log = logging.getLogger(__name__)


def read_rows(path: PathLike) -> pd.DataFrame:
    """Read a CSV in any of the FORMS into a table. Raises TimechromaError.

    The table has those of find's columns that the file has, and then the file's others as text.
    """
    headings, cells_by_line = read_sheet(path, NAME_HEADINGS)
    heading_of = {plain_heading(heading): heading for heading in headings}
    is_pexeso = bool({"query_id", "reference_id"} & set(heading_of))
    is_baf = "reference" in heading_of and "song" not in heading_of
    form = FORMS["pexeso" if is_pexeso else "baf" if is_baf else "csv"]
    if is_pexeso:
        form = form | {"tempo": "tempo", "pitch": "pitch_semitones", "score": "score"}
    their_name = {ours: name for name, ours in form.items()}
    needed = [*NAMES]
    for pair in (TIMES[:2], TIMES[2:]):
        needed += pair if any(their_name[ours] in heading_of for ours in pair) else []
    for ours in needed:
        if their_name[ours] not in heading_of:
            raise TimechromaError(f"{printable(path)}: the column {their_name[ours]} is missing")

    table = pd.DataFrame(list(cells_by_line.values()), list(cells_by_line), headings, dtype=object)
    table = table.fillna("")
    rows = pd.DataFrame(
        {ours: table[heading_of[their_name[ours]]].map(_plain_spaces) for ours in NAMES}
    )
    numbers = [ours for ours in NUMBERS if their_name.get(ours) in heading_of]
    _check_commas(table[[heading_of[their_name[ours]] for ours in numbers]], path)
    for ours in numbers:
        cells = table[heading_of[their_name[ours]]].items()
        rows[ours] = pd.Series(
            {n: _number(c, path, n, their_name[ours]) for n, c in cells}, dtype=float
        )
        if is_pexeso and ours in ("tempo", "pitch_semitones"):
            rows[ours] /= 100  # Pexeso gives percent and cents.
    for name in (name for name in FLAGS if name in heading_of):
        rows[name] = _flags(table[heading_of[name]], path)
    if "playing" in heading_of:
        rows["playing"] = table[heading_of["playing"]].map(_plain_spaces)
    faults = {f"has no {their_name['query']}": rows["query"] == ""}
    if "query_start" in rows:
        faults["ends before it starts"] = rows["query_end"] < rows["query_start"]
    for fault, is_faulty in faults.items():
        if is_faulty.any():
            raise TimechromaError(f"{printable(path)}: line {is_faulty.idxmax()} {fault}")
    extra_headings = [
        heading for name, heading in heading_of.items() if name not in form and name not in rows
    ]
    return rows.join(table[extra_headings]).reset_index(drop=True)


def read_truth(path: PathLike, agreement: str = AGREEMENTS[0]) -> pd.DataFrame:
    """Read a truth as `read_rows` does. A row without a song only says that its query exists.

    A row on which BAF's annotators agree less than `agreement` loses its song and its times.
    """
    truth = read_rows(path)
    for heading in (column for column in truth if plain_heading(column) == "x_tag"):
        tags = truth[heading].str.lower()
        if unknown := sorted(set(tags) - {*AGREEMENTS, ""}):
            raise TimechromaError(
                f"{printable(path)}: x_tag must be one of {', '.join(AGREEMENTS)}, "
                f"not {printable(unknown[0])}"
            )
        is_doubted = tags.isin(AGREEMENTS[AGREEMENTS.index(agreement) + 1 :])
        truth.loc[is_doubted, "song"] = ""
        # Its song may well play there, so the stretch is no absent audio.
        truth.loc[is_doubted, [name for name in TIMES if name in truth]] = math.nan
    return truth


def with_relations(table: pd.DataFrame, relations: PathLike | None) -> Truth:
    """Build a `Truth` from `read_truth`'s table, and from a file of relations if there is one."""
    stretches = Truth.of(table).stretches
    return Truth(stretches, _read_relations(relations, stretches["playing"]) if relations else {})


def _read_relations(path: PathLike, songs: Iterable[str]) -> Relations:
    """Read the columns song, other and relation. Names become those of `songs` where they can."""
    columns = ["song", "other", "relation"]
    headings, cells_by_line = read_sheet(path, set(columns))
    table = pd.DataFrame(list(cells_by_line.values()), list(cells_by_line), headings)
    table = table.rename(columns=plain_heading)
    if missing := [name for name in columns if name not in table]:
        raise TimechromaError(f"{printable(path)}: the column {missing[0]} is missing")
    table = table[columns].fillna("")
    names, relations = resolve([*table["song"], *table["other"]], songs), {}
    for line, song, other, word in table.itertuples():
        if word.lower() not in list(Relation):
            raise TimechromaError(
                f"{printable(path)}: line {line}: relation must be one of {', '.join(Relation)}, "
                f"not {printable(word[:40])}"
            )
        relations[frozenset((names[song], names[other]))] = Relation(word.lower())
    return relations


def in_truths_names(answers: pd.DataFrame, truth: Truth) -> pd.DataFrame:
    """Rename the answers' queries and songs to the names that the truth has for them.

    A file may be named by its path, its name or its stem, and differently in each table.
    """
    songs = set(truth.stretches["playing"]).union(*truth.relations)
    known = {"query": set(truth.stretches["query"]), "song": songs}
    return answers.assign(
        **{name: answers[name].map(resolve(answers[name], known[name])) for name in NAMES}
    )


def resolve(names: Iterable[str], known: Iterable[str]) -> dict[str, str]:
    """Map each name to the one `known` name that shares the longest end of its path, or itself."""
    exact, by_end = set(known), dict[str, set[str]]()
    for name in exact:
        for end in _ends(name):
            by_end.setdefault(end, set()).add(name)
    resolved = {}
    for name in set(names):
        ends = _ends(name)
        # One of the two must be wholly an end of the other: a/01 is not b/01.
        fitting = (
            [other for other in by_end.get(end, ()) if end in (ends[0], _ends(other)[0])]
            for end in ends
        )
        best = next(filter(None, fitting), [])
        resolved[name] = best[0] if len(best) == 1 and name not in exact else name
    return resolved


def in_form(form: str, row: Mapping[str, Any]) -> list[Any]:
    """Return one of find's rows as the cells of a benchmark's file."""
    changed: dict[str, Any] = {name: _name_in(form, row[name]) for name in NAMES}
    if form == "baf":
        changed |= {name: round(row[name], 3) for name in (*TIMES, "score")}
    else:
        # Times are rounded outwards, as the toolkit rounds its truth.
        changed |= {name: max(0, math.floor(round(row[name], 3))) for name in TIMES[0::2]}
        changed |= {name: math.ceil(round(row[name], 3)) for name in TIMES[1::2]}
    return [changed[ours] for ours in FORMS[form].values()]


def namesakes(form: str, paths: Iterable[str]) -> list[list[str]]:
    """Return the groups of files to which a benchmark's file would give one name."""
    by_name: dict[str, list[str]] = {}
    for path in dict.fromkeys(paths):
        by_name.setdefault(_name_in(form, path), []).append(path)
    return [group for group in by_name.values() if len(group) > 1]


def _name_in(form: str, path: str) -> str:
    name = posixpath.basename(path)
    return inert_path(name if form == "baf" else posixpath.splitext(name)[0])


def write_rows(path: PathLike, rows: Collection[Mapping[str, Any]]) -> None:
    """Write the rows as CSV, with those of find's columns that any row has."""
    numbers, flags, words = (
        [name for name in columns if any(name in row for row in rows)]
        for columns in (NUMBERS, FLAGS, ["choice"])
    )
    with atomic(path) as scratch, scratch.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow([*NAMES, *numbers, *flags, *words])
        for row in rows:
            values = (float(row.get(name, math.nan)) for name in numbers)
            writer.writerow(
                [inert_path(printable(str(row[name]))) for name in NAMES]
                + ["" if math.isnan(value) else str(value) for value in values]
                + [str(bool(row.get(name))) for name in flags]
                + [row.get(name) or CHOSEN for name in words]
            )


def _flags(cells: pd.Series, path: PathLike) -> pd.Series:
    words = cells.str.lower()
    if len(unknown := cells[~words.isin(FLAG_WORDS)]):
        log.warning(
            "%s: line %s: %s is read as false in the column %s; write true or false",
            *(printable(path), unknown.index[0], printable(unknown.iloc[0][:40]), cells.name),
        )
    return words.map(lambda word: FLAG_WORDS.get(word, False)).astype(bool)


def _plain_spaces(name: str) -> str:
    """Replace no-break spaces, which come with text that was pasted from a page."""
    return re.sub("[\xa0\u202f]", " ", name)


def _ends(name: str) -> list[str]:
    """Return a path without its suffix, and each shorter end of it."""
    path = _plain_spaces(composed(name).replace("\\", "/"))
    stem = posixpath.splitext(path)[0] if MEDIA_NAME.fullmatch(path) else path
    parts = stem.removeprefix("./").split("/")
    return ["/".join(parts[start:]) for start in range(len(parts))]


def _check_commas(cells: pd.DataFrame, path: PathLike) -> None:
    """Refuse or warn of commas that may mark thousands.

    A comma is read as a decimal sign, but 1,234 may as well be more than a thousand.
    """
    numbers = cells.stack()
    with_comma = [(line, cell) for (line, _), cell in numbers.items() if "," in cell]
    if not with_comma:
        return
    line, cell = with_comma[0]
    place = f"{printable(path)}: line {line} has {printable(cell[:40])}"
    if any("." in number for number in numbers):
        raise TimechromaError(
            f"{place}, and other numbers have a point; save them with no sign for thousands"
        )
    if all(THOUSANDS.fullmatch(number) for _, number in with_comma):
        log.warning(
            "%s, whose comma is read as a decimal sign, and not as one for thousands", place
        )


def _number(cell: str, path: PathLike, line: object, column: str) -> float:
    try:
        number = float(cell.replace(",", ".") or "nan")
    except ValueError:
        number = math.inf
    if math.isinf(number):
        raise TimechromaError(
            f"{printable(path)}: line {line}: {column} must be a number, not {printable(cell[:40])}"
        )
    return number
