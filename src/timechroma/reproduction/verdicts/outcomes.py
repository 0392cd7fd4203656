"""A run's rates with their resamplings, by method, measure and range of attacks."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import product

import numpy as np
import pandas as pd

from timechroma.attacks.catalogue import describe
from timechroma.reproduction.verdicts.readings import Reading
from timechroma.scoring.uncertainty import NOTHING, interval, lead_interval, resample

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
    "scale at the limits": ("song_robustness", "limit_scaled_matches", "limit_correct_matches"),
    "scale between them": ("song_robustness", "inner_scaled_matches", "inner_correct_matches"),
    "song in the query, without the ratio test": ("song_association", "nearest", "points"),
    "song playing, without the ratio test": ("song_association", "nearest_strict", "points"),
    "position": ("song_identification", "position", "found"),
    "song": ("song_identification", "found", "snippets"),
    "tempo": ("song_identification", "tempo", "snippets"),
    "pitch": ("song_identification", "pitch", "snippets"),
    "included": ("song_identification", "included", "voted"),
    "nearly included": ("song_identification", "nearly_included", "voted"),
    "per point, with the scale": ("song_robustness", "scaled_points", "original_points"),
}
MEASURES |= {
    f"{name}, by equation 1": (
        table,
        f"ratio_{part}",
        whole if whole == "snippets" else f"ratio_{whole}",
    )
    for name, (table, part, whole) in MEASURES.items()
    if table == "song_identification"
}
ROBUSTNESS = ("per match", "per match, with the scale", "per point")
SUMMARISED = (
    *("per match", "per point", "song", "tempo", "pitch", "per match, with the scale", "scale"),
    *("scale at the limits", "scale between them", "position"),
    *("per point, with the scale", "song, by equation 1", "included"),
)
PAIRED = (*ROBUSTNESS, "song", "scale", "per point, with the scale", "song, by equation 1")
GROUPS = {kind: (kind,) for kind in (*SCALING, "noise")} | {"scaling": SCALING}
PLACE = ("method", "label", "measure", "kind", "range")
SPANS = ("named", "whole", "beyond")
END_TOLERANCE = 1.005  # five semitones, a factor of 1.335, stand for 1.331
NAMED_NOISE_DB = 40  # the one level that the paper's text names


_described = cache(describe)


@dataclass
class Outcomes:
    """A run's counts, as resampled rates. A rate that was not measured is NaN.

    `rules` is the config's section `verdicts`.
    """

    tables: Mapping[str, pd.DataFrame]
    rules: Mapping[str, float]

    def __post_init__(self) -> None:
        self._resampled: dict[tuple[str, str], pd.DataFrame] = {}
        self._recounted: dict[frozenset[str], Outcomes] = {}
        counts = self.tables["song_robustness"]
        inner = {
            f"inner_{name}": counts[name] - counts[f"limit_{name}"]
            for name in ("scaled_matches", "correct_matches")
        }
        # A method without scales cannot fail the condition on scale.
        counts = counts.assign(**inner, scaled_points=counts["scaled"].fillna(counts["correct"]))
        self.tables = {**self.tables, "song_robustness": counts}

    @cached_property
    def compared(self) -> "Outcomes":
        """These are the outcomes of the songs that every method has, so that all are paired."""
        counts = self.tables["song_robustness"]
        methods = counts.groupby("song")["method"].transform("nunique")
        shared = counts[methods == counts["method"].nunique()]
        return Outcomes({**self.tables, "song_robustness": shared}, self.rules)

    @cached_property
    def has_plain_sift(self) -> bool:
        return "audiosift_plain" in set(self.tables["song_identification"]["method"])

    @property
    def sift_changes(self) -> list[str]:
        """The gain control is a change only in a run that has AudioSIFT without it too."""
        return ["gain_control"] if self.has_plain_sift else []

    def sift(self, reading: Reading) -> str:
        is_plain = self.has_plain_sift and "gain_control" not in reading
        return "audiosift_plain" if is_plain else "audiosift"

    def under(self, reading: Reading) -> "Outcomes":
        """Return the outcomes with a reading's counts of the mash-up, if it has any of its own."""
        changes = reading & {"reverse", "two_pairs", "r3"}
        if changes and changes not in self._recounted:
            self._recounted[changes] = Outcomes(
                {**self.tables, **self._recount(changes)}, self.rules
            )
        return self._recounted[changes] if changes else self

    def _recount(self, changes: frozenset[str]) -> dict[str, pd.DataFrame]:
        associated, identified = self.tables["song_association"], self.tables["song_identification"]
        if "reverse" in changes:
            return {"song_association": self.tables.get("song_reverse", associated[:0])}
        if "song_decisions" not in self.tables:
            return {"song_identification": identified[:0]}
        varied = self.tables["song_decisions"]
        varied = varied[varied["fewer_pairs"] == ("two_pairs" in changes)]
        by_r2 = varied[varied["engine"] == "R2"] if "two_pairs" in changes else identified
        if "r3" not in changes:
            return {"song_identification": by_r2}
        # A change of speed is a resampling, whatever the engine.
        by_r3 = varied[varied["engine"] == "R3"]
        speeds = by_r2[
            by_r2["attack"].str.startswith("speed") & by_r2["method"].isin(by_r3["method"])
        ]
        return {"song_identification": pd.concat([by_r3, speeds])}

    def limits_around(self, value: float, *, is_percent: bool = True) -> dict:
        """Return the limits of a claim that says “about `value`”."""
        margin = value * self.rules["about_share"]
        margin = min(margin, self.rules["about_points"]) if is_percent else margin
        return {"minimum": value - margin, "maximum": value + margin}

    def songs(self, method: str, measure: str) -> int:
        table = self.tables[MEASURES[measure][0]]
        return int(table.loc[table["method"] == method, "song"].nunique())

    def by_attack(
        self, method: str, measure: str, *kinds: str, span: str = "named"
    ) -> pd.DataFrame:
        """Return a column for each attack of these kinds.

        `span` is the "named" range, its "ends", what lies "beyond" it, or the "whole" grid.
        """
        name, part, whole = MEASURES[measure]
        table = self.tables[name]
        if (method, measure) not in self._resampled:
            method_counts = table[(table["method"] == method) & table[part].notna()]
            rates = resample(method_counts, part, whole)
            if (name, whole) == ("song_robustness", "matches"):
                # With no match there is no correct one. The attack must not drop out of a mean.
                was_run = resample(method_counts, part, "original_points").notna()
                rates = rates.fillna(0).where(was_run)
            self._resampled[method, measure] = rates
        rates = self._resampled[method, measure]
        return rates[[attack for attack in rates if not kinds or self._is_in(attack, kinds, span)]]

    def mean(self, method: str, measure: str, *kinds: str, span: str = "named") -> pd.Series:
        return self.by_attack(method, measure, *kinds, span=span).mean(axis=1)

    def of_setting(
        self, name: str, part: str, whole: str, keys: list[str]
    ) -> dict[tuple, pd.Series]:
        """Return a rate of the parameter study, for each of its settings."""
        groups = self.tables[name].groupby(keys)
        return {key: resample(counts.assign(attack=0), part, whole)[0] for key, counts in groups}

    def summary(self) -> pd.DataFrame:
        """Return each method's means, on all of its songs."""
        rows = [
            (*place, *interval(rate, songs := self.songs(place[0], place[2])), songs)
            for place, rate in self._means(SUMMARISED)
        ]
        return pd.DataFrame(rows, columns=[*PLACE, "value", "low", "high", "songs"])

    def paired(self) -> pd.DataFrame:
        """Return each method's means, and their lead over the first method's on the same songs."""
        run, firsts, rows = self.compared, dict[tuple, pd.Series](), []
        for place, rate in run._means(PAIRED):
            first, songs = firsts.setdefault(place[2:], rate), run.songs(place[0], place[2])
            lead = (0, np.nan, np.nan) if first is rate else lead_interval(rate - first, songs)
            rows.append((*place, rate[0], *lead, songs))
        return pd.DataFrame(rows, columns=[*PLACE, "value", "difference", "low", "high", "songs"])

    def _means(self, measures: Sequence[str]) -> Iterator[tuple[tuple, pd.Series]]:
        counts = pd.concat(self.tables[name] for name in ("song_robustness", "song_identification"))
        labels = counts.groupby("method", sort=False)["label"].first()
        for (method, label), measure, (kind, kinds), span in product(
            labels.items(), measures, GROUPS.items(), SPANS
        ):
            rate = self.mean(method, measure, *kinds, span=span)
            if not np.isnan(rate[0]) and (kind, span) != ("noise", "beyond"):
                yield (method, label, measure, kind, span), rate

    def _is_in(self, attack: str, kinds: tuple[str, ...], span: str) -> bool:
        if attack == NOTHING:
            return False
        described = _described(attack)
        kind, value = described["kind"], float(str(described["value"]))
        if kind == "noise" and span == "ends":
            return kind in kinds and value == NAMED_NOISE_DB
        if kind not in kinds or kind not in SCALING or span == "whole":
            return kind in kinds
        if kind == "pitch":
            size, named = abs(value), self.rules["named_semitones"]
        else:
            size, named = max(value, 1 / value), self.rules["named_factor"]
        if span == "ends":
            return named / END_TOLERANCE <= size <= named * END_TOLERANCE
        return (size <= named * END_TOLERANCE) == (span == "named")
