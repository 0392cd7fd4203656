"""Put packets where their time stamps say, so that a sample's index is the player's time."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

SAMPLE_BYTES = 8  # A sample has two channels of float32.
JITTER_SECONDS = 0.1  # The stamps of healthy WMA and Vorbis files wander by half of this.
LOOK_AHEAD_SECONDS = 2  # A jump that does not last this long is a wrong stamp.
# This limits one gap. All gaps together may last this much longer than the sound before them.
MAX_GAP_SECONDS = 600
MAX_OVERLAP_SECONDS = 1  # A larger step back is another recording that was joined on.


class Packet(NamedTuple):
    """A packet is a piece of interleaved stereo float32, and its time `stamp` in samples."""

    stamp: int
    stereo: bytes

    @property
    def samples(self) -> int:
        return len(self.stereo) // SAMPLE_BYTES


def place_packets(
    packets: Iterable[Packet], rate: int, lead: int, warn: Callable[[str], None]
) -> Iterator[bytes]:
    """Yield stereo bytes, with silence for each gap and for `lead` samples before the first."""
    jitter, max_gap = JITTER_SECONDS * rate, MAX_GAP_SECONDS * rate
    origin: int | None = None  # This is the stamp of the first sample that is yielded.
    position = silence = overlap = 0
    for packet, lasting_jump in _with_lasting_jump(packets, LOOK_AHEAD_SECONDS * rate):
        if origin is None:
            origin = packet.stamp - lead
        lateness = packet.stamp - origin - position
        is_taken_back = lasting_jump <= -jitter if lateness > 0 else lasting_jump >= jitter
        if abs(lateness) > jitter and not is_taken_back:
            if 0 < lateness <= min(max_gap, max_gap + position - 2 * silence):
                for start in range(0, lateness, rate):
                    yield bytes(min(rate, lateness - start) * SAMPLE_BYTES)
                position, silence = position + lateness, silence + lateness
            elif -MAX_OVERLAP_SECONDS * rate <= lateness < 0:
                overlap = -lateness
            else:
                origin += lateness
                if lateness > 0:
                    warn(
                        f"its time stamps jump by {lateness / rate:.0f} s "
                        f"at {position / rate:.1f} s; later times leave that out"
                    )
        stereo, overlap = packet.stereo[overlap * SAMPLE_BYTES :], max(0, overlap - packet.samples)
        position += len(stereo) // SAMPLE_BYTES
        yield stereo


def _with_lasting_jump(packets: Iterable[Packet], look_ahead: int) -> Iterator[tuple[Packet, int]]:
    """Yield each packet, with how far the stamps gain on the samples over `look_ahead` samples."""
    queue: deque[Packet] = deque()
    queued_samples = 0

    def pop_first() -> tuple[Packet, int]:
        nonlocal queued_samples
        gain = queue[-1].stamp - queue[0].stamp - (queued_samples - queue[-1].samples)
        queued_samples -= queue[0].samples
        return queue.popleft(), gain

    for packet in packets:
        queue.append(packet)
        queued_samples += packet.samples
        while queued_samples - queue[0].samples > look_ahead:
            yield pop_first()
    while queue:
        yield pop_first()
