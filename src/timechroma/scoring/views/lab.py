"""The lab's tables show the detector and the paper's method, each at its own threshold."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from timechroma.scoring.pairs import Pairs, Verdict
from timechroma.scoring.uncertainty import share
from timechroma.scoring.views.identification import TEMPO_TOLERANCE, error
from timechroma.scoring.views.listings import EVIDENCE, untrue_rows

LABELS = {"detector": "Detector", "proposed": "Proposed"}
CLIP_GROUPS = ["core", "extreme", "hard"]
PITCH_TOLERANCE = 0.1
FALSE_COLUMNS = ["method", "group", "case", "trial", "playing", "reported", "score", "seconds"]
FALSE_COLUMNS += ["same_tempo_and_key", *EVIDENCE, "shares_sample", "related", "partial", "outcome"]


def tables(
    methods: Mapping[str, Pairs], songs: pd.DataFrame, comparisons: pd.DataFrame
) -> dict[str, pd.DataFrame]:
    """Return the lab's tables by name. `songs` and `comparisons` are as for `untrue_rows`."""
    reported = {method: pairs.reported() for method, pairs in methods.items()}
    snippets = pd.concat(_snippets(pairs).assign(method=name) for name, pairs in reported.items())
    false = pd.concat(
        untrue_rows(pairs, songs, comparisons).assign(method=name)
        for name, pairs in reported.items()
    )[FALSE_COLUMNS]
    truth = methods["detector"].truth.stretches
    return {
        "targets": targets(snippets, false, (truth["group"] == "absent").sum()),
        "cases": by_case(snippets, [*CLIP_GROUPS, "mix"]),
        "false": false,
        "map": chart(snippets, "map", ["tempo", "pitch"]),
        "length": chart(snippets, "length", ["seconds", "attack"]),
    }


def _snippets(pairs: Pairs) -> pd.DataFrame:
    snippets = pairs.snippets.sort_values("name", kind="stable")
    return snippets.assign(
        song=snippets["true_song"],
        tempo_right=error(snippets, "tempo") <= TEMPO_TOLERANCE,
        pitch_right=error(snippets, "pitch_semitones") <= PITCH_TOLERANCE,
        start_error=error(snippets, "query_start"),
        end_error=error(snippets, "query_end"),
    )


def by_case(snippets: pd.DataFrame, groups: Sequence[str]) -> pd.DataFrame:
    """Return the rates of right songs, tempos and pitches for each method and case of `groups`."""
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
    """Return `by_case` for a group whose cases are named by two coordinates, the `axes`."""
    table = by_case(snippets, [group])
    table[axes] = table.pop("case").str.split(" ", expand=True)
    return table.astype({axis: float for axis in axes if axis != "attack"})


def targets(snippets: pd.DataFrame, false: pd.DataFrame, absent_clips: int) -> pd.DataFrame:
    """List each target, with what each method reached, and whether the detector meets it."""
    rows: dict[str, dict] = {}
    for method in snippets["method"].unique():
        method_snippets = snippets[snippets["method"] == method]
        measures = _measures(method_snippets, false[false["method"] == method], absent_clips)
        for measure, at_least, bound, value in measures:
            target = f"{'at least' if at_least else 'at most'} {bound:g}"
            met = value >= bound if at_least else value <= bound
            row = rows.setdefault(measure, {"measure": measure, "target": target, "met": bool(met)})
            row[method] = round(value, 2)
    return pd.DataFrame(rows.values(), columns=["measure", "target", *LABELS, "met"])


def _measures(
    snippets: pd.DataFrame, false: pd.DataFrame, absent_clips: int
) -> Iterator[tuple[str, bool, float, float]]:
    """Yield each target's name, whether its bound is a minimum, its bound and its value."""
    clips = snippets[snippets["group"].isin(CLIP_GROUPS)]
    rates = 100 * clips.groupby(["group", "case"], sort=False)["found"].mean()
    core = clips[clips["group"] == "core"]
    yield f"Core conditions, {len(core)} clips: found (%)", True, 99.5, 100 * core["found"].mean()
    yield "Core conditions: the worst one (%)", True, 97, rates["core"].min()
    yield "Tempo, speed 0.5 and 2, pitch ±12: the worst one (%)", True, 90, rates["extreme"].min()
    for case, percent in rates["hard"].items():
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
    unshared = false[false["outcome"] == Verdict.FALSE]
    wrong = unshared["group"].isin(CLIP_GROUPS).sum()
    yield "Wrong songs that share no sample with the clip", False, 0, wrong
    for kind, rows in (
        ("share no sample with the clip", unshared),
        ("do not say partial", false[~false["partial"]]),
        ("name a song of another game", false[~false["related"]]),
    ):
        alarms = rows.loc[rows["group"] == "absent", "trial"].nunique()
        yield f"False alarms that {kind}", False, 1, alarms
