"""The detector's evaluation as tables. `scoring.copies` says when a row answers a snippet."""

from collections.abc import Collection, Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from timechroma.copies import Copy
from timechroma.corpus.songs import Song
from timechroma.experiments.scoring.uncertainty import share
from timechroma.experiments.scoring.views.identification import score_copies
from timechroma.experiments.sets import relations as sharing

Answers = Mapping[str, Sequence[Copy]]
LABELS = {"detector": "Detector", "proposed": "Proposed"}
CLIP_GROUPS = ["core", "extreme", "hard"]
TEMPO_TOLERANCE, PITCH_TOLERANCE = 0.005, 0.1
FALSE_COLUMNS = ["method", "group", "case", "trial", "playing", "reported", "score", "seconds"]


def tables(
    answers: Mapping[str, Answers],
    truth: Answers,
    indexed: Collection[str],
    songs: Mapping[str, Song],
) -> dict[str, pd.DataFrame]:
    """Every table of the evaluation, from each method's answers."""
    snippets, false = score_trials(answers, truth, indexed, songs)
    titles = {song.id: song.title for song in songs.values()}
    false = false.replace({"playing": titles, "reported": titles})
    absent_clips = sum(trial.startswith("absent") for trial in truth)
    return {
        "targets": targets(snippets, false, absent_clips).assign(songs=len(indexed)),
        "cases": by_case(snippets, [*CLIP_GROUPS, "mix"]),
        "false": false,
        "map": chart(snippets, "map", ["tempo", "pitch"]),
        "length": chart(snippets, "length", ["seconds", "attack"]),
    }


