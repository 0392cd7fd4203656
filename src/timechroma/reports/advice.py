"""What a sweep's report says: which settings to use, their image, and each gain and cost."""

from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any

import pandas as pd

from timechroma.analysis.settings import SYMBOLS, ImageSettings, Settings
from timechroma.figures.names import MEASURES, counted, value_name, variant_name
from timechroma.reports.cells import listed, number, span

IDENTIFIED = "identification_percent"
OTHER_GAINS = ("true_positive_percent", "nearest_percent")
COSTS = ("operations_per_second", "points_per_second")


class Advice:
    def __init__(self, tables: Mapping[str, pd.DataFrame], run: Mapping[str, Any]) -> None:
        self.table, self.base = tables["sweep"], run["config"]["method"]
        self.variants = {
            str(variant): rows.set_index("measure")
            for variant, rows in self.table.groupby("point", sort=False)
        }

    @property
    def is_papers(self) -> bool:
        return all(self.base[key] == getattr(Settings(), key) for key in SYMBOLS.values())

    @property
    def comparisons(self) -> int:
        """The intervals are widened for this many variants, which are all but the base."""
        return len(self.variants.keys() - {"base"})

    @property
    def is_single(self) -> bool:
        """A confirmation tries one variant, and so has nothing to rank."""
        return self.table.query("role != 'control'")["point"].nunique() == 1

    @property
    def has_too_few(self) -> bool:
        identified = self.table.query("measure == @IDENTIFIED and role != 'base'")
        return bool(len(identified) and identified["gain_low"].isna().all())

    @property
    def base_found(self) -> str:
        """This is the mean of the base and its controls, from which gains are measured."""
        rows = self.table.query("measure == @IDENTIFIED and role not in ('base', 'control')")
        rows = rows if len(rows) else self.table.query("measure == @IDENTIFIED")
        return number((rows["value"] - rows["gain"]).mean(), 0)

    def best(self) -> dict[str, str] | None:
        """Describe the best of the variants that surely identify more songs."""
        sure = self.table.query(
            "measure == @IDENTIFIED and role not in ('base', 'control') and gain_low > 0"
        )
        if not len(sure):
            return None
        row = sure.loc[sure["gain"].idxmax()]
        measures = self.variants[row["point"]]
        return {
            "settings": self.settings(row["point"]),
            "change": variant_name(row["point"]),
            "image": self.image(row["point"]),
            "found": number(row["value"], 0),
            "gain": number(row["gain"]),
            "interval": span(row["gain_low"], row["gain_high"]),
            **{measure: _relative(measures.loc[measure]) for measure in COSTS},
        }

    def settings(self, variant: str = "base") -> str:
        """List a variant's values of the paper's five settings, and whatever else it changes."""
        values = {symbol: self.base[key] for symbol, key in SYMBOLS.items()}
        values |= self._changes(variant)
        return listed([f"{key} = {value_name(value)}" for key, value in values.items()])

    def image(self, variant: str) -> str:
        """Say what each of a variant's changes does to the time-chroma image."""
        changes = {SYMBOLS.get(key, key): value for key, value in self._changes(variant).items()}
        types: dict[str, Any] = {field.name: field.type for field in fields(ImageSettings)}
        old = ImageSettings(**{key: self.base[key] for key in types})
        new = replace(old, **{key: types[key](changes[key]) for key in changes if key in types})
        sentences = _image_changes(old, new)
        if others := [key for key in changes if key not in types]:
            sentences.append(f"The change of {listed(others)} leaves the image as it is.")
        return " ".join(sentences)

    def _changes(self, variant: str) -> dict[str, str]:
        """Return the values in a variant's name, and the radii that a held variant found."""
        values = dict(part.split("=") for part in variant.split(",") if "=" in part)
        if "held" in variant.split(","):
            factor = self.variants[variant].loc["radius_factor", "value"]
            for key in ("peak_radius_seconds", "peak_radius_octaves") if factor != 1 else ():
                values[key] = f"{factor * float(values.get(key, self.base[key])):.3g}"
        return values

    def gains(self, *roles: str) -> pd.DataFrame:
        """Tabulate the variants that have these roles, the best first."""
        identified, rows = self.table.query("measure == @IDENTIFIED and role in @roles"), []
        for row in identified.sort_values("gain", ascending=False, kind="stable").itertuples():
            measures = self.variants[str(row.point)]
            rows.append(
                {"Setting": variant_name(str(row.point))}
                | {MEASURES[IDENTIFIED]: number(row.gain, sign="+")}
                | {"Interval": span(row.gain_low, row.gain_high, sign="+")}
                | {
                    MEASURES[key]: number(measures.loc[key, "gain"], sign="+")
                    for key in OTHER_GAINS
                }
                | {MEASURES[key]: f"× {_relative(measures.loc[key])}" for key in COSTS}
                | {"Verdict": row.verdict}
            )
        return pd.DataFrame(rows)


def _image_changes(old: ImageSettings, new: ImageSettings) -> list[str]:
    """Return a sentence for each way in which the new image differs from the old one."""
    sentences = []
    if (new.octaves, new.lowest_hz) != (old.octaves, old.lowest_hz):
        sentences.append(_folding(old, new))
    if new.lowest_hz != old.lowest_hz:
        low, high = sorted((old.lowest_hz, new.lowest_hz))
        verb = "leaves out" if new.lowest_hz > old.lowest_hz else "takes in"
        sentences.append(f"The image now {verb} the pitches from {low:g} to {high:g} Hz.")
    if new.pitches_per_octave != old.pitches_per_octave:
        sentences.append(
            f"An octave has {counted(new.pitches_per_octave, 'row')} in place of "
            f"{old.pitches_per_octave}, so a row spans {1200 / new.pitches_per_octave:.4g} cents."
        )
    if new.window_samples != old.window_samples:
        is_longer = new.window_samples > old.window_samples
        sharper, blurred = ("pitch", "time") if is_longer else ("time", "pitch")
        sentences.append(
            f"A frame covers {new.window_seconds:g} s in place of {old.window_seconds:g} s, so "
            f"the spectrogram is sharper in {sharper} and more blurred in {blurred}."
        )
    if new.overlap != old.overlap:
        sentences.append(
            f"Frames overlap by {100 * new.overlap:g}% in place of {100 * old.overlap:g}%."
        )
    if new.hop_samples != old.hop_samples:
        sentences.append(
            f"The image has {1 / new.frame_seconds:.1f} frames a second in place of "
            f"{1 / old.frame_seconds:.1f}."
        )
    if new.fft_padding != old.fft_padding:
        sentences.append(f"Each frame's Fourier transform has {new.fft_size} points.")
    if new.pixel != old.pixel:
        sentences.append(f"The pixels are of the kind “{new.pixel}” in place of “{old.pixel}”.")
    return sentences


def _folding(old: ImageSettings, new: ImageSettings) -> str:
    """Say how the pitches are folded, since folding is what makes the image a chroma image."""
    was_folded = old.pitches > old.rows
    if new.pitches <= new.rows:
        return (
            f"The {new.pitches} pitches lie in {new.rows} rows, so no octaves are folded, and the "
            f"image is {'no longer' if was_folded else 'still not'} a chroma image."
        )
    before = f"{old.pitches} were folded into {old.rows}" if was_folded else "none were folded"
    return (
        f"The {new.pitches} pitches are folded into {new.rows} rows, where {before}. "
        f"Pitches that lie {counted(new.octaves, 'octave')} apart share a row."
    )


def _relative(cost: pd.Series) -> str:
    return f"{cost['value'] / (cost['value'] - cost['difference']):.2f}"
