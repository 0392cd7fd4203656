"""Decode songs into a corpus, and leave out those that cannot be used."""

import hashlib
import logging
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np
import soundfile

from timechroma.audio.decoder import stream_audio
from timechroma.audio.rates import RATE
from timechroma.common.names import printable
from timechroma.corpus.songs import Song
from timechroma.errors import AudioError, TimechromaError

log = logging.getLogger(__name__)

MAX_NAMED_OMISSIONS = 10  # A game's package holds hundreds of sound effects.


@dataclass(frozen=True)
class Source:
    """A source is a song on offer. `generate` stands in for the file of a generated one."""

    title: str
    collection: str
    path: str = ""
    generate: Callable[[], np.ndarray] | None = None


def build_corpus(
    sources: Sequence[Source],
    folder: Path,
    *,
    count: int,
    fewest: int,
    seconds: tuple[float, float],
    random: np.random.Generator,
    about: dict[str, Any],
    threads: int = 1,
) -> dict[str, Any]:
    """Decode the first `count` usable sources into `folder`; list them in a random order.

    `seconds` holds the shortest song taken and the length at which a song is cut.
    """
    folder.mkdir()
    songs: dict[bytes, Song] = {}  # The key is a digest of the song's samples.
    left_out: list[str] = []

    def attempt(source: Source) -> tuple[bytes, Song] | AudioError:
        try:
            return _store(source, folder, *seconds)
        except AudioError as error:
            return error

    waiting = list(sources)
    with ThreadPoolExecutor(threads) as pool:
        while waiting and (missing := count - len(songs)):
            batch, waiting = waiting[:missing], waiting[missing:]
            for source, result in zip(batch, pool.map(attempt, batch), strict=True):
                if isinstance(result, AudioError):
                    left_out.append(str(result).replace(printable(source.path), source.title, 1))
                    continue
                digest, song = result
                if digest in songs:
                    left_out.append(f"{source.title}: the same audio as {songs[digest].title}")
                    song.decoded.unlink()
                else:
                    song.decoded.replace(folder / f"{song.id}.flac")
                    songs[digest] = song
    for reason in left_out[:MAX_NAMED_OMISSIONS]:
        log.warning("Left out: %s", reason)
    if unnamed := left_out[MAX_NAMED_OMISSIONS:]:
        log.warning("Left out: %d more, which the listing names under left_out", len(unnamed))
    if cut := [song.title for song in songs.values() if song.seconds >= seconds[1]]:
        log.warning(
            "Only the first %g s are used of %d songs, such as %s", seconds[1], len(cut), cut[0]
        )
    if len(songs) < fewest:
        raise TimechromaError(
            f"{about['origin']}: {len(songs)} usable songs, but the experiments need at least "
            f"{fewest} different songs of {seconds[0]:g} s or more"
        )
    listed = [{k: v for k, v in asdict(song).items() if k != "decoded"} for song in songs.values()]
    shuffled = [listed[index] for index in random.permutation(len(listed))]
    return {**about, "songs": shuffled, "left_out": left_out}


def _store(source: Source, folder: Path, shortest: float, longest: float) -> tuple[bytes, Song]:
    """Decode a song into a scratch file, and return a digest of its samples and the song."""
    samples = source.generate() if source.generate else _decode(source, longest)
    seconds = len(samples) / RATE
    if seconds < shortest:
        raise AudioError(f"{printable(source.path)}: {seconds:.1f} s long, under {shortest:g} s")
    samples -= samples.mean()
    if (peak := max(samples.max(), -samples.min())) < 1e-5:
        raise AudioError(f"{printable(source.path)}: silent")
    samples *= 32000 / peak
    pcm = samples.astype(np.int16)
    scratch = folder / f"{id(source)}.flac"
    soundfile.write(scratch, pcm, RATE, compression_level=0)
    song = Song(_song_id(source), source.title, source.collection, source.path, seconds, scratch)
    return hashlib.sha256(pcm.data).digest(), song


def _song_id(source: Source) -> str:
    """The id seeds the song's clips, so it must not depend on how a decoder rounds."""
    if source.generate:
        return hashlib.sha256(source.title.encode()).hexdigest()[:12]
    with open(source.path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:12]


def _decode(source: Source, longest: float) -> np.ndarray:
    """Decode at most `longest` seconds, as mono at RATE with shape (samples,)."""
    samples = np.empty(round(longest * RATE), np.float32)
    filled = 0
    with closing(stream_audio(source.path, sample_rate=RATE)) as blocks:
        for block in blocks:
            room = samples[filled : filled + len(block)]
            room[:] = block[: len(room)]
            filled += len(room)
            if len(room) < len(block):
                break
    return samples[:filled]
