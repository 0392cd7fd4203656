"""The detector at work on the experiments' songs and queries."""

import shutil
from collections.abc import Collection, Iterable, Sequence
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd

from timechroma.attacks.catalogue import Attack, describe
from timechroma.attacks.mashups import after_attack
from timechroma.attacks.signals import pack, unpack
from timechroma.copies import Copy
from timechroma.detector.library import Library
from timechroma.detector.search.query import search
from timechroma.detector.search.trails import THRESHOLD
from timechroma.detector.storage.opening import searchable
from timechroma.detector.storage.store import Store
from timechroma.errors import AudioError
from timechroma.experiments.evaluation.trials import is_calibration
from timechroma.experiments.scoring.copies import identification_row

Signals = Iterable[tuple[str, np.ndarray]]
CALIBRATION_THRESHOLD = 0.1  # low enough to show what chance can score


def build_library(folder: Path, songs: Signals, sample_rate: int) -> None:
    with Library(folder, create=True, threads=1) as library:
        for name, signal in songs:
            library.add_samples(name.split("@")[0], unpack(signal), sample_rate=sample_rate)


def copy_part(whole: str, folder: Path, kept: Collection[str]) -> None:
    shutil.copytree(whole, folder)
    with Library(folder, threads=1) as library:
        for stored in library.songs():
            if stored.song not in kept:
                library.remove(stored.song)
        library.add()  # brings the index up to date, so that no later job writes here


def detect_mashups(
    folder: str, mashups: Signals, truth: Sequence[Copy], attacks: Collection[str], sample_rate: int
) -> pd.DataFrame:
    """The detector's lines of the identification table."""
    rows = []
    with Library(folder, threads=1) as library:
        indexed = {stored.song for stored in library.songs()}
        for name, signal in mashups:
            if (attack := name.split("@")[1]) in attacks:
                copies = library.find(unpack(signal), sample_rate=sample_rate)
                scores = identification_row(
                    copies, after_attack(truth, Attack.parse(attack)), indexed
                )
                rows.append({"label": "Detector", **describe(attack), **scores})
    return pd.DataFrame(rows).assign(method="detector")


def detect_trials(folder: str, trials: Signals, sample_rate: int) -> dict[str, list[Copy]]:
    answers = {}
    with Library(folder, threads=1) as library:
        for name, signal in trials:
            threshold = CALIBRATION_THRESHOLD if is_calibration(name) else THRESHOLD
            try:
                answers[name] = library.find(
                    unpack(signal), sample_rate=sample_rate, threshold=threshold
                )
            except AudioError:  # too short, which counts as not found
                answers[name] = []
    return answers


def detect_field(
    folder: str, queries: Iterable[tuple[str, np.ndarray, list[Copy]]]
) -> dict[str, dict[str, list[Copy]]]:
    """By query: the `truth`, the `detector`'s rows, and those of the `clear_search` alone."""
    answers: dict[str, dict[str, list[Copy]]] = {"truth": {}, "detector": {}, "clear_search": {}}
    with closing(Store(Path(folder))) as store:
        songs = searchable(store, 1)
        for name, samples, truth in queries:
            found = search([unpack(pack(samples, store.model.settings.sample_rate))], songs)
            for kind, copies in zip(answers, (truth, found.copies, found.clear), strict=True):
                answers[kind][name] = copies
    return answers
