"""Learn the judge of faint traces from the field's design part alone.

Half of the queries meet a library that lacks their song, and a quarter meet one without marks, as
format 1 stored it. The bar is set on songs that the network did not see, by cross-validation.
Traces are collected with the search and the judge that are in place, so two trainings differ a
little. They take about 45 core-minutes, and are kept in TRACES.csv for another fit.

Usage: python benchmarks/train_judge.py RUN_FOLDER TRACES.csv OUT.json
"""

import json
import sys
from collections.abc import Iterator
from functools import cache
from multiprocessing import Pool
from pathlib import Path

import numpy as np
import pandas as pd
import scipy.signal
from sklearn.model_selection import GroupKFold
from sklearn.neural_network import MLPClassifier

from timechroma.attacks.scenes import Scenery
from timechroma.attacks.signals import pack, unpack
from timechroma.audio.rates import RATE
from timechroma.common.seeds import generator
from timechroma.copies import Copy
from timechroma.corpus.songs import Corpus, Song
from timechroma.detector.extraction.model import DetectorSettings
from timechroma.detector.search.query import search
from timechroma.detector.storage.memory import in_memory
from timechroma.detector.storage.searchable import Searchable
from timechroma.detector.storage.store import Store
from timechroma.experiments.evaluation import field_trials
from timechroma.experiments.evaluation.field_scores import about_false_row
from timechroma.experiments.evaluation.field_trials import Query, Stage
from timechroma.experiments.evaluation.roles import Part, part_of
from timechroma.experiments.evaluation.trials import evaluation_roles

QUERIES, UNITS, NETWORKS, PENALTY = 8000, 8, 5, 5.0
LEFT_OUT = 10  # corpus.absent at the paper's size
FALSE_QUERIES = 1 / 3000  # that the bar lets through; the target allows 1 in 2000
TAIL = 30  # the highest false queries, to which the bar is fitted
LABELS = ["query", "case", "song", "reported", "is_present", "is_true", "seconds", "clear_score"]
LABELS += ["shares_sample"]
# A false trace with more evidence is tested for a shared sample. Lower values cost time.
SUSPECT_EVIDENCE = 8


def sharing_a_band(stage: Stage) -> Query:
    """Another song that has one loud part in common with this one. It is no copy."""
    (shared, _), (own, truth) = stage.cut(10), stage.cut(10, song=stage.fillers[0])
    band = 100 * 2 ** stage.random.uniform(0, 3) * np.array([1, 2.8])
    shared, own = (
        scipy.signal.sosfilt(scipy.signal.butter(8, band, kind, fs=RATE, output="sos"), samples)
        for kind, samples in (("bandpass", shared), ("bandstop", own))
    )
    return shared / shared.std() * stage.random.uniform(0.5, 3) + own / own.std(), truth


CASES = {name: case.make for name, case in field_trials.FOUND_CASES.items()} | {
    "Clean": lambda stage: stage.cut(10),
    "Changed": lambda stage: stage.cut(10, changed=True),
    "Sharing a band": sharing_a_band,
}


@cache
def material(run: Path) -> tuple[Part, Scenery, dict[tuple[bool, bool], Searchable]]:
    """The libraries are keyed by whether they hold the design part, and whether they have marks."""
    part = part_of(evaluation_roles(Corpus(run / "work/corpus.json"), LEFT_OUT), "design")
    store, designed = Store(run / "work/detector/indexed"), {song.id for song in part.indexed}
    songs = {entry.path: found for entry in store.entries() if (found := store.features(entry))}
    libraries = {
        (is_present, has_marks): in_memory(
            {
                name: song if has_marks else song._replace(marks=None)
                for name, song in songs.items()
                if is_present or name not in designed
            },
            store.model,
        )
        for is_present in (False, True)
        for has_marks in (False, True)
    }
    return part, field_trials.scenery_of("design", run.parent / "cache", ""), libraries


@cache
def songs_of(run: Path) -> dict[str, Song]:
    return {song.id: song for song in Corpus(run / "work/corpus.json").songs}


