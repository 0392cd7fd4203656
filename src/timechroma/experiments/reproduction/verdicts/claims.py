"""The paper's distinct claims, each with the readings that its text allows.

Old-proposed is our guess, so it is in no claim. Differences between methods are paired.
Rates are means over the range of attacks that the paper's text names, unless stated.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import partial

import numpy as np
import pandas as pd

from timechroma.experiments.reproduction.identification.association import PUBLISHED
from timechroma.experiments.reproduction.verdicts.judging import Claim
from timechroma.experiments.reproduction.verdicts.outcomes import ROBUSTNESS, SCALING, Outcomes
from timechroma.experiments.scoring.uncertainty import RESAMPLES, resample

POINTS = " points"
# Like is compared with like: (the paper's method, AudioSIFT).
FORMS = {
    "as published": ("proposed", "audiosift"),
    "orders 1 to 12": ("proposed_orders", "audiosift"),
    "tuned": ("proposed_tuned", "audiosift_tuned"),
}
# The two ways to read the paper's text on the method itself.
OWN_FORMS = {form: FORMS[form][0] for form in ("as published", "orders 1 to 12")}
UNKNOWN = pd.Series([np.nan])
Rates = Callable[[pd.Series, pd.Series, pd.Series], pd.Series]


def claims(run: Outcomes, interval_attacks: Iterable[str]) -> Iterator[Claim]:
    yield from _parameters(run)
    yield from _points(run)
    yield from _comparisons(run.compared)
    yield from _scales(run)
    yield from _association(run)
    yield from _identification(run, list(interval_attacks))


def _about(run: Outcomes, value: float, *, is_percent: bool = True) -> dict:
    margin = value * run.rules["about_share"]
    margin = min(margin, run.rules["about_points"]) if is_percent else margin
    return {"least": value - margin, "most": value + margin}


def _highest(*rates: pd.Series) -> pd.Series:
    return pd.concat(rates, axis=1).max(axis=1)


def _lowest(*rates: pd.Series) -> pd.Series:
    return pd.concat(rates, axis=1).min(axis=1)


def _parameters(run: Outcomes) -> Iterator[Claim]:
    for plane, chosen in (
        ("stft", {"l": 0.1, "l_o": 0.75}),
        ("image", {"m": 72, "n": 4, "f0": 80}),
    ):
        scores = run.of_setting(f"song_study_{plane}", "sum", "pairs", list(chosen))
        paper = tuple(chosen.values())
        own = scores.pop(paper, UNKNOWN)
        axes = [sorted(set(values)) for values in zip(paper, *scores, strict=True)]
        steps = {
            setting: sum(
                abs(axis.index(a) - axis.index(b))
                for axis, a, b in zip(axes, setting, paper, strict=True)
            )
            for setting in scores
        }
        rivals = {
            "against our whole grid": list(scores),
            "against settings one step away": [s for s in scores if steps[s] == 1],
        }
        values = ", ".join(f"{symbol} = {value:g}" for symbol, value in chosen.items())
        yield Claim(
            f"best_{plane}",
            "III-A2",
            f"The correlation score is best at {values}",
            "best",
            "its score less the best other",
            {
                name: (own - _highest(UNKNOWN, *map(scores.__getitem__, others))) / 100
                for name, others in rivals.items()
            },
            least=-run.rules["correlation_tie"],
            unit="",
        )
    kept = {
        "within the tolerances of a match": "kept",
        "within one frame and one row": "kept_closely",
    }
    yield Claim(
        "kept",
        "III-A2",
        "Over 66% of the image's maxima survive the attacks",
        "over 66%",
        "maxima kept",
        {
            name: run.of_setting("song_study_image", part, "maxima", list(chosen)).get(
                paper, UNKNOWN
            )
            for name, part in kept.items()
        },
        least=66,
    )


def _points(run: Outcomes) -> Iterator[Claim]:
    subsets = (
        run.tables["dictionary_stability"]
        .query("varied == 'songs'")
        .groupby("subset")["correlation"]
    )
    drawn = np.random.default_rng(0).integers(subsets.ngroups, size=(RESAMPLES, subsets.ngroups))
    per_subset = {
        "the mean pattern": subsets.mean().to_numpy(),
        "the least similar pattern": subsets.min().to_numpy(),
    }
    yield Claim(
        "dictionary",
        "III-B1",
        "The dictionary hardly depends on the songs",
        "almost identical from 50 songs",
        "correlation of paired patterns",
        {
            name: pd.Series([own.mean(), *own[drawn].mean(axis=1)])
            for name, own in per_subset.items()
        },
        least=run.rules["identical_correlation"],
        unit="",
    )
    yield Claim(
        "candidates",
        "III-B1",
        "There are about 20 candidate points a second",
        "about 20",
        "candidates",
        {
            "with the radius that we chose for it": pd.Series(
                [run.tables["points"]["candidates_per_second"].iloc[0], np.nan]
            )
        },
        **_about(run, 20, is_percent=False),
        unit=" a second",
        is_calibrated=True,
    )
    allowed = run.tables["song_stable"].query("allowed")
    stable = resample(allowed, "stable", "candidates", by="reading")
    yield Claim(
        "stable",
        "III-B1",
        "About 40% of the candidates are stable",
        "about 40%",
        "stable candidates",
        {name: stable[name] for name in allowed["reading"].unique()},
        **_about(run, 40),
    )


def _comparisons(run: Outcomes) -> Iterator[Claim]:
    def readings(compare: Rates, *kinds: str, span: str = "named") -> dict[str, pd.Series]:
        """`compare` takes the rates of the paper's method, of AudioSIFT and of Shazam."""
        return {
            f"{measure}; {form}": compare(
                *(run.mean(method, measure, *kinds, span=span) for method in (*methods, "shazam"))
            )
            for measure in ROBUSTNESS
            for form, methods in FORMS.items()
        }

    def lead(own: pd.Series, sift: pd.Series, shazam: pd.Series) -> pd.Series:
        return own - sift.clip(lower=shazam)

    ahead = "lead over the better of AudioSIFT and Shazam"
    compared = partial(Claim, section="III-C1", unit=POINTS)
    for kind in ("tempo", "speed"):
        yield compared(
            key=kind,
            claim=f"The method is the most robust to {kind} changes",
            published="ahead",
            measure=ahead,
            readings=readings(lead, kind),
            least=0,
        )
    yield compared(
        key="severe",
        claim="It is far ahead under severe tempo and pitch changes",
        published="far ahead",
        measure=f"{ahead}, beyond the named range",
        readings=readings(lead, "tempo", "pitch", span="beyond"),
        least=run.rules["far_ahead_points"],
    )
    yield compared(
        key="noise_first",
        claim="In noise, AudioSIFT is the most robust",
        published="first",
        measure="its lead over the better of the other two",
        readings=readings(lambda own, sift, shazam: lead(sift, own, shazam), "noise"),
        least=0,
    )
    yield compared(
        key="noise_second",
        claim="In noise, the method is at most negligibly behind AudioSIFT",
        published="a close second",
        measure="its rate less AudioSIFT's",
        readings=readings(lambda own, sift, _: own - sift, "noise"),
        least=-run.rules["negligible_points"],
    )
    yield compared(
        key="noise_last",
        claim="In noise, Shazam is the least robust",
        published="last",
        measure="its deficit against the worse of the other two",
        readings=readings(lambda own, sift, shazam: _lowest(own, sift) - shazam, "noise"),
        least=0,
    )


