"""The paper's claims about robustness, Table I and song identification (sections III-C and IV).

Old-proposed is our guess, so it is in no claim. Differences between methods are paired, and both
methods always get the same matcher. A rate is a mean over attacks.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np
import pandas as pd

from timechroma.reproduction.discrimination.association import PUBLISHED
from timechroma.reproduction.verdicts.judging import POINTS, Claim
from timechroma.reproduction.verdicts.outcomes import SCALING, Outcomes
from timechroma.reproduction.verdicts.readings import METHOD_CHANGES, Reading, under_each_reading

COUNT_CHANGES, VOTE_CHANGES = ("no_scale", "per_point"), ("equation_1", "two_pairs")
# A comparison takes the rates of the paper's method, of AudioSIFT and of Shazam.
Comparison = Callable[[pd.Series, pd.Series, pd.Series], pd.Series]


def claims(run: Outcomes, interval_attacks: Sequence[str]) -> Iterator[Claim]:
    yield from _comparisons(run.compared)
    yield from _scales(run.compared)
    yield from _association(run)
    yield from _location(run, interval_attacks)
    yield from _identification(run)


def _lead(rate: pd.Series, rival: pd.Series, other_rival: pd.Series) -> pd.Series:
    return rate - np.maximum(rival, other_rival)


def _comparisons(run: Outcomes) -> Iterator[Claim]:
    def compared(compare: Comparison, *kinds: str, span: str = "whole_grid") -> dict:
        """Compare the methods under each reading. `span` is the change that moves the range."""

        def measure(reading: Reading) -> pd.Series:
            methods, attacks = (reading.method, run.sift(reading), "shazam"), reading.span(span)
            return compare(*(run.mean(m, reading.correct, *kinds, span=attacks) for m in methods))

        return under_each_reading(measure, *COUNT_CHANGES, *METHOD_CHANGES, *run.sift_changes, span)

    lead = partial(Claim, section="III-C1", unit=POINTS, songs=run.songs("proposed", "per match"))
    ahead = "lead over the best rival"
    yield lead(
        key="tempo",
        claim="The method is by far the most robust to tempo changes",
        published="far ahead",
        measure=ahead,
        **compared(_lead, "tempo"),
        minimum=run.rules["far_ahead_points"],
    )
    yield lead(
        key="speed",
        claim="The method is the most robust to speed changes",
        published="ahead",
        measure=ahead,
        **compared(_lead, "speed"),
        minimum=0,
    )
    yield lead(
        key="severe",
        claim="The method is far ahead under severe tempo and pitch changes",
        published="far ahead",
        measure=ahead,
        **compared(_lead, "tempo", "pitch", span="range_ends"),
        minimum=run.rules["far_ahead_points"],
    )
    yield lead(
        key="noise_first",
        claim="In noise, AudioSIFT is the most robust",
        published="first",
        measure="its lead",
        **compared(
            lambda proposed, sift, shazam: _lead(sift, proposed, shazam), "noise", span="mild_noise"
        ),
        minimum=0,
    )
    yield lead(
        key="noise_second",
        claim="In noise, the method is at most slightly behind AudioSIFT",
        published="a close second",
        measure="its lead over AudioSIFT",
        **compared(lambda proposed, sift, _: proposed - sift, "noise", span="mild_noise"),
        minimum=-run.rules["negligible_points"],
    )
    yield lead(
        key="noise_last",
        claim="In noise, Shazam is the least robust",
        published="last",
        measure="its deficit",
        **compared(
            lambda proposed, sift, shazam: np.minimum(proposed, sift) - shazam,
            "noise",
            span="mild_noise",
        ),
        minimum=0,
    )


def _scales(run: Outcomes) -> Iterator[Claim]:
    def evenness(reading: Reading) -> pd.Series:
        rates = run.by_attack(
            reading.method, reading.correct, "pitch", span=reading.span("whole_grid")
        )
        if rates.shape[1] < 2:  # one shift shows nothing of the others
            rates = rates * np.nan
        return 100 * rates.min(axis=1) / rates.max(axis=1)

    def right_scales(kind: str) -> dict:
        return under_each_reading(
            lambda reading: run.mean(
                reading.method,
                "nearest scale" if "exact_scale" in reading else "scale",
                kind,
                span=reading.span("whole_grid"),
            ),
            *("exact_scale", *METHOD_CHANGES, "whole_grid"),
        )

    rate = partial(Claim, section="III-C1", songs=run.songs("proposed", "per match"))
    yield rate(
        key="pitch",
        claim="Robustness hardly depends on the size of a pitch shift",
        published="almost independent",
        measure="lowest rate over highest",
        **under_each_reading(evenness, *COUNT_CHANGES, *METHOD_CHANGES, "whole_grid"),
        minimum=100 * run.rules["independent_share"],
    )
    yield rate(
        key="pitch_scales",
        claim="Under pitch shift, about 90% of the scales are right",
        published="about 90%",
        measure="right scales",
        **right_scales("pitch"),
        **run.limits_around(90),
    )
    yield rate(
        key="tempo_scales",
        claim="Under tempo change, most scales are right",
        published="the majority",
        measure="right scales",
        **right_scales("tempo"),
        minimum=50,
    )


def _association(run: Outcomes) -> Iterator[Claim]:
    def table1_rates(reading: Reading, method: str) -> pd.DataFrame:
        rates = run.under(reading).by_attack(method, "song in the query")
        return rates.reindex(columns=list(PUBLISHED))

    def of_method(measure: Callable[[pd.DataFrame], pd.Series]) -> dict:
        return under_each_reading(
            lambda reading: measure(table1_rates(reading, reading.method)),
            "reverse",
            *METHOD_CHANGES,
        )

    def lead(reading: Reading) -> pd.Series:
        """A line in which AudioSIFT has no match is left out."""
        ours, sift = (table1_rates(reading, name) for name in (reading.method, run.sift(reading)))
        return (ours - sift).mean(axis=1)

    rate = partial(Claim, section="III-C2", songs=run.songs("proposed", "song in the query"))
    yield rate(
        key="table1",
        claim="Without equalisation, over 98% of matches name a song of the query",
        published="over 98%",
        measure="the worst line",
        **of_method(lambda rates: rates.drop(columns="eq_40").min(axis=1)),
        minimum=98,
    )
    yield rate(
        key="table1_eq",
        claim="Under equalisation, over 92% of matches name a song of the query",
        published="92.55%",
        measure="that line",
        **of_method(lambda rates: rates["eq_40"]),
        minimum=92,
    )
    yield rate(
        key="table1_lead",
        claim="In Table I, the method is far ahead of AudioSIFT",
        published="98.4% against 70.9%",
        measure="mean lead",
        **under_each_reading(lead, "reverse", *METHOD_CHANGES, *run.sift_changes),
        minimum=run.rules["far_ahead_points"],
        unit=POINTS,
    )


def _location(run: Outcomes, interval_attacks: Sequence[str]) -> Iterator[Claim]:
    def included(reading: Reading) -> pd.Series:
        measure = "nearly included" if "one_second" in reading else "included"
        rates = run.under(reading).by_attack(reading.method, measure + reading.matcher)
        return rates.reindex(columns=list(interval_attacks)).mean(axis=1)

    def placed(reading: Reading) -> pd.Series:
        measure, span = "position" + reading.matcher, reading.span("whole_grid")
        return run.under(reading).mean(reading.method, measure, *SCALING, span=span)

    rate = partial(Claim, songs=run.songs("proposed", "song"), minimum=run.rules["high_percent"])
    yield rate(
        key="intervals",
        section="IV-A1",
        claim="The stretch that is voted for includes the whole copy",
        published="they do in figure 8",
        measure="voted snippets inside their stretch",
        **under_each_reading(included, "one_second", "r3", *VOTE_CHANGES, *METHOD_CHANGES),
    )
    yield rate(
        key="position",
        section="IV-A2",
        claim="The method locates the copy in the song",
        published="accurately",
        measure="found snippets placed within 1 s",
        **under_each_reading(placed, *VOTE_CHANGES, *METHOD_CHANGES, "whole_grid"),
    )


def _identification(run: Outcomes) -> Iterator[Claim]:
    """The rival always has the gain control, without which it misses even unattacked songs."""

    def three_rates(reading: Reading, method: str, kinds: Sequence[str], span: str) -> pd.DataFrame:
        rates = [
            run.under(reading).mean(method, what + reading.matcher, *kinds, span=reading.span(span))
            for what in ("song", "tempo", "pitch")
        ]
        return pd.concat(rates, axis=1)

    def when_severe(reading: Reading) -> pd.Series:
        return three_rates(reading, reading.method, ("tempo", "speed"), "range_ends").min(axis=1)

    def lead(reading: Reading) -> pd.Series:
        ours, sift = (
            three_rates(reading, method, SCALING, "whole_grid")
            for method in (reading.method, "audiosift")
        )
        return (ours - sift).mean(axis=1)

    def by_audiosift(kind: str) -> dict:
        return under_each_reading(
            lambda reading: three_rates(reading, "audiosift", [kind], "whole_grid").iloc[:, 0],
            *VOTE_CHANGES,
            "whole_grid",
        )

    rate = partial(Claim, section="IV-B", songs=run.songs("proposed", "song"))
    yield rate(
        key="identified",
        claim="Song, tempo and pitch can be found under severe tempo and speed changes",
        published="correct even when severe",
        measure="the lowest of the three rates",
        **under_each_reading(when_severe, "r3", *VOTE_CHANGES, *METHOD_CHANGES, "range_ends"),
        minimum=run.rules["high_percent"],
    )
    yield rate(
        key="identified_lead",
        claim="The method identifies songs far better than AudioSIFT",
        published="significantly higher over the whole range",
        measure="mean lead",
        **under_each_reading(lead, *VOTE_CHANGES, *METHOD_CHANGES, "whole_grid"),
        minimum=run.rules["far_ahead_points"],
        unit=POINTS,
    )
    for kind, key in (("tempo", "audiosift_fails"), ("speed", "audiosift_fails_speed")):
        yield rate(
            key=key,
            claim=f"AudioSIFT is ineffective under {kind} changes",
            published="ineffective",
            measure="snippets found",
            **by_audiosift(kind),
            maximum=run.rules["ineffective_percent"],
        )
