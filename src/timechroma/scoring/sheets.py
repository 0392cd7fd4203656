"""This module reads and writes truth and answers as CSV.

A file has the columns of `find`, of BAF, or of Pexeso's toolkit. In memory, truth and answers are
both a table in find's columns. What a row leaves out is NaN, or an empty song.
"""

import csv
import math
import posixpath
import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from typing import Any

import pandas as pd

from timechroma.audio.folders import MEDIA_NAME
from timechroma.common.files import PathLike, atomic
from timechroma.common.names import composed, inert_path, printable
from timechroma.common.spreadsheets import plain_heading, read_sheet
from timechroma.copies import CHOSEN
from timechroma.errors import SettingsError, TimechromaError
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
THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}[,.]\d{3}")
FLAG_WORDS = dict.fromkeys(["true", "yes", "1"], True) | dict.fromkeys(
    ["false", "no", "0", ""], False
)
# Spreadsheets and their users label a line that sums up the others with these words.
SUMMARY_LABEL = re.compile(
    r"(.*\s)?((sub-?)?tota(l|ls|le|al|les)|sum|summe|summa|suma|soma|somme|somma|average|mean"
    r"|gesamt(summe|ergebnis)?|ergebnis|mittelwert|moyenne|razem|итого?|всего|合計|合计|总计|총합계|합계)"
    r"( général| general| geral)?\W*(\(.*\))?",
    re.IGNORECASE,
)


def read_rows(path: PathLike) -> pd.DataFrame:
    """Read a CSV in any of the FORMS into a table. Raises TimechromaError.

    The table has those of find's columns that the file has, and then the file's others as text.
    """
    table = _read_table(path, NAME_HEADINGS)
    heading_of = {plain_heading(heading): heading for heading in table.columns}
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

    rows = pd.DataFrame({ours: table[heading_of[their_name[ours]]].map(str) for ours in NAMES})
    numbers = [ours for ours in NUMBERS if their_name.get(ours) in heading_of]
    number_cells = table[[heading_of[their_name[ours]] for ours in numbers]]
    _refuse_thousands(number_cells.set_axis(numbers, axis=1), path)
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
        rows["playing"] = table[heading_of["playing"]].map(str)
    _refuse_summaries(rows, path)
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


def read_truth(path: PathLike, agreement: str | None = None) -> pd.DataFrame:
    """Read a truth as `read_rows` does. A row without a song only says that its query exists.

    A row on which BAF's annotators agree less than `agreement` loses its song and its times. By
    default they must all agree.
    """
    truth = read_rows(path)
    tag_headings = [column for column in truth if plain_heading(column) == "x_tag"]
    if agreement and not tag_headings:
        raise SettingsError(f"--agreement has no effect: {printable(path)} has no column x_tag")
    for heading in tag_headings:
        tags = truth[heading].str.lower()
        if unknown := sorted(set(tags) - {*AGREEMENTS, ""}):
            raise TimechromaError(
                f"{printable(path)}: x_tag must be one of {', '.join(AGREEMENTS)}, "
                f"not {printable(unknown[0])}"
            )
        is_doubted = tags.isin(AGREEMENTS[AGREEMENTS.index(agreement or AGREEMENTS[0]) + 1 :])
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
    table = _read_table(path, columns).rename(columns=plain_heading)
    if missing := [name for name in columns if name not in table]:
        raise TimechromaError(f"{printable(path)}: the column {missing[0]} is missing")
    table = table[columns]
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
    exact, by_end, by_whole = set(known), defaultdict(list), defaultdict(list)
    for name in exact:
        ends = _ends(name)
        by_whole[ends[0]].append(name)
        for end in ends:
            by_end[end].append(name)
    resolved = {}
    for name in set(names):
        whole, *ends = _ends(name)
        # One of the two must be wholly an end of the other: a/01 is not b/01.
        fitting = [by_end.get(whole), *map(by_whole.get, ends)]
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


