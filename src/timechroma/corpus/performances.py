"""This module renders MIDI pieces from Debian's games, each in several performances.

Two performances of a piece have the same notes and are different recordings, as a cover is. They
differ in instruments, loudness and timing. Rendering needs the extra `train`, and fluidsynth.
"""

import io
import subprocess
import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import soundfile
from numpy.random import Generator

from timechroma.audio.rates import RATE
from timechroma.common.local_programs import provide
from timechroma.common.seeds import generator
from timechroma.corpus.builder import Source
from timechroma.corpus.packages import fetch_files
from timechroma.corpus.songs import Song
from timechroma.errors import AudioError, ToolError

PIECES = {"development": "openttd-openmsx", "test": "simutrans-data"}
SOUND_FONTS = ("fluid-soundfont-gm", "timgm6mb-soundfont")
MAX_PIECES = 30
PERFORMANCES = {"development": 4, "test": 2}  # Each piece is performed this often.
SECONDS = 50
DRUM_CHANNEL = 9  # General MIDI has its drums on this channel.
PIANO_SHARE = 0.4  # This share of the pieces is played on a piano alone.
TICKS_PER_SECOND = 1000


def performances(part: str, cache: Path, mirror: str) -> list[Source]:
    """Return a source for each performance in a set's `part`. Titles are PIECE#NUMBER."""
    fonts = [next(fetch_files(name, ".sf2", cache / "midi", mirror)) for name in SOUND_FONTS]
    pieces = list(fetch_files(PIECES[part], ".mid", cache / "midi", mirror))[:MAX_PIECES]
    program = provide("fluidsynth", "fluidsynth")
    return [
        Source(
            f"{piece.name}#{number}",
            PIECES[part],
            generate=partial(_render, program, piece, fonts, number),
        )
        for piece in pieces
        for number in range(PERFORMANCES[part])
    ]


def piece_of(song: Song) -> str:
    """Return the title up to its #, which all performances or versions of a piece share."""
    return song.title.partition("#")[0]


def number_of(song: Song) -> int | None:
    """Return which performance of its piece a song is, or None if it is no performance."""
    return int(song.title.partition("#")[2]) if song.collection in PIECES.values() else None


def is_original(song: Song) -> bool:
    """Return whether this is the performance that the evaluation stores."""
    return number_of(song) == 0


def _render(program: str, piece: Path, fonts: list[Path], number: int) -> np.ndarray:
    """Render one performance as mono samples at RATE, shape (samples,)."""
    piece_random, random = generator(0, "piece", piece.name), generator(0, piece.name, number)
    is_piano = piece_random.random() < PIANO_SHARE
    font = fonts[(piece_random.integers(2) + number) % 2]
    score = _performed(piece, number, is_piano, random)
    with tempfile.TemporaryDirectory() as folder:
        midi, sound = Path(folder, "piece.mid"), Path(folder, "sound.wav")
        score.save(midi)
        room = f"synth.reverb.room-size={random.uniform(0.2, 0.8):.2f}"
        options = ["-ni", "-o", room, "-o", "synth.dynamic-sample-loading=1", "-r", str(RATE)]
        process = subprocess.run([program, *options, "-F", sound, font, midi], capture_output=True)
        if process.returncode:
            raise ToolError(f"fluidsynth failed: {process.stderr.decode(errors='replace')[-300:]}")
        return soundfile.read(sound, SECONDS * RATE, dtype="float32")[0].mean(axis=1)


def _performed(piece: Path, number: int, is_piano: bool, random: Generator) -> Any:
    """Return a MIDI file that plays the piece with new timing and loudness.

    Performances 0 and 1 keep the written instruments. Later ones take others of the same family.
    """
    try:
        import mido
    except ImportError as error:
        raise ToolError("MIDI needs the extra train: pip install '.[train]'") from error

    try:
        messages = list(mido.MidiFile(file=io.BytesIO(piece.read_bytes()), clip=True))
    except (OSError, ValueError, EOFError, mido.KeySignatureError) as error:
        raise AudioError(f"{piece.name}: {error}") from error
    unsteadiness, speed = random.uniform(0.006, 0.025), random.uniform(0.96, 1.04)
    knots = np.arange(0, SECONDS + 2, 2.0)
    rubato = np.cumsum(random.normal(0, 2 * unsteadiness, len(knots)))
    balance, delays, events, now = random.uniform(0.8, 1.15, 16), dict[tuple, float](), [], 0.0
    for message in messages:
        if (now := now + message.time) > SECONDS * speed:
            break
        if not hasattr(message, "channel") or message.is_meta:
            continue
        if is_piano and (message.channel == DRUM_CHANNEL or message.type == "program_change"):
            continue
        if message.type == "program_change" and number > 1 and message.channel != DRUM_CHANNEL:
            message.program += int(random.integers(8)) - message.program % 8
        key = message.channel, getattr(message, "note", None)
        if message.type == "note_on" and message.velocity:
            delays[key] = random.normal(0.05, unsteadiness)
            velocity = message.velocity * balance[message.channel] * random.normal(1, 0.1)
            message.velocity = int(np.clip(velocity, 1, 127))
        onset = now / speed + np.interp(now, knots, rubato) + delays.get(key, 0)
        events.append((max(0, round(onset * TICKS_PER_SECOND)), message))
    events.sort(key=lambda event: event[0])
    waits = np.diff([tick for tick, _ in events], prepend=0).tolist()
    track = [message.copy(time=wait) for wait, (_, message) in zip(waits, events, strict=True)]
    # Notes that were cut off would ring for ever.
    track += [mido.Message("control_change", channel=n, control=120) for n in range(16)]
    return mido.MidiFile(ticks_per_beat=TICKS_PER_SECOND // 2, tracks=[mido.MidiTrack(track)])