def score_trials(
    answers: Mapping[str, Answers],
    truth: Answers,
    indexed: Collection[str],
    songs: Mapping[str, Song] | None = None,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """One line per method and snippet of an indexed song, and one per false row.

    With `songs`, each wrong song is tested for a shared sample, outside the calibration.
    """
    lines, false_rows = [], []
    for method, found in answers.items():
        for trial, snippets in truth.items():
            group, case, _ = trial.split("@")
            scored, false = score_copies(found[trial], snippets, indexed)
            lines += [
                {"method": method, "group": group, "case": case, **line}
                for line in scored.to_dict("records")
            ]
            for row in false:
                playing = playing_at(row, snippets)
                # Chance would hardly hit the true tempo and key: such songs share material.
                agrees = abs(row.tempo / playing.tempo - 1) < 0.01
                agrees &= abs(row.pitch_semitones - playing.pitch_semitones) < 0.3
                seconds = row.query_end - row.query_start
                about = method, group, case, trial, playing.song, row.song, row.score, seconds
                shared = sharing.UNTESTED
                if songs and group != "calibration" and row.song != playing.song:
                    shared = sharing.evidence(songs[playing.song], playing, songs[row.song], row)
                related = not songs or songs[row.song].collection == songs[playing.song].collection
                false_rows.append((*about, agrees, *shared.values(), related, row.partial))
    snippets_table = pd.DataFrame(lines)
    snippets_table["tempo_right"] = snippets_table["tempo_error"] <= TEMPO_TOLERANCE
    snippets_table["pitch_right"] = snippets_table["pitch_error"] <= PITCH_TOLERANCE
    columns = [*FALSE_COLUMNS, "same_tempo_and_key", *sharing.UNTESTED, "related", "partial"]
    false_table = pd.DataFrame(false_rows, columns=columns)
    false_table = false_table.astype(dict.fromkeys(("shares_sample", "related", "partial"), bool))
    return snippets_table, false_table.sort_values(["method", "score"], ascending=[True, False])


def playing_at(row: Copy, snippets: Sequence[Copy]) -> Copy:
    middle = (row.query_start + row.query_end) / 2
    return max(snippets, key=lambda s: min(middle - s.query_start, s.query_end - middle))


def by_case(snippets: pd.DataFrame, groups: Sequence[str]) -> pd.DataFrame:
    chosen = snippets[snippets["group"].isin(groups)]
    return pd.DataFrame(
        {
            "method": method,
            "label": LABELS[method],
            "group": group,
            "case": case,
            "clips": len(rows),
            **share(rows, "found", "snippets", "found"),
            **share(rows, "tempo_right", "found", "tempo"),
            **share(rows, "pitch_right", "found", "pitch"),
        }
        for (method, group, case), rows in chosen.groupby(["method", "group", "case"], sort=False)
    )


def chart(snippets: pd.DataFrame, group: str, axes: list[str]) -> pd.DataFrame:
    """A group whose cases are named by their two coordinates."""
    table = by_case(snippets, [group])
    table[axes] = table.pop("case").str.split(" ", expand=True)
    return table.astype({axis: float for axis in axes if axis != "attack"})


def targets(snippets: pd.DataFrame, false: pd.DataFrame, absent_clips: int) -> pd.DataFrame:
    """Each target, with what each method reached, and whether the detector meets it."""
    rows: dict[str, dict] = {}
    for method in LABELS:
        own, own_false = (table[table["method"] == method] for table in (snippets, false))
        for measure, at_least, bound, value in _measures(own, own_false, absent_clips):
            target = f"{'at least' if at_least else 'at most'} {bound:g}"
            met = value >= bound if at_least else value <= bound
            row = rows.setdefault(measure, {"measure": measure, "target": target, "met": bool(met)})
            row[method] = round(value, 2)
    return pd.DataFrame(rows.values())[["measure", "target", *LABELS, "met"]]


def _measures(
    snippets: pd.DataFrame, false: pd.DataFrame, absent_clips: int
) -> Iterator[tuple[str, bool, float, float]]:
    clips = snippets[snippets["group"].isin(CLIP_GROUPS)]
    found = 100 * clips.groupby(["group", "case"], sort=False)["found"].mean()
    core = clips[clips["group"] == "core"]
    yield f"Core conditions, {len(core)} clips: found (%)", True, 99.5, 100 * core["found"].mean()
    yield "Core conditions: the worst one (%)", True, 97, found["core"].min()
    yield "Tempo, speed 0.5 and 2, pitch ±12: the worst one (%)", True, 90, found["extreme"].min()
    for case, percent in found["hard"].items():
        yield f"{case[0].upper()}{case[1:]}: found (%)", True, 90, percent
    yield f"Wrong songs in {len(clips)} clips", False, 0, false["group"].isin(CLIP_GROUPS).sum()
    alarms = false.loc[false["group"] == "absent", "trial"].nunique()
    yield f"False alarms in {absent_clips} clips of absent songs", False, 1, alarms
    hits = clips[clips["found"] == 1]
    yield "Tempo within 0.005 (% of found)", True, 99, 100 * hits["tempo_right"].mean()
    yield "Pitch within 0.1 semitone (% of found)", True, 99, 100 * hits["pitch_right"].mean()
    for case, floor in (("cuts", 99), ("crossfades", 97)):
        mix = snippets[snippets["case"] == case]
        yield f"Mash-up, {case}: found in one row (%)", True, floor, 100 * (mix["rows"] == 1).mean()
        yield f"Mash-up, {case}: false rows", False, 0, (false["case"] == case).sum()
    cuts = snippets[snippets["case"] == "cuts"]
    errors = pd.Series(np.concatenate([cuts["start_error"], cuts["end_error"]]), dtype=float)
    yield "Mash-up, cuts: median error of the ends (s)", False, 0.5, errors.median()
    yield "Mash-up, cuts: 95th percentile of it (s)", False, 1.5, errors.quantile(0.95)
    unshared = false[~false["shares_sample"]]
    wrong = unshared["group"].isin(CLIP_GROUPS).sum()
    yield "Wrong songs that share no sample with the clip", False, 0, wrong
    for kind, own in (
        ("share no sample with the clip", unshared),
        ("do not say partial", false[~false["partial"]]),
        ("name a song of another game", false[~false["related"]]),
    ):
        alarms = own.loc[own["group"] == "absent", "trial"].nunique()
        yield f"False alarms that {kind}", False, 1, alarms
