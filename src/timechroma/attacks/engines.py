"""Running ffmpeg and rubberband on arrays of mono samples, with their delays removed."""

import os
import re
import subprocess
import tempfile
from functools import cache

import numpy as np

from timechroma.audio import programs
from timechroma.errors import ToolError

HEADROOM = 0.4  # pyrubberband clips at ±1, and rubberband starts again if its output does
MP3_RATE = 44100


def ffmpeg_filter(
    samples: np.ndarray, rate: int, graph: str, *, program: str | None = None
) -> np.ndarray:
    return _ffmpeg([*_raw(rate), "-i", "-", "-af", graph, *_raw(rate), "-"], samples, program)


def equalise(samples: np.ndarray, rate: int, decibels: str) -> np.ndarray:
    """A linear-phase filter whose gain is an ffmpeg expression of the frequency f."""
    delay_seconds = 0.05
    delay = int(rate * delay_seconds)
    graph = f"firequalizer=gain='{decibels}':delay={delay_seconds}"
    return fit(ffmpeg_filter(np.pad(samples, (0, delay)), rate, graph)[delay:], len(samples))


def through_mp3(samples: np.ndarray, rate: int, kilobits: float) -> np.ndarray:
    """Encoded as two independent channels: joint stereo would spend every bit on the one."""
    encoding = ["-ar", str(MP3_RATE), "-ac", "2", "-joint_stereo", "0", "-b:a", f"{kilobits:g}k"]
    # Only in a file can the encoder note its delay, which the decoder then removes.
    with tempfile.TemporaryDirectory() as folder:
        path = f"file:{folder}/attacked.mp3"
        _ffmpeg([*_raw(rate), "-i", "-", *encoding, path], _scaled(samples))
        return fit(_ffmpeg(["-i", path, *_raw(rate), "-"], samples[:0]), len(samples))


def rubberband(
    samples: np.ndarray, rate: int, *, tempo: float = 1, semitones: float = 0, fine: bool = False
) -> np.ndarray:
    """Change the tempo or the pitch. `fine` asks for the R3 engine instead of R2."""
    length = round(len(samples) / tempo)
    program = programs.rubberband()
    if program is None:
        if fine:
            raise ToolError("the R3 engine needs the rubberband program, version 3 or later")
        graph = f"rubberband=tempo={tempo}:pitch={2 ** (semitones / 12)}"
        # The filter drops what it still holds when the input ends.
        padded = np.pad(_scaled(samples), (0, rate))
        return fit(ffmpeg_filter(padded, rate, graph, program=_ffmpeg_with_rubberband()), length)

    import pyrubberband

    folder = os.path.dirname(program)
    if folder not in os.get_exec_path():  # pyrubberband only looks on PATH
        os.environ["PATH"] = os.pathsep.join([*os.get_exec_path(), folder])
    options = {"--fine": ""} if fine else {}
    try:
        changed = pyrubberband.time_stretch(_scaled(samples), rate, tempo, rbargs=dict(options))
        changed = pyrubberband.pitch_shift(changed, rate, semitones, rbargs=dict(options))
    except (subprocess.CalledProcessError, RuntimeError) as error:
        raise ToolError(f"rubberband failed: {error}") from error
    return fit(changed, length)


@cache
def has_r3() -> bool:
    program = programs.rubberband()
    return program is not None and not re.match(r"[012]\.", _output(program, "--version"))


def versions() -> dict[str, str]:
    """Which programs make the attacks here."""
    found = {"ffmpeg": _output(programs.ffmpeg(), "-version").split()[2]}
    if program := programs.rubberband():
        return {**found, "rubberband": _output(program, "--version").strip()}
    stand_in = _output(_ffmpeg_with_rubberband(), "-version").split()[2]
    return {**found, "rubberband": f"the rubberband filter of ffmpeg {stand_in}"}


def fit(samples: np.ndarray, length: int) -> np.ndarray:
    """Cut, or pad with silence, to `length`."""
    return np.pad(samples[:length], (0, max(0, length - len(samples))))


@cache
def _ffmpeg_with_rubberband() -> str:
    for locate in (programs.ffmpeg, programs.bundled_ffmpeg):
        if re.search(r"\srubberband\s", _output(locate(), "-hide_banner", "-filters")):
            return locate()
    raise ToolError("tempo and pitch attacks need rubberband: install it and put it on PATH")


def _output(*command: str) -> str:
    done = subprocess.run(command, capture_output=True, text=True, errors="replace")
    return done.stdout or done.stderr


def _scaled(samples: np.ndarray) -> np.ndarray:
    return samples * np.float32(HEADROOM / max(np.abs(samples).max(), 1e-9))


def _raw(rate: int) -> list[str]:
    return ["-f", "f32le", "-ar", str(rate), "-ac", "1"]


def _ffmpeg(arguments: list[str], samples: np.ndarray, program: str | None = None) -> np.ndarray:
    command = [program or programs.ffmpeg(), "-v", "error", "-filter_threads", "1", *arguments]
    done = subprocess.run(command, input=samples.astype("<f4").tobytes(), capture_output=True)
    if done.returncode:
        raise ToolError(f"ffmpeg failed: {done.stderr.decode(errors='replace').strip()[-300:]}")
    return np.frombuffer(done.stdout, "<f4")