def _scales(run: Outcomes) -> Iterator[Claim]:
    spans = {"named": "named range", "whole": "our whole grid"}
    rates = {
        f"{measure}; {text}; {form}": run.by_attack(method, measure, "pitch", span=span)
        for measure in ROBUSTNESS
        for span, text in spans.items()
        for form, method in OWN_FORMS.items()
    }
    yield Claim(
        "pitch",
        "III-C1",
        "Its robustness hardly depends on the size of a pitch shift",
        "almost independent",
        "lowest rate over the highest",
        {name: 100 * rate.min(axis=1) / rate.max(axis=1) for name, rate in rates.items()},
        least=100 * run.rules["independent_share"],
    )

    def right_scales(kind: str) -> dict[str, pd.Series]:
        scales = {"within the tolerance": "scale", "the nearest of the widths": "nearest scale"}
        return {
            f"{name}; {form}": run.mean(method, measure, kind)
            for name, measure in scales.items()
            for form, method in OWN_FORMS.items()
        }

    yield Claim(
        "pitch_scales",
        "III-C1",
        "Under pitch shift, about 90% of its matches have the right scale",
        "about 90%",
        "right scales",
        right_scales("pitch"),
        least=_about(run, 90)["least"],
    )
    yield Claim(
        "tempo_scales",
        "III-C1",
        "Under tempo change, most of its matches have the right scale",
        "the majority",
        "right scales",
        right_scales("tempo"),
        least=50,
    )


