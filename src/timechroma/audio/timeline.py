"""Putting packets where their time stamps say, so that a sample's index is the player's time."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

SAMPLE_BYTES = 8  # two channels of float32
JITTER_SECONDS = 0.1  # the stamps of healthy WMA and Vorbis files wander by half of this
LOOK_AHEAD_SECONDS = 2  # a jump that does not last this long is a wrong stamp
LONGEST_GAP_SECONDS = 600  # and all gaps together: this much more than the sound before them
LONGEST_OVERLAP_SECONDS = 1  # a larger step back is another recording, joined on


class Packet(NamedTuple):
    stamp: int  # its time, in samples
    stereo: bytes

    @property
    def samples(self) -> int:
        return len(self.stereo) // SAMPLE_BYTES


def placed(
    packets: Iterable[Packet], rate: int, lead: int, warn: Callable[[str], None]
) -> Iterator[bytes]:
    """Stereo samples, with silence for the `lead` before the first packet and for each gap."""
    jitter, longest = JITTER_SECONDS * rate, LONGEST_GAP_SECONDS * rate
    origin: int | None = None  # the stamp of the first sample that is given
    position = silence = surplus = 0
    for packet, ahead in _with_lasting_jump(packets, LOOK_AHEAD_SECONDS * rate):
        if origin is None:
            origin = packet.stamp - lead
        late = packet.stamp - origin - position
        is_taken_back = ahead <= -jitter if late > 0 else ahead >= jitter
        if abs(late) > jitter and not is_taken_back:
            if 0 < late <= min(longest, longest + position - 2 * silence):
                for start in range(0, late, rate):
                    yield bytes(min(rate, late - start) * SAMPLE_BYTES)
                position, silence = position + late, silence + late
            elif -LONGEST_OVERLAP_SECONDS * rate <= late < 0:
                surplus = -late
            else:
                origin += late
                if late > 0:
                    warn(
                        f"its time stamps jump by {late / rate:.0f} s at {position / rate:.1f} s; "
                        "later times leave that out"
                    )
        kept, surplus = packet.stereo[surplus * SAMPLE_BYTES :], max(0, surplus - packet.samples)
        position += len(kept) // SAMPLE_BYTES
        yield kept


def _with_lasting_jump(packets: Iterable[Packet], reach: int) -> Iterator[tuple[Packet, int]]:
    """Each packet, and how far the stamps gain on the samples over the next `reach` samples."""
    held: deque[Packet] = deque()
    samples = 0  # of the held packets

    def first() -> tuple[Packet, int]:
        nonlocal samples
        gain = held[-1].stamp - held[0].stamp - (samples - held[-1].samples)
        samples -= held[0].samples
        return held.popleft(), gain

    for packet in packets:
        held.append(packet)
        samples += packet.samples
        while samples - held[0].samples > reach:
            yield first()
    while held:
        yield first()
