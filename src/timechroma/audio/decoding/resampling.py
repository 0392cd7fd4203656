"""Turn decoded frames of any format into packets of stereo at one rate."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from typing import Any

import av
import av.filter
import av.logging

from timechroma.audio.rates import MAX_CHANNELS
from timechroma.audio.timeline import JITTER_SECONDS, SAMPLE_BYTES, Packet
from timechroma.errors import AudioError


def resample_runs(
    runs: Iterable[tuple[float, av.AudioFrame]], rate: int, warn: Callable[[str], None]
) -> Iterator[Packet]:
    """Resample runs of frames, each with its time in seconds, to stereo packets at `rate` Hz."""
    graph, frame_format, stamp = None, None, 0
    for seconds, frame in runs:
        if frame_format != (
            frame_format := (frame.sample_rate, frame.format.name, frame.layout.name)
        ):
            yield from _filter_frame(graph, None, stamp)
            graph = _stereo_graph(frame, rate)
        if frame.format.name in ("flt", "dbl") and _silence_non_finite(frame):
            warn("NaN or infinite samples are treated as silence")
        yield from _filter_frame(graph, frame, round(seconds * rate))
        stamp = round((seconds + frame.samples / frame.sample_rate) * rate)
    yield from _filter_frame(graph, None, stamp)


def join_frames(
    frames: Iterable[av.AudioFrame], tick_seconds: float, max_seconds: float
) -> Iterator[tuple[float, av.AudioFrame]]:
    """Join frames into runs, and yield each with its time. A run ends at a gap or a new format.

    Frames are tiny, and resampling each alone would cost more than decoding it. `tick_seconds` is
    the unit of their stamps, or 0 to ignore those.
    """
    run, start, run_seconds, rate, channels = av.AudioFifo(), 0.0, 0.0, 1, 0
    for frame in frames:
        stamp, frame.pts = frame.pts, None
        time = stamp * tick_seconds if tick_seconds and stamp is not None else start + run_seconds
        follows = (
            0 < run_seconds < max_seconds
            and -JITTER_SECONDS < time - start - run_seconds < JITTER_SECONDS
        )
        if follows and frame.layout.nb_channels == channels:  # PyAV 14 does not check channels.
            try:
                run.write(frame)
                run_seconds += frame.samples / rate
                continue
            except ValueError:  # The frame has another format.
                pass
        if joined := run.read():
            yield start, joined
        run, start, rate = av.AudioFifo(), time, frame.sample_rate
        run.write(frame)
        run_seconds, channels = frame.samples / rate, frame.layout.nb_channels
    if joined := run.read():
        yield start, joined


def _stereo_graph(frame: av.AudioFrame, rate: int) -> av.filter.Graph:
    """Build the filters that turn frames like this one into stereo float32 at `rate` Hz."""
    if (channels := frame.layout.nb_channels) > MAX_CHANNELS:
        raise AudioError(f"more than the limit of {MAX_CHANNELS} channels")
    try:
        with av.logging.Capture():  # Otherwise a refusal would count as damage in the file.
            return _link_filters(frame, rate, [])
    except av.FFmpegError:  # The channels have no known places.
        mixed = "+".join(f"c{channel}" for channel in range(channels))
        return _link_filters(frame, rate, [("pan", f"mono|c0<{mixed}")])


def _link_filters(
    frame: av.AudioFrame, rate: int, first_steps: list[tuple[str, str]]
) -> av.filter.Graph:
    graph = av.filter.Graph()
    with suppress(AttributeError):  # Older versions of PyAV start idle threads.
        graph.threads = 1
    source = f"sample_rate={frame.sample_rate}:sample_fmt={frame.format.name}"
    steps = [
        ("abuffer", f"{source}:channel_layout={frame.layout.name}"),
        *first_steps,
        ("aresample", "lfe_mix_level=1"),
        ("aformat", f"sample_fmts=flt:channel_layouts=stereo:sample_rates={rate}"),
        ("abuffersink", None),
    ]
    graph.link_nodes(*(graph.add(*step) for step in steps)).configure()
    return graph


def _filter_frame(
    graph: av.filter.Graph | None, frame: av.AudioFrame | None, stamp: int
) -> Iterator[Packet]:
    """Yield the packets that a frame gives, or with no frame what the resampler still holds."""
    if graph is None:
        return
    graph.push(frame)
    with suppress(BlockingIOError, EOFError):
        while isinstance(out := graph.pull(), av.AudioFrame):
            yield Packet(stamp, bytes(out.planes[0])[: out.samples * SAMPLE_BYTES])
            stamp += out.samples


def _silence_non_finite(frame: av.AudioFrame) -> bool:
    """Zero NaN and infinite samples before the resampler spreads them. Tell if there were any."""
    import numpy as np

    dtype = np.float32 if frame.format.name == "flt" else np.float64
    plane: Any = frame.planes[0]
    samples = np.frombuffer(plane, dtype, frame.samples * frame.layout.nb_channels)
    is_bad = ~np.isfinite(samples)
    samples[is_bad] = 0
    return bool(is_bad.any())
