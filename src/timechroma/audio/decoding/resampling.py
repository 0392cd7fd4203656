"""From decoded frames of any format to packets of stereo at one rate."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from typing import Any

import av
import av.filter
import av.logging

from timechroma.audio.rates import MAX_CHANNELS
from timechroma.audio.timeline import JITTER_SECONDS, SAMPLE_BYTES, Packet
from timechroma.errors import AudioError


def resampled(
    runs: Iterable[tuple[float, av.AudioFrame]], rate: int, warn: Callable[[str], None]
) -> Iterator[Packet]:
    graph, kind, stamp = None, None, 0
    for seconds, frame in runs:
        if kind != (kind := (frame.sample_rate, frame.format.name, frame.layout.name)):
            yield from _through(graph, None, stamp)
            graph = _graph(frame, rate)
        if frame.format.name in ("flt", "dbl") and _silence_non_finite(frame):
            warn("NaN or infinite samples are treated as silence")
        yield from _through(graph, frame, round(seconds * rate))
        stamp = round((seconds + frame.samples / frame.sample_rate) * rate)
    yield from _through(graph, None, stamp)


def joined(
    frames: Iterable[av.AudioFrame], tick: float, longest: float
) -> Iterator[tuple[float, av.AudioFrame]]:
    """Runs of frames, each with its time. A run ends at a gap or a change of format.

    Frames are tiny, and resampling each alone would cost more than decoding it.
    `tick` is the seconds of a unit of their stamps, or 0 to ignore those. `longest` is in seconds.
    """
    run, start, held, rate, channels = av.AudioFifo(), 0.0, 0.0, 1, 0
    for frame in frames:
        stamp, frame.pts = frame.pts, None
        time = stamp * tick if tick and stamp is not None else start + held
        follows = 0 < held < longest and -JITTER_SECONDS < time - start - held < JITTER_SECONDS
        if follows and frame.layout.nb_channels == channels:  # which PyAV 14 does not check
            try:
                run.write(frame)
                held += frame.samples / rate
                continue
            except ValueError:  # another format
                pass
        if whole := run.read():
            yield start, whole
        run, start, rate = av.AudioFifo(), time, frame.sample_rate
        run.write(frame)
        held, channels = frame.samples / rate, frame.layout.nb_channels
    if whole := run.read():
        yield start, whole


def _graph(frame: av.AudioFrame, rate: int) -> av.filter.Graph:
    if (channels := frame.layout.nb_channels) > MAX_CHANNELS:
        raise AudioError(f"more than the limit of {MAX_CHANNELS} channels")
    try:
        with av.logging.Capture():  # or the refusal would be taken for damage in the file
            return _linked(frame, rate, [])
    except av.FFmpegError:  # channels that have no known places
        mixed = "+".join(f"c{channel}" for channel in range(channels))
        return _linked(frame, rate, [("pan", f"mono|c0<{mixed}")])


def _linked(frame: av.AudioFrame, rate: int, first: list[tuple[str, str]]) -> av.filter.Graph:
    graph = av.filter.Graph()
    with suppress(AttributeError):  # older versions of PyAV start idle threads
        graph.threads = 1
    source = f"sample_rate={frame.sample_rate}:sample_fmt={frame.format.name}"
    steps = [
        ("abuffer", f"{source}:channel_layout={frame.layout.name}"),
        *first,
        ("aresample", "lfe_mix_level=1"),
        ("aformat", f"sample_fmts=flt:channel_layouts=stereo:sample_rates={rate}"),
        ("abuffersink", None),
    ]
    graph.link_nodes(*(graph.add(*step) for step in steps)).configure()
    return graph


def _through(
    graph: av.filter.Graph | None, frame: av.AudioFrame | None, stamp: int
) -> Iterator[Packet]:
    """With no frame, what the resampler still holds."""
    if graph is None:
        return
    graph.push(frame)
    with suppress(BlockingIOError, EOFError):
        while isinstance(out := graph.pull(), av.AudioFrame):
            yield Packet(stamp, bytes(out.planes[0])[: out.samples * SAMPLE_BYTES])
            stamp += out.samples


def _silence_non_finite(frame: av.AudioFrame) -> bool:
    """Before the resampler spreads them. Returns whether there were any."""
    import numpy as np

    kind = np.float32 if frame.format.name == "flt" else np.float64
    plane: Any = frame.planes[0]
    samples = np.frombuffer(plane, kind, frame.samples * frame.layout.nb_channels)
    is_bad = ~np.isfinite(samples)
    samples[is_bad] = 0
    return bool(is_bad.any())
