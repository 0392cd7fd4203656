"""The robustness experiment, song by song: attack, fingerprint, and match with the whole original.

No attacked audio is kept. Each song's counts are, so a stopped run resumes at the next song.
"""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from timechroma.analysis.image import time_chroma
from timechroma.analysis.settings import Settings
from timechroma.attacks.catalogue import ORIGINAL, Attack
from timechroma.attacks.signals import attacked_signals, pack, unpack
from timechroma.common.files import read_json, write_json
from timechroma.common.seeds import generator
from timechroma.corpus.songs import Song
from timechroma.reproduction.robustness.matches import Tolerances, count_matches
from timechroma.reproduction.stages.extraction import Extractor

# An excerpt is cut with this much on each side, so that no counted patch holds the cut.
CONTEXT_SECONDS = 4.0
Counts = list[dict]


@dataclass(frozen=True)
class Protocol:
    """`clip_seconds` of each song are attacked, or all of it if that is 0."""

    settings: Settings
    tolerances: Tolerances
    clip_seconds: float
    seed: int

    def count(
        self, song: Song, extractors: Sequence[Extractor], attacks: Sequence[str]
    ) -> dict[str, Counts]:
        """Each method's counts under each attack."""
        rate, samples = self.settings.sample_rate, song.read()
        originals = self._points(pack(samples, rate), extractors)
        start, counted = 0.0, (-np.inf, np.inf)
        if self.clip_seconds:
            first, _ = song.excerpt(self.clip_seconds, generator(self.seed, "clip", song.id))
            start, counted = max(first - CONTEXT_SECONDS, 0), (first, first + self.clip_seconds)
            samples = song.read(start, counted[1] + CONTEXT_SECONDS - start)
        counts: dict[str, dict[str, dict]] = {own.name: {} for own in extractors}
        for name, signal in attacked_signals(
            samples, song.id, attacks, seed=self.seed, sample_rate=rate
        ):
            attack = Attack.parse(name := name.partition("@")[2])
            is_same = name == ORIGINAL and not self.clip_seconds
            versions = originals if is_same else self._points(signal, extractors)
            for own, original, points in zip(extractors, originals, versions, strict=True):
                points["time"] += start / attack.tempo
                points = points[_within(points["time"] * attack.tempo, counted)]
                pairs = own.method.match(original, points, ratio=self.settings.angle_ratio)
                counts[own.name][name] = count_matches(
                    original, points, pairs, attack, self.settings, self.tolerances
                ) | {"original_points": int(_within(original["time"], counted).sum())}
        return {
            method: [{"method": method, "song": song.id, "attack": a, **own[a]} for a in attacks]
            for method, own in counts.items()
        }

    def _points(self, signal: np.ndarray, extractors: Sequence[Extractor]) -> list[np.ndarray]:
        samples = unpack(signal)
        image = time_chroma(samples, self.settings)
        return [own(samples, image) for own in extractors]


@dataclass(frozen=True)
class Ledger:
    """The counts that are finished, in a file for each method and song.

    `code` has a digest for each method and for each attack. An attack's counts are used only while
    all that they came from is the same.
    """

    protocol: Protocol
    folder: Path
    code: Mapping[str, str]

    def counts(
        self, song: Song, extractors: Sequence[Extractor], attacks: Sequence[str], *, compute: bool
    ) -> Counts:
        """Without `compute`, a song that any of its methods has not finished gives nothing."""
        files = {own.name: self.folder / own.name / f"{song.id}.json" for own in extractors}
        kept: dict[str, dict] = {
            name: read_json(file) if file.exists() else {} for name, file in files.items()
        }
        states = {
            (own.name, attack): self._state(song, own, attack)
            for own in extractors
            for attack in attacks
        }
        missing = [key for key, state in states.items() if state not in kept[key[0]]]
        if missing and not compute:
            return []
        if missing:
            names, needed = (list(dict.fromkeys(column)) for column in zip(*missing, strict=True))
            chosen = [own for own in extractors if own.name in names]
            for name, counts in self.protocol.count(song, chosen, needed).items():
                kept[name] |= {states[name, line["attack"]]: line for line in counts}
                write_json(files[name], kept[name])
        return [kept[name][state] for (name, _), state in states.items()]

    def _state(self, song: Song, own: Extractor, attack: str) -> str:
        protocol = self.protocol
        given = (own.settings, own.choices, song.seconds, attack)
        code = (self.code[own.name], self.code[attack])
        scoring = (protocol.settings.angle_ratio, protocol.tolerances)
        cut = (protocol.clip_seconds, protocol.seed, own.learned.get("radius_factor"))
        patterns = own.patterns.tobytes() if "dictionary" in own.method.needs else b""
        described = ascii((given, code, scoring, cut)).encode()
        return hashlib.sha256(described + patterns).hexdigest()[:16]


def _within(times: np.ndarray, span: tuple[float, float]) -> np.ndarray:
    return (times >= span[0]) & (times < span[1])
