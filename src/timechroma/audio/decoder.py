"""The one decoder: any local audio or video file to mono float32, block by block."""

import logging
import os
import re
import selectors
import stat
import subprocess
import sys
import tempfile
from collections.abc import Generator, Iterator
from contextlib import closing, suppress
from itertools import islice
from typing import IO

import numpy as np

from timechroma.audio import containers, programs
from timechroma.common.names import printable
from timechroma.common.parallel import run_as_batch
from timechroma.errors import AudioError

log = logging.getLogger(__name__)

MAX_HOURS = 24
MAX_CHANNELS = 64  # ffmpeg's resampler takes no more
STALL_SECONDS = 60.0
BLOCK_SECONDS = 8
# Containers of sound only: playlists would make ffmpeg open other files.
DEMUXERS = (
    "aac,ac3,aiff,amr,ape,asf,au,avi,caf,dsf,eac3,flac,flv,matroska,mov,mp3,mpc,mpc8,mpeg,mpegts,"
    "ogg,tta,w64,wav,wv"
)
# Stereo first: aeval crashes on a file that names no channel layout.
SILENCE_NON_FINITE = (
    "aformat=sample_fmts=dblp:channel_layouts=stereo,"
    "aeval='if(isnan(val(ch))+isinf(val(ch)),0,val(ch))':c=stereo"
)
CANCELLING_SHARE = 0.03


def load_audio(path: str | os.PathLike[str], *, sample_rate: int = 8820) -> np.ndarray:
    """A whole file as mono samples, shape (samples,). Raises AudioError."""
    return np.concatenate(list(stream_audio(path, sample_rate=sample_rate)))


def stream_audio(
    path: str | os.PathLike[str], *, sample_rate: int = 8820
) -> Generator[np.ndarray, None, None]:
    """A file as consecutive blocks of mono samples. Raises AudioError; logs warnings."""
    name = printable(path)
    faults = _inspect(path)
    samples = 0
    with tempfile.TemporaryFile() as messages:
        for stereo in _stereo_blocks(path, sample_rate, faults, messages):
            samples += len(stereo)
            if samples > MAX_HOURS * 3600 * sample_rate:
                raise _too_long(name)
            yield to_mono(stereo, sample_rate)
        report = _read_messages(messages)
    if not samples:
        raise AudioError(f"{name}: {_cause(report)}")
    seconds = samples / sample_rate
    if faults.cut_short or _announced_seconds(report) > seconds * 1.02 + 1 or _errors(report):
        log.warning("%s: cut short or damaged; using the %.1f s that decode", name, seconds)


def stream_array(samples: np.ndarray, *, rate: float, sample_rate: int) -> Iterator[np.ndarray]:
    """Samples at `rate`, shape (samples,) or (samples, channels), as `stream_audio` gives them."""
    import soxr

    samples = np.asarray(samples)
    if samples.ndim not in (1, 2) or not samples.size or samples[0].size > MAX_CHANNELS:
        raise AudioError(
            f"array of shape {samples.shape}: expected (samples,) or (samples, channels), "
            f"with at most {MAX_CHANNELS} channels"
        )
    samples = samples.astype(np.float32, copy=False).reshape(len(samples), -1)
    if not np.isfinite(samples).all():
        log.warning("array: NaN or infinite samples are treated as silence")
        samples = np.nan_to_num(samples, nan=0, posinf=0, neginf=0)
    mono = to_mono(samples, round(rate)) if samples.shape[1] == 2 else samples.mean(axis=1)
    if rate != sample_rate:
        mono = soxr.resample(mono, rate, sample_rate)
    step = BLOCK_SECONDS * sample_rate
    return (mono[start : start + step] for start in range(0, len(mono), step))


def to_mono(stereo: np.ndarray, sample_rate: int) -> np.ndarray:
    """The channels' mean; their half difference in each second where the mean cancels out."""
    stereo = np.clip(stereo, -1e10, 1e10)  # a damaged float file's values would overflow
    mono = (stereo[:, 0] + stereo[:, 1]) * np.float32(0.5)
    side = mono - stereo[:, 1]
    for start in range(0, len(mono), sample_rate):
        second = slice(start, start + sample_rate)
        if _power(mono[second]) < CANCELLING_SHARE * _power(side[second]):
            mono[second] = side[second]
    return mono


def _power(samples: np.ndarray) -> float:
    """Summed squares about the mean, so that a DC offset does not count."""
    return float(np.vdot(samples, samples)) - float(samples.sum()) ** 2 / len(samples)


def _inspect(path: str | os.PathLike[str]) -> containers.Faults:
    try:
        status = os.stat(path)
        if not stat.S_ISREG(status.st_mode):
            raise AudioError(f"{printable(path)}: not a regular file")
        if not status.st_size:
            raise AudioError(f"{printable(path)}: the file is empty")
        with open(path, "rb") as file:
            return containers.inspect(file)
    except OSError as error:
        raise AudioError(f"{printable(path)}: {error.strerror}") from error


