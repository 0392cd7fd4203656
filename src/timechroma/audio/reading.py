"""One try at reading a file with ffmpeg. A try that meets a surprise says how to try again."""

import logging
import re
import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from timechroma.audio import containers, formats, programs
from timechroma.audio.header import Header, parse_header
from timechroma.audio.mixdown import MAX_CHANNELS
from timechroma.audio.process import Decoding, Packet
from timechroma.audio.timeline import JITTER_SECONDS, LONGEST_GAP_SECONDS, placed
from timechroma.common.names import printable
from timechroma.errors import AudioError

log = logging.getLogger(__name__)

# Stereo first: aeval crashes on a file that names no channel layout.
SILENCE_NON_FINITE = (
    "aformat=sample_fmts=dblp:channel_layouts=stereo,"
    "aeval='if(isnan(val(ch))+isinf(val(ch)),0,val(ch))':c=stereo"
)
PIPE = "pipe:0"  # in place of a path, which is always absolute
STAMPS_AND_SAMPLES = "[f=framecrc:flush_packets=1]pipe:1|[f=f32le:flush_packets=1]pipe:1"
# Vorbis packets are tiny, and ffmpeg hands each from thread to thread. Decoding inside the filter
# graph avoids that. The file comes as standard input, so its name stays text.
IN_GRAPH = "amovie=/dev/stdin:f=ogg"
HARMLESS = re.compile(r"Application provided|invalid pts|[Nn]on[- ]monoton")
ENDS_EARLY = re.compile(r"ended prematurely|partial file")


@dataclass(frozen=True)
class Reading:
    """How to read a file. The defaults suit most files, and are the fastest."""

    path: str  # absolute
    name: str  # for messages
    rate: int
    track: int | None
    traits: containers.Traits
    part: tuple[int, int] | None  # its bytes, if the file is several joined together
    lead: int | None = None  # samples before the track starts; None until the header is known
    by_packet: bool = False
    filters: tuple[str, ...] = ()
    without_ffmpeg: bool = False
    is_common: bool = True  # whether its format may be taken for one of formats.COMMON
    is_healthy: bool = True  # as far as is known

    @property
    def in_graph(self) -> bool:
        """See IN_GRAPH."""
        return self.is_healthy and self.traits.vorbis_seconds > 0 and not (self.part or self.track)


class TryAgain(Exception):
    def __init__(self, reading: Reading) -> None:
        self.reading = reading


def read(reading: Reading) -> Iterator[np.ndarray]:
    """Stereo samples at the player's times. Raises AudioError or TryAgain; logs damage."""
    if reading.in_graph:
        # This holds the last seconds back, in which a gap may yet turn out to lie.
        yield from placed(_packets_in_graph(reading), reading.rate, 0, reading.name)
        return
    with Decoding(command_for(reading), reading.name) as decoding:
        packets = decoding.packets()
        first = next(packets, None)
        header = _header(decoding, reading.path)
        if reading.track is None and header.default_track:
            raise TryAgain(replace(reading, track=header.default_track))
        if first is None:
            raise failure(reading, header, decoding.errors())
        if reading.lead is None and header.tracks and not header.is_sound_alone:
            lead = _lead(reading, header)
        else:
            lead = reading.lead or 0
        reading, samples = replace(reading, lead=lead), 0
        checked = _checked(chain([first], packets), reading)
        for stereo in placed(checked, reading.rate, lead, reading.name):
            samples += len(stereo)
            yield stereo
        seconds = samples / reading.rate
        # The file's length says nothing of the sound's if anything else plays.
        is_short = header.is_sound_alone and header.seconds - header.start > seconds * 1.02 + 1
        if reading.traits.cut_short or is_short or _is_damaged(header, decoding.errors()):
            log.warning(
                "%s: cut short or damaged; using the %.1f s that decode", reading.name, seconds
            )


def _packets_in_graph(reading: Reading) -> Iterator[Packet]:
    """Only for a healthy file. At anything unusual, the usual way takes over."""
    usual, samples = TryAgain(replace(reading, is_healthy=False)), 0
    try:
        file = open(reading.path, "rb")  # noqa: SIM115
    except OSError:
        raise usual from None
    with file, Decoding(command_for(reading), reading.name, source=file.fileno()) as decoding:
        for packet in decoding.packets():
            has_jumped = abs(packet.stamp - samples) > JITTER_SECONDS * reading.rate
            if has_jumped or not np.isfinite(packet.stereo).all() or decoding.errors():
                raise usual
            samples += len(packet.stereo)
            yield packet
        missing = reading.traits.vorbis_seconds - samples / reading.rate
        if not samples or missing > JITTER_SECONDS or decoding.errors():
            raise usual


def probe(path: str, name: str) -> Header:
    """The header of the file at an absolute path. It has no tracks if ffmpeg refuses the file."""
    with Decoding(opening(path), name) as decoding:
        list(decoding.packets())
        return _header(decoding, path)


def _header(decoding: Decoding, path: str) -> Header:
    # A file's name can hold line breaks, and anything after them.
    return parse_header(decoding.log().replace(path, "") if "\n" in path else decoding.log())


def _program() -> list[str]:
    return [programs.ffmpeg(), "-nostdin", "-hide_banner", "-nostats", "-loglevel", "repeat+info"]


