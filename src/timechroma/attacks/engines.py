"""Run ffmpeg and rubberband on arrays of mono samples, and remove their delays.

Every signal has the shape (samples,), and every rate is in hertz.
"""

import atexit
import gc
import os
import re
import subprocess
import tempfile
from importlib.metadata import version
from importlib.util import find_spec

import numpy as np

from timechroma.audio import programs
from timechroma.errors import ToolError

HEADROOM = 0.4  # pyrubberband clips at ±1, and rubberband starts again if its output clips.
MP3_RATE = 44100
STRETCH_BLOCK = 1024  # A block has this many samples, as in the rubberband program.


def ffmpeg_filter(samples: np.ndarray, rate: int, graph: str) -> np.ndarray:
    return _ffmpeg([*_raw(rate), "-i", "-", "-af", graph, *_raw(rate), "-"], samples)


def equalise(samples: np.ndarray, rate: int, decibels: str) -> np.ndarray:
    """Filter with linear phase. The gain is an ffmpeg expression of the frequency f."""
    delay_seconds = 0.05
    delay = int(rate * delay_seconds)
    graph = f"firequalizer=gain='{decibels}':delay={delay_seconds}"
    return fit(ffmpeg_filter(np.pad(samples, (0, delay)), rate, graph)[delay:], len(samples))


def through_mp3(samples: np.ndarray, rate: int, kilobits: float) -> np.ndarray:
    """Encode and decode as two independent channels: joint stereo would spend all bits on one."""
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
        ratios = 1 / tempo, 2 ** (semitones / 12)
        return fit(_by_pylibrb(_scaled(samples), rate, *ratios, fine=fine), length)

    import pyrubberband

    folder = os.path.dirname(program)
    if folder not in os.get_exec_path():  # pyrubberband only looks on PATH.
        os.environ["PATH"] = os.pathsep.join([*os.get_exec_path(), folder])
    options = {"--fine": ""} if fine else {}
    try:
        changed = pyrubberband.time_stretch(_scaled(samples), rate, tempo, rbargs=dict(options))
        changed = pyrubberband.pitch_shift(changed, rate, semitones, rbargs=dict(options))
    except (subprocess.CalledProcessError, RuntimeError) as error:
        raise ToolError(f"rubberband failed: {error}") from error
    return fit(changed, length)


def has_r3() -> bool:
    if program := programs.rubberband():
        return not re.match(r"[012]\.", programs.version(program, "--version"))
    return find_spec("pylibrb") is not None


def versions() -> dict[str, str]:
    """Return the versions of the attack tools. Each program is asked once, and no path is named."""
    if program := programs.rubberband():
        stretcher = programs.version(program, "--version")
    else:
        stretcher = f"pylibrb {version('pylibrb')}" if find_spec("pylibrb") else "none"
    line = programs.version(programs.ffmpeg(), "-version")
    return {"ffmpeg": line.removeprefix("ffmpeg version ").split()[0], "rubberband": stretcher}


def check() -> None:
    """Raise ToolError unless each tool can do what the attacks ask of it."""
    rate = 22050
    samples = np.sin(np.arange(rate // 4, dtype=np.float32))
    equalise(samples, rate, "0")
    through_mp3(samples, rate, 64)
    rubberband(samples, rate, tempo=1.1)


def fit(samples: np.ndarray, length: int) -> np.ndarray:
    """Cut, or pad with silence, to `length`."""
    return np.pad(samples[:length], (0, max(0, length - len(samples))))


def _by_pylibrb(
    samples: np.ndarray, rate: int, time: float, pitch: float, *, fine: bool
) -> np.ndarray:
    """Run Rubber Band as a library, in the offline mode that its program uses."""
    try:
        from pylibrb import Option, RubberBandStretcher
    except ImportError as error:
        raise ToolError(
            "tempo and pitch attacks need rubberband: install it and put it on PATH"
        ) from error
    atexit.unregister(gc.freeze)  # pylibrb reports leaks unless the exit collects its objects.
    if time == pitch == 1:
        return samples
    engine = Option.ENGINE_FINER if fine else Option.ENGINE_FASTER
    options = Option.PROCESS_OFFLINE | Option.THREADING_NEVER | engine
    stretcher = RubberBandStretcher(rate, 1, options, time, pitch)
    stretcher.set_expected_input_duration(len(samples))
    stretcher.set_max_process_size(STRETCH_BLOCK)
    whole = np.array(samples[None], np.float32)
    blocks = np.split(whole, range(STRETCH_BLOCK, len(samples), STRETCH_BLOCK), axis=1)
    for block in blocks:
        stretcher.study(block, final=block is blocks[-1])
    changed = []
    for block in blocks:
        stretcher.process(block, final=block is blocks[-1])
        while stretcher.available() > 0:
            changed.append(stretcher.retrieve_available()[0])
    return np.concatenate([whole[0, :0], *changed])


def _scaled(samples: np.ndarray) -> np.ndarray:
    return samples * np.float32(HEADROOM / max(np.abs(samples).max(), 1e-9))


def _raw(rate: int) -> list[str]:
    return ["-f", "f32le", "-ar", str(rate), "-ac", "1"]


def _ffmpeg(arguments: list[str], samples: np.ndarray) -> np.ndarray:
    command = [programs.ffmpeg(), "-v", "error", "-filter_threads", "1", *arguments]
    process = subprocess.run(command, input=samples.astype("<f4").tobytes(), capture_output=True)
    if process.returncode:
        message = process.stderr.decode(errors="replace").strip()[-300:]
        raise ToolError(f"ffmpeg failed (status {process.returncode}): {message}")
    return np.frombuffer(process.stdout, "<f4")