def _read_table(path: PathLike, expected: Collection[str]) -> pd.DataFrame:
    """Read a sheet as text, with its line numbers as the index and each name in one spelling."""
    headings, cells_by_line = read_sheet(path, expected)
    lines = [
        [_one_spelling(cells.get(heading, "")) for heading in headings]
        for cells in cells_by_line.values()
    ]
    return pd.DataFrame(lines, list(cells_by_line), headings, dtype=object)


def _flags(cells: pd.Series, path: PathLike) -> pd.Series:
    words = cells.str.lower()
    if len(unknown := cells[~words.isin(FLAG_WORDS)]):
        raise TimechromaError(
            f"{printable(path)}: line {unknown.index[0]}: {cells.name} must be true or false, "
            f"not {printable(unknown.iloc[0][:40])}"
        )
    return words.map(FLAG_WORDS).astype(bool)


def _one_spelling(name: str) -> str:
    """Compose letters like é, and replace the no-break spaces of text pasted from a page."""
    return name if name.isascii() else re.sub("[\xa0\u202f]", " ", composed(name))


def _ends(name: str) -> list[str]:
    """Return a path without its suffix, and each shorter end of it."""
    path = _one_spelling(name).replace("\\", "/")
    stem = posixpath.splitext(path)[0] if MEDIA_NAME.fullmatch(path) else path
    parts = stem.removeprefix("./").split("/")
    return ["/".join(parts[start:]) for start in range(len(parts))]


def _refuse_summaries(rows: pd.DataFrame, path: PathLike) -> None:
    """Refuse a line that sums up the others, because it would be scored as a query.

    It names no song, and is known by its label. In any other language, it is a last line whose
    label is a plain word and whose numbers are the sums of those above.
    """

    def is_no_song(cell: str) -> bool:
        return not any(map(str.isalpha, cell)) or bool(SUMMARY_LABEL.fullmatch(cell))

    lines = [
        line
        for line, query, song in rows[NAMES].itertuples()
        if SUMMARY_LABEL.fullmatch(query) and is_no_song(song)
    ]
    if len(rows) > 2:
        last, above = rows.iloc[-1], rows.iloc[:-1]
        filled = [name for name in TIMES if name in rows and last[name] > 0]
        if (
            not last["song"]
            and re.fullmatch(r"[^\d./_]{2,}", last["query"])
            and last["query"] not in set(above["query"])
            and any((above[name] > 0).sum() > 1 for name in filled)
            and all(math.isclose(last[name], above[name].sum(), rel_tol=1e-4) for name in filled)
        ):
            lines.append(rows.index[-1])
    if lines:
        raise TimechromaError(
            f"{printable(path)}: line {lines[0]}: {printable(rows['query'][lines[0]][:40])} seems "
            "to sum up other lines; delete it, or if it is a query, add its file's suffix"
        )


def _refuse_thousands(cells: pd.DataFrame, path: PathLike) -> None:
    """Refuse a number such as 1,200, unless other numbers show which sign is decimal."""
    numbers = [(line, name, cell) for name in cells for line, cell in cells[name].items() if cell]
    with_comma, with_point = ([entry for entry in numbers if sign in entry[2]] for sign in ",.")
    if with_comma and with_point:
        line, _, cell = with_comma[0]
        raise TimechromaError(
            f"{printable(path)}: line {line} has {printable(cell[:40])}, and other numbers have a "
            "point; save them with no sign for thousands"
        )
    if not all(THOUSANDS.fullmatch(cell) for _, _, cell in with_comma + with_point):
        return
    # A program that writes a time as 1.200 gives all times three decimals. Beside whole numbers,
    # that point is a spreadsheet's sign for thousands.
    has_whole_times = any(name in TIMES and cell.isdecimal() for _, name, cell in numbers)
    padded_times = [entry for entry in with_point if entry[1] in TIMES and entry[2].endswith("0")]
    if doubtful := with_comma or (padded_times if has_whole_times else []):
        line, _, cell = doubtful[0]
        raise TimechromaError(
            f"{printable(path)}: line {line} has {cell}, which may be "
            f"{re.sub('[,.]', '', cell)} or {float(cell.replace(',', '.')):g}; "
            "write it in one of these ways"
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
