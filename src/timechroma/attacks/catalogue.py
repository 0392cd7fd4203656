"""This module defines the attacks, and says what each does to time and pitch.

An attack's name is its kind and value, such as tempo_1.2 or pitch_-2. A + chains them:
tempo_1.2+noise_10. After an attack, the original's time t is at t / tempo.

Every attack takes and returns mono samples at RATE, shape (samples,).
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from timechroma.attacks import engines, recorded
from timechroma.attacks.registry import KINDS, attack
from timechroma.attacks.speech import synthetic_talk
from timechroma.audio.rates import RATE
from timechroma.errors import SettingsError

ORIGINAL = "original"


@dataclass(frozen=True)
class Attack:
    """An attack is a chain of steps, each a kind and its value. The original has no steps."""

    steps: tuple[tuple[str, float], ...]

    @classmethod
    def parse(cls, name: str) -> "Attack":
        return cls(() if name == ORIGINAL else tuple(map(_parse_step, name.split("+"))))

    @property
    def tempo(self) -> float:
        return float(math.prod(KINDS[kind].tempo(value) for kind, value in self.steps))

    @property
    def semitones(self) -> float:
        return float(sum(KINDS[kind].semitones(value) for kind, value in self.steps))

    @property
    def stretch(self) -> float | None:
        """Return the tempo factor that resampling turns into this attack, or None if none does.

        It has six digits, as in an attack's name, so pitch_5 and tempo_0.749154 have the same.
        """
        if not {kind for kind, _ in self.steps} <= {"tempo", "pitch", "speed"}:
            return None
        return float(f"{self.tempo / 2 ** (self.semitones / 12):g}")

    def apply(self, samples: np.ndarray, random: Generator) -> np.ndarray:
        """Apply each step in turn to mono samples at RATE. Both arrays have shape (samples,)."""
        for kind, value in self.steps:
            samples = np.asarray(KINDS[kind].effect(samples, value, random), np.float32)
        return samples


def describe(attack: str) -> dict[str, object]:
    """Return the columns that place an attack on a figure's axis."""
    steps = Attack.parse(attack).steps
    kind, value = steps[0] if len(steps) == 1 else ("chain" if steps else ORIGINAL, np.nan)
    return {"attack": attack, "kind": kind, "value": value}


def by_other_engines(attacks: Sequence[str]) -> dict[str, dict[str, str]]:
    """For each further engine on this machine, map the attacks it can make to their names there."""
    kinds = {
        "R2 at 22,050 Hz": {"tempo": "tempo_r2", "pitch": "pitch_r2"},
        "ffmpeg's atempo": {"tempo": "atempo"},
    }
    if engines.has_r3():
        kinds["Rubber Band R3"] = {"tempo": "tempo_r3", "pitch": "pitch_r3"}
    parts = [(name, *name.rpartition("_")) for name in attacks]
    return {
        engine: {
            name: f"{renamed[kind]}_{value}" for name, kind, _, value in parts if kind in renamed
        }
        for engine, renamed in kinds.items()
    }


def _parse_step(step: str) -> tuple[str, float]:
    kind, _, text = step.rpartition("_")
    if kind not in KINDS:
        raise SettingsError(f"attack {step!r} must be KIND_VALUE; kinds: {', '.join(KINDS)}")
    low, high = KINDS[kind].limits
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not low <= value <= high:
        raise SettingsError(f"attack {step!r} needs a value from {low:g} to {high:g}")
    return kind, value


@attack(limits=(0.25, 4), tempo=float)
def tempo(samples: np.ndarray, factor: float, random: Generator) -> np.ndarray:
    return engines.rubberband(samples, RATE, tempo=factor)


@attack(limits=(0.25, 4), tempo=float)
def tempo_r2(samples: np.ndarray, factor: float, random: Generator) -> np.ndarray:
    """Change the tempo as `tempo` does, but never at the lower rate of `attacked_signals`."""
    return tempo(samples, factor, random)


@attack(limits=(0.25, 4), tempo=float)
def tempo_r3(samples: np.ndarray, factor: float, random: Generator) -> np.ndarray:
    """Change the tempo with Rubber Band's finer engine, R3."""
    return engines.rubberband(samples, RATE, tempo=factor, fine=True)


@attack(limits=(0.25, 4), tempo=float)
def atempo(samples: np.ndarray, factor: float, random: Generator) -> np.ndarray:
    """Change the tempo with ffmpeg's overlap-add, which goes no lower than 0.5 in one pass."""
    graph = f"atempo={factor}" if factor >= 0.5 else f"atempo=0.5,atempo={2 * factor}"
    return engines.fit(engines.ffmpeg_filter(samples, RATE, graph), round(len(samples) / factor))