def _association(run: Outcomes) -> Iterator[Claim]:
    def rates(method: str, rule: str) -> pd.DataFrame:
        return run.by_attack(method, rule).reindex(columns=list(PUBLISHED))

    rules = [
        rule + test
        for test in ("", ", without the ratio test")
        for rule in ("song in the query", "song playing")
    ]
    own = {
        f"{rule}; {form}": rates(method, rule)
        for rule in rules
        for form, method in OWN_FORMS.items()
    }
    songs = run.songs("proposed", "song playing")
    yield Claim(
        "table1",
        "III-C2",
        "Without EQ, over 98% of its matches name the right song",
        "over 98%",
        "the worst line of Table I",
        {name: rate.drop(columns="eq_40").min(axis=1) for name, rate in own.items()},
        least=98,
        songs=songs,
    )
    yield Claim(
        "table1_eq",
        "III-C2",
        "Under EQ, over 92% of its matches name the right song",
        "92.55%",
        "that line of Table I",
        {name: rate["eq_40"] for name, rate in own.items()},
        least=92,
        songs=songs,
    )
    yield Claim(
        "table1_lead",
        "III-C2",
        "In Table I it is far ahead of AudioSIFT",
        "98.4% against 70.9%",
        "mean lead",
        {
            f"{rule}; {form}": (rates(method, rule) - rates(sift, rule)).mean(axis=1)
            for rule in rules
            for form, (method, sift) in FORMS.items()
        }
        | {
            "the method with the ratio test, and AudioSIFT without it": (
                rates("proposed", rules[0]) - rates("audiosift", rules[2])
            ).mean(axis=1)
        },
        least=run.rules["far_ahead_points"],
        unit=POINTS,
    )


def _identification(run: Outcomes, interval_attacks: list[str]) -> Iterator[Claim]:
    def rates(method: str, *kinds: str, span: str) -> pd.DataFrame:
        each = [run.mean(method, what, *kinds, span=span) for what in ("song", "tempo", "pitch")]
        return pd.concat(each, axis=1)

    rate = partial(Claim, songs=run.songs("proposed", "song"))
    included = {"wholly": "included", "to within the window's step": "nearly included"}
    yield rate(
        "intervals",
        "IV-A1",
        "The voted intervals include the true ones",
        "they do in figure 8",
        "detected snippets that lie inside their interval",
        {
            f"{name}; {form}": run.by_attack(method, measure)
            .reindex(columns=interval_attacks)
            .mean(axis=1)
            for name, measure in included.items()
            for form, method in OWN_FORMS.items()
        },
        least=run.rules["high_percent"],
    )
    yield rate(
        "position",
        "IV-A2",
        "It locates the copy in the song",
        "accurately",
        "identified snippets that are placed within 1 s",
        {form: run.mean(own, "position", *SCALING) for form, (own, _) in FORMS.items()},
        least=run.rules["high_percent"],
    )
    yield rate(
        "identified",
        "IV-B",
        "It identifies the song, the tempo and the pitch under severe changes of tempo and speed",
        "correct even when severe",
        "the lowest of the three rates, beyond the named range",
        {
            form: rates(own, "tempo", "speed", span="beyond").min(axis=1)
            for form, (own, _) in FORMS.items()
        },
        least=run.rules["high_percent"],
    )
    yield Claim(
        "identified_lead",
        "IV-B",
        "In song identification it is far ahead of AudioSIFT",
        "significantly higher over the whole range",
        "mean lead in the three rates",
        {
            f"{text}; {form}": (
                rates(own, *SCALING, span=span) - rates(sift, *SCALING, span=span)
            ).mean(axis=1)
            for span, text in (("named", "named range"), ("beyond", "beyond it"))
            for form, (own, sift) in FORMS.items()
        },
        least=run.rules["far_ahead_points"],
        unit=POINTS,
    )
    for kind, key in (("tempo", "audiosift_fails"), ("speed", "audiosift_fails_speed")):
        yield rate(
            key,
            "IV-B",
            f"AudioSIFT is ineffective under {kind} changes",
            "ineffective",
            "songs that it identifies",
            {form: run.mean(FORMS[form][1], "song", kind) for form in ("as published", "tuned")},
            most=run.rules["ineffective_percent"],
        )
