"""Putting packets where their time stamps say, so that a sample's index is the player's time."""

import logging
from collections import deque
from collections.abc import Iterable, Iterator

import numpy as np

from timechroma.audio.process import Packet

log = logging.getLogger(__name__)

JITTER_SECONDS = 0.1  # the stamps of healthy WMA and Vorbis files wander by half of this
LOOK_AHEAD_SECONDS = 2  # a jump that does not last this long is a wrong stamp
LONGEST_GAP_SECONDS = 600  # and all gaps together: this much more than the sound before them
LONGEST_OVERLAP_SECONDS = 1  # a larger step back is another recording, joined on


def placed(packets: Iterable[Packet], rate: int, lead: int, name: str) -> Iterator[np.ndarray]:
    """Stereo samples, with silence for the `lead` before the first packet and for each gap."""
    jitter, longest = JITTER_SECONDS * rate, LONGEST_GAP_SECONDS * rate
    origin: int | None = None  # the stamp of the first sample that is given
    position = silence = surplus = 0
    for packet, ahead in _with_lasting_jump(packets, LOOK_AHEAD_SECONDS * rate):
        if origin is None:
            origin = packet.stamp - lead
        late = packet.stamp - origin - position
        # ffmpeg holds stamps still until they pass the highest so far, which shows as falling back.
        if abs(late) > jitter and ahead > -jitter:
            if 0 < late <= min(longest, longest + position - 2 * silence):
                for start in range(0, late, rate):
                    yield np.zeros((min(rate, late - start), 2), np.float32)
                position, silence = position + late, silence + late
            elif -LONGEST_OVERLAP_SECONDS * rate <= late < 0:
                surplus = -late
            else:
                origin += late
                if late > 0:
                    log.warning(
                        "%s: its time stamps jump by %.0f s at %.1f s; later times leave that out",
                        name,
                        late / rate,
                        position / rate,
                    )
        kept, surplus = packet.stereo[surplus:], max(0, surplus - len(packet.stereo))
        position += len(kept)
        yield kept


def _with_lasting_jump(packets: Iterable[Packet], reach: int) -> Iterator[tuple[Packet, int]]:
    """Each packet, and how far the stamps gain on the samples over the next `reach` samples."""
    held: deque[Packet] = deque()
    samples = 0  # of the held packets

    def first() -> tuple[Packet, int]:
        nonlocal samples
        gain = held[-1].stamp - held[0].stamp - (samples - len(held[-1].stereo))
        samples -= len(held[0].stereo)
        return held.popleft(), gain

    for packet in packets:
        held.append(packet)
        samples += len(packet.stereo)
        while samples - len(held[0].stereo) > reach:
            yield first()
    while held:
        yield first()