def opening(
    path: str, *options: str, part: tuple[int, int] | None = None, is_common: bool = False
) -> list[str]:
    command = [*_program(), "-threads", "1", "-filter_threads", "1"]
    command += [
        "-protocol_whitelist",
        "pipe" if path == PIPE else "file,subfile",
        "-format_whitelist",
        formats.COMMON if is_common else formats.allowed(command[0]),
    ]
    # By default, ffmpeg closes every gap of over 10 s in a broadcast.
    command += ["-dts_delta_threshold", str(LONGEST_GAP_SECONDS)]
    within = "subfile,,start,{},end,{},,:".format(*part) if part else ""
    return [*command, *options, "-i", path if path == PIPE else f"{within}file:{path}"]


def command_for(reading: Reading, *, first_stamp: bool = False) -> list[str]:
    if reading.without_ffmpeg:
        rescue = [sys.executable, "-P", "-m", "timechroma.audio.ogg_rescue"]
        return [*rescue, reading.path, str(reading.rate)]
    # Large frames spare ffmpeg most of the hand-overs between its threads, but hide where a gap
    # lies, and are lost when the format changes.
    joining = [] if reading.by_packet or first_stamp else ["asetnsamples=32768:p=0"]
    filters = [*reading.filters, *joining, "aresample=lfe_mix_level=1"]
    if reading.in_graph:
        graph = ",".join([IN_GRAPH, *filters]) + "[sound]"
        command = [*_program(), "-filter_complex_threads", "1"]
        command += ["-filter_complex", graph, "-map", "[sound]"]
    else:
        options = ["-ignore_length", "1"] if reading.traits.wrong_length else []
        options += ["-copyts"] if first_stamp else []
        command = opening(reading.path, *options, part=reading.part, is_common=reading.is_common)
        command += ["-map", f"0:a:{reading.track or 0}", "-af", ",".join(filters)]
    command += ["-ac", "2", "-ar", str(reading.rate), "-c:a", "pcm_f32le", "-map_metadata", "-1"]
    return [*command, "-f", "tee", STAMPS_AND_SAMPLES]


def _lead(reading: Reading, header: Header) -> int:
    """In some containers ffmpeg counts from the track's own start, so ask for the raw stamp."""
    with Decoding(command_for(reading, first_stamp=True), reading.name) as decoding:
        first = next(decoding.packets(), None)
    return max(0, first.stamp - round(header.start * reading.rate)) if first else 0


def _checked(packets: Iterable[Packet], reading: Reading) -> Iterator[Packet]:
    expected = None
    for packet in packets:
        expected = packet.stamp if expected is None else expected
        if not reading.by_packet and abs(packet.stamp - expected) > JITTER_SECONDS * reading.rate:
            raise TryAgain(replace(reading, by_packet=True))
        expected += len(packet.stereo)
        if not np.isfinite(packet.stereo).all():
            if SILENCE_NON_FINITE not in reading.filters:
                log.warning("%s: NaN or infinite samples are treated as silence", reading.name)
                raise TryAgain(replace(reading, filters=(*reading.filters, SILENCE_NON_FINITE)))
            np.nan_to_num(packet.stereo, copy=False, nan=0, posinf=0, neginf=0)
        yield packet


def _is_damaged(header: Header, errors: list[str]) -> bool:
    """Complaints about tags and pictures, which come while a file is opened, do not count."""
    is_joined = "invalid concatenated file" in header.opening  # the seam is no valid MP3
    return any(
        ENDS_EARLY.search(error)
        or not (error in header.opening or HARMLESS.search(error) or is_joined)
        for error in errors
        if not error.startswith(tuple(f"[{codec} @" for codec in header.pictures))
    )


def failure(reading: Reading, header: Header, errors: list[str]) -> Exception:
    """What to raise when no sample came."""
    said = "\n".join(errors).replace(f"file:{reading.path}", "")
    if "not on whitelist" in said and reading.is_common:
        return TryAgain(replace(reading, is_common=False))
    unplaced = re.search(r"Rematrix is needed between (\d+) channels", said)
    if unplaced and not reading.filters:
        mixed = "+".join(f"c{channel}" for channel in range(int(unplaced[1])))
        return TryAgain(replace(reading, filters=(f"pan=mono|c0<{mixed}",)))
    if "Header processing failed" in said and not (
        reading.without_ffmpeg or reading.track or reading.part
    ):
        return TryAgain(replace(reading, without_ffmpeg=True))
    channels = re.findall(r"(\d+) channels", " ".join(track.details for track in header.tracks))
    if "not on whitelist" in said:
        cause = "not audio, but a playlist or a script that would open other files"
    elif "matches no streams" in said and header.tracks:
        cause = f"no audio track {reading.track}; its tracks are 0 to {len(header.tracks) - 1}"
    elif "matches no streams" in said:
        cause = "no audio track"
    elif max(map(int, channels), default=0) > MAX_CHANNELS:
        cause = f"more than the limit of {MAX_CHANNELS} channels"
    else:
        # The first complaint names the cause, and the others what followed from it.
        detail = re.sub(r"^(\[.*?\] )+", "", said.partition("\n")[0]) or "no samples"
        cause = f"not audio that can be decoded ({printable(detail)})"
    return AudioError(f"{reading.name}: {cause}")