@attack(limits=(-24, 24), semitones=float)
def pitch(samples: np.ndarray, semitones: float, random: Generator) -> np.ndarray:
    return engines.rubberband(samples, RATE, semitones=semitones)


@attack(limits=(-24, 24), semitones=float)
def pitch_r2(samples: np.ndarray, semitones: float, random: Generator) -> np.ndarray:
    """Shift the pitch as `pitch` does, but never at the lower rate of `attacked_signals`."""
    return pitch(samples, semitones, random)


@attack(limits=(-24, 24), semitones=float)
def pitch_r3(samples: np.ndarray, semitones: float, random: Generator) -> np.ndarray:
    """Shift the pitch with Rubber Band's finer engine, R3."""
    return engines.rubberband(samples, RATE, semitones=semitones, fine=True)


@attack(limits=(0.25, 4), tempo=float, semitones=lambda factor: 12 * math.log2(factor))
def speed(samples: np.ndarray, factor: float, random: Generator) -> np.ndarray:
    """Change tempo and pitch together, by resampling."""
    graph = f"asetrate={round(RATE * factor)},aresample={RATE}"
    return engines.fit(engines.ffmpeg_filter(samples, RATE, graph), round(len(samples) / factor))


@attack(limits=(-40, 120))
def noise(samples: np.ndarray, snr_decibels: float, random: Generator) -> np.ndarray:
    """Add white noise, at a ratio to the power of the whole clip."""
    level = samples.std() * 10 ** (-snr_decibels / 20)
    return samples + level * random.standard_normal(len(samples), np.float32)


@attack(limits=(20, RATE / 2))
def lowpass(samples: np.ndarray, hertz: float, random: Generator) -> np.ndarray:
    return engines.equalise(samples, RATE, f"if(lte(f,{hertz}),0,-80)")


@attack(limits=(20, RATE / 2))
def highpass(samples: np.ndarray, hertz: float, random: Generator) -> np.ndarray:
    return engines.equalise(samples, RATE, f"if(gte(f,{hertz}),0,-80)")


@attack(limits=(0, 100))
def eq(samples: np.ndarray, decibels: float, random: Generator) -> np.ndarray:
    """Cut the octave bands around 125, 500, 2000 and 8000 Hz, and keep those between them."""
    return engines.equalise(samples, RATE, f"-{decibels}*mod(round(log(max(f,32)/1000)/log(2)),2)")


@attack(limits=(32, 320))
def mp3(samples: np.ndarray, kilobits: float, random: Generator) -> np.ndarray:
    return engines.through_mp3(samples, RATE, kilobits)


@attack(limits=(0.05, 10))
def reverb(samples: np.ndarray, decay_seconds: float, random: Generator) -> np.ndarray:
    """Model a room: the direct sound, and a tail of twice its energy that decays by 60 dB."""
    from scipy.signal import oaconvolve

    time = np.arange(round(decay_seconds * RATE)) / RATE
    response = random.standard_normal(len(time)) * 1e-3 ** (time / decay_seconds) * (time > 0.005)
    response *= math.sqrt(2) / np.linalg.norm(response)
    response[0] = 1
    return oaconvolve(samples, response.astype(np.float32))[: len(samples)]


@attack(limits=(0, 1))
def room(samples: np.ndarray, wet_share: float, random: Generator) -> np.ndarray:
    """Play in one of the config's `rooms`. A share of 1 is only what a microphone there hears."""
    from scipy.signal import oaconvolve

    wet = oaconvolve(samples, recorded.response(random))[: len(samples)]
    return wet_share * wet + (1 - wet_share) * samples


@attack(limits=(-40, 120))
def background(samples: np.ndarray, snr_decibels: float, random: Generator) -> np.ndarray:
    """Add one of the config's `noises`, at a ratio to the power of the whole clip."""
    level = samples.std() * 10 ** (-snr_decibels / 20)
    return samples + level * recorded.noise(len(samples), random)


@attack(limits=(-40, 120))
def speech(samples: np.ndarray, decibels: float, random: Generator) -> np.ndarray:
    """Add unbroken synthetic speech. The music's power is `decibels` above the voice's."""
    voice = synthetic_talk(len(samples), random)
    return samples + voice * (samples.std() / voice.std() * 10 ** (-decibels / 20))