def _stereo_blocks(
    path: str | os.PathLike[str], sample_rate: int, faults: containers.Faults, messages: IO[bytes]
) -> Iterator[np.ndarray]:
    """Stereo blocks, with a second try for NaN, for unnamed channels and for faulty Ogg tags."""
    name, full_path, delivered = printable(path), os.path.abspath(path), 0

    def decode(command: list[str]) -> closing[Generator[np.ndarray, None, None]]:
        return closing(_run_decoder(command, name, sample_rate, messages))

    with decode(_ffmpeg_command(full_path, sample_rate, faults, [])) as blocks:
        for block in blocks:
            if not np.isfinite(block).all():
                log.warning("%s: NaN or infinite samples are treated as silence", name)
                again = _ffmpeg_command(full_path, sample_rate, faults, [SILENCE_NON_FINITE])
                break
            yield block
            delivered += 1
        else:
            report = "" if delivered else _read_messages(messages)
            if unplaced := re.search(r"Rematrix is needed between (\d+) channels", report):
                mixed = "+".join(f"c{channel}" for channel in range(int(unplaced[1])))
                again = _ffmpeg_command(full_path, sample_rate, faults, [f"pan=mono|c0<{mixed}"])
            elif "Header processing failed" in report:
                again = [sys.executable, "-P", "-m", "timechroma.audio.ogg_rescue", full_path]
                again.append(str(sample_rate))
            else:
                return
            messages.truncate(0)
            messages.seek(0)
    with decode(again) as blocks:
        for block in islice(blocks, delivered, None):
            yield np.nan_to_num(block, nan=0, posinf=0, neginf=0)


def _ffmpeg_command(
    path: str, sample_rate: int, faults: containers.Faults, filters: list[str]
) -> list[str]:
    command = [programs.ffmpeg(), "-nostdin", "-hide_banner", "-nostats", "-loglevel", "level+info"]
    command += ["-threads", "1", "-filter_threads", "1"]
    command += ["-protocol_whitelist", "file", "-format_whitelist", DEMUXERS]
    command += ["-ignore_length", "1"] if faults.wrong_length else []
    # Large frames spare ffmpeg most of the hand-overs between its threads.
    command += ["-i", f"file:{path}", "-map", "0:a:0"]
    command += ["-af", ",".join([*filters, "asetnsamples=16384:p=0"])]
    command += ["-ac", "2", "-ar", str(sample_rate)]
    return [*command, "-flush_packets", "0", "-f", "f32le", "-"]


def _run_decoder(
    command: list[str], name: str, sample_rate: int, messages: IO[bytes]
) -> Generator[np.ndarray, None, None]:
    # Messages go to a file: a second pipe could fill up and block the first.
    process = subprocess.Popen(
        command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=messages, bufsize=0
    )
    assert process.stdout is not None
    try:
        run_as_batch(process.pid)
        _widen(process.stdout)
        first = True
        while len(block := _read_block(process.stdout, BLOCK_SECONDS * sample_rate, name)):
            if first and _announced_seconds(_read_messages(messages)) > MAX_HOURS * 3600:
                raise _too_long(name)
            first = False
            yield block
        with suppress(subprocess.TimeoutExpired):
            process.wait(STALL_SECONDS)
        # 255 is how ffmpeg leaves after a signal it caught. What came so far is not the file.
        if process.returncode is None or process.returncode < 0 or process.returncode == 255:
            raise AudioError(f"{name}: the decoder was stopped before the end")
    finally:
        process.kill()
        process.stdout.close()
        process.wait()


def _widen(pipe: IO[bytes]) -> None:
    """A wide pipe lets ffmpeg decode the next block while this one is analysed."""
    import fcntl

    with suppress(AttributeError, OSError):
        fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, 1 << 20)


def _read_block(pipe: IO[bytes], samples: int, name: str) -> np.ndarray:
    block = np.empty((samples, 2), "<f4")
    space, filled = block.data.cast("B"), 0
    with selectors.DefaultSelector() as selector:
        selector.register(pipe, selectors.EVENT_READ)
        while filled < len(space):
            if not selector.select(STALL_SECONDS):
                raise AudioError(f"{name}: the decoder gave nothing for {STALL_SECONDS:g} s")
            if not (count := os.readv(pipe.fileno(), [space[filled:]])):
                break
            filled += count
    return block[: filled // 8]


def _read_messages(messages: IO[bytes]) -> str:
    # pread leaves alone the file position that ffmpeg shares. Tags need not be UTF-8.
    return os.pread(messages.fileno(), 1 << 18, 0).decode("utf-8", "replace")


def _announced_seconds(report: str) -> float:
    found = re.search(r"\[info\]   Duration: (\d+):(\d+):(\d+)", report)
    if not found or "Estimating duration from bitrate" in report:
        return 0
    return int(found[1]) * 3600 + int(found[2]) * 60 + int(found[3])


def _errors(report: str) -> list[str]:
    """Complaints about the input. Those about time stamps do not touch the samples."""
    return re.findall(r"\[(?:error|fatal)\] (?!Application provided|invalid pts)(.+)", report)


def _too_long(name: str) -> AudioError:
    return AudioError(f"{name}: longer than the limit of {MAX_HOURS} hours")


def _cause(report: str) -> str:
    if "matches no streams" in report:
        return "no audio track"
    if (found := re.search(r"Audio: .*?(\d+) channels", report)) and int(found[1]) > MAX_CHANNELS:
        return f"more than the limit of {MAX_CHANNELS} channels"
    detail = printable(["no samples", *_errors(report)][-1])
    return f"not audio that can be decoded ({detail})"