def query_of(run: Path, number: int) -> tuple[dict, np.ndarray, list[Copy]] | None:
    """Its labels, audio and truth."""
    (part, scenery, _), random = material(run), generator(0, "judge", number)
    case = list(CASES)[number // 2 % len(CASES)]
    is_present = bool(number % 2) or case == "Sharing a band"
    songs = part.indexed if is_present else part.indexed + part.absent
    song, partner = (songs[n] for n in random.choice(len(songs), 2, replace=False))
    fillers = [part.absent[n] for n in random.permutation(len(part.absent))]
    if not (query := CASES[case](Stage(song, partner, fillers, scenery, random))):
        return None
    labels = {"query": number, "case": case, "song": song.id, "is_present": is_present}
    return labels, unpack(pack(query[0], DetectorSettings().sample_rate)), query[1]


def traces_of(run: Path, number: int) -> list[dict]:
    if not (query := query_of(run, number)):
        return []
    labels, audio, truth = query
    library = material(run)[2][labels["is_present"], generator(0, "marks", number).random() > 0.25]
    return [labels | line for line in _labelled(audio, library, truth, songs_of(run))]


def _labelled(
    audio: np.ndarray, library: Searchable, truth: list[Copy], songs: dict[str, Song]
) -> Iterator[dict]:
    """Pieces next to a found copy are left out, because they would teach that little is enough.

    So is the right song at a wrong tempo or pitch, which is neither true nor false.
    """
    findings = search([audio], library)
    for copy, judged in findings.judged:
        same = [true for true in truth if true.song == copy.song]
        is_true = any(
            abs(copy.tempo / true.tempo - 1) < 0.04
            and abs(copy.pitch_semitones - true.pitch_semitones) < 0.4
            and copy.reversed == true.reversed
            and true.query_start < (copy.query_start + copy.query_end) / 2 < true.query_end
            for true in same
        )
        if (is_true or not same) and not judged.is_piece:
            seconds = copy.query_end - copy.query_start
            labels = {"reported": copy.song, "is_true": is_true, "seconds": seconds}
            clear = [row.score for row in findings.clear if row.song == copy.song]
            labels["clear_score"] = max(clear, default=0)
            is_suspect = not same and judged.measures["evidence"] > np.log(SUSPECT_EVIDENCE)
            labels["shares_sample"] = (
                is_suspect and about_false_row(copy, truth, songs)["shares_sample"]
            )
            yield labels | {name: float(value) for name, value in judged.measures.items()}


def fit(measures: pd.DataFrame, is_true: pd.Series) -> dict[str, np.ndarray]:
    """The mean of several networks, as one with all their units."""
    limits = measures.quantile([0.001, 0.999]).to_numpy()
    values = np.clip(measures.to_numpy(), *limits)
    centre, scale = values.mean(axis=0), values.std(axis=0) + 1e-9
    networks = [
        MLPClassifier(UNITS, solver="lbfgs", alpha=PENALTY, max_iter=200, random_state=seed).fit(
            (values - centre) / scale, is_true
        )
        for seed in range(NETWORKS)
    ]
    inner = np.hstack([network.coefs_[0] for network in networks]) / scale[:, None]
    return {
        "limits": limits,
        "inner": inner,
        "inner_bias": np.hstack([network.intercepts_[0] for network in networks]) - centre @ inner,
        "outer": np.vstack([network.coefs_[1] for network in networks])[:, 0] / NETWORKS,
        "bar": -np.mean([network.intercepts_[1] for network in networks]),
    }


def unseen_odds(traces: pd.DataFrame) -> pd.Series:
    measures, odds = traces.drop(columns=LABELS), pd.Series(0.0, traces.index)
    for seen, unseen in GroupKFold(4).split(traces, groups=traces["song"]):
        judge = fit(measures.iloc[seen], traces["is_true"].iloc[seen])
        values = np.clip(measures.iloc[unseen].to_numpy(), *judge["limits"])
        hidden = np.maximum(values @ judge["inner"] + judge["inner_bias"], 0)
        odds.iloc[unseen] = hidden @ judge["outer"] - judge["bar"]
    return odds


def bar(traces: pd.DataFrame, odds: pd.Series) -> float:
    """The odds that FALSE_QUERIES exceed. So few are seen that an exponential tail is fitted."""
    natural = traces["case"] != "Sharing a band"
    highest = odds[natural & ~traces["is_true"]].groupby(traces["query"]).max().nlargest(TAIL + 1)
    spread = (highest.iloc[:-1] - highest.iloc[-1]).mean()
    queries = QUERIES * (1 - 1 / len(CASES))
    return highest.iloc[-1] + spread * np.log(TAIL / queries / FALSE_QUERIES)


def main(run: Path, table: Path, out: Path) -> None:
    if not table.exists():
        with Pool() as pool:
            found = pool.starmap(traces_of, [(run, number) for number in range(QUERIES)], 50)
        pd.DataFrame([line for lines in found for line in lines]).to_csv(table, index=False)
    traces = pd.read_csv(table).query("not shares_sample").reset_index(drop=True)
    measures = traces.drop(columns=LABELS)
    judge = fit(measures, traces["is_true"])
    judge["bar"] += bar(traces, unseen_odds(traces))
    stored = {name: np.round(value, 5).tolist() for name, value in judge.items()}
    stored |= {"measures": list(measures), "library_points": material(run)[2][True, True].points}
    out.write_text(json.dumps(stored) + "\n")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
