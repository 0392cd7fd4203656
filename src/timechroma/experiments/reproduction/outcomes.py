"""A run's rates with their resamplings, by method, measure and range of attacks."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd

from timechroma.attacks.catalogue import describe
from timechroma.experiments.scoring.uncertainty import interval, resample

SCALING = ("tempo", "pitch", "speed")
# measure: (table, part, whole)
MEASURES = {
    "per match": ("song_robustness", "correct_matches", "matches"),
    "per match, with the scale": ("song_robustness", "scaled_matches", "matches"),
    "per point": ("song_robustness", "correct", "original_points"),
    "scale": ("song_robustness", "scaled", "correct"),
    "nearest scale": ("song_robustness", "exactly_scaled", "correct"),
    "song in the query": ("song_association", "correct", "matches"),
    "song playing": ("song_association", "strict", "matches"),
    "song": ("song_identification", "found", "snippets"),
    "tempo": ("song_identification", "tempo", "snippets"),
    "pitch": ("song_identification", "pitch", "snippets"),
    "included": ("song_identification", "included", "voted"),
    "nearly included": ("song_identification", "nearly_included", "voted"),
}
SUMMARISED = ("per match", "per point", "song", "tempo", "pitch")


@dataclass
class Outcomes:
    """`rules` is the config's section `verdicts`. A rate that was not measured is NaN."""

    tables: Mapping[str, pd.DataFrame]
    rules: Mapping[str, float]

    def by_attack(
        self, method: str, measure: str, *kinds: str, span: str = "named"
    ) -> pd.DataFrame:
        """A column for each attack of these kinds. `span` is "named", "beyond" or "whole"."""
        name, part, whole = MEASURES[measure]
        table = self.tables[name]
        chosen = [a for a in table["attack"].unique() if not kinds or self._is_in(a, kinds, span)]
        return resample(
            table[(table["method"] == method) & table["attack"].isin(chosen)], part, whole
        )

    def mean(self, method: str, measure: str, *kinds: str, span: str = "named") -> pd.Series:
        return self.by_attack(method, measure, *kinds, span=span).mean(axis=1)

    def of_setting(
        self, name: str, part: str, whole: str, keys: list[str]
    ) -> dict[tuple, pd.Series]:
        """A rate of the parameter study, for each of its settings."""
        groups = self.tables[name].groupby(keys)
        return {key: resample(own.assign(attack=0), part, whole)[0] for key, own in groups}

    def summary(self) -> pd.DataFrame:
        return pd.DataFrame(
            self._summary_lines(),
            columns=["method", "label", "measure", "kind", "range", "value", "low", "high"],
        )

    def _summary_lines(self) -> Iterator[tuple]:
        labels = self.tables["song_robustness"].groupby("method", sort=False)["label"].first()
        groups = {kind: (kind,) for kind in (*SCALING, "noise")} | {"scaling": SCALING}
        for (method, label), measure, (kind, kinds), span in product(
            labels.items(), SUMMARISED, groups.items(), ("named", "whole")
        ):
            value, low, high = interval(self.mean(method, measure, *kinds, span=span))
            if not np.isnan(value):
                yield method, label, measure, kind, span, value, low, high

    def _is_in(self, attack: str, kinds: tuple[str, ...], span: str) -> bool:
        kind, value = describe(attack)["kind"], float(str(describe(attack)["value"]))
        if kind not in kinds or kind not in SCALING or span == "whole":
            return kind in kinds
        if kind == "pitch":
            is_named = abs(value) <= self.rules["named_semitones"]
        else:  # factors are given to three decimals
            is_named = max(value, 1 / value) <= self.rules["named_factor"] + 0.002
        return is_named == (span == "named")
