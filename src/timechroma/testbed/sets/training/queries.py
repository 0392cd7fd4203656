"""This module makes the queries that the classifier learns from.

Each is drawn afresh: a length, a change, an edit and a disturbance, at levels that lie on no grid
and reach beyond what the evaluation asks for. All audio is mono at RATE, shape (samples,).
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeVar

import numpy as np
import scipy.signal
import soxr
from numpy.random import Generator

from timechroma.attacks import edits
from timechroma.attacks.catalogue import Attack
from timechroma.attacks.mashups import cut_snippet, join
from timechroma.attacks.scenes import Scenery, small_device
from timechroma.attacks.signals import pack, unpack
from timechroma.audio.rates import RATE
from timechroma.common.seeds import generator
from timechroma.copies import Copy
from timechroma.corpus.performances import piece_of
from timechroma.corpus.songs import Corpus, Song
from timechroma.detector.training.descriptors import Pair
from timechroma.testbed.sets.field import MIN_SIDE_SHARE, Query, QueryContext, lead, stereo
from timechroma.testbed.sets.queries import NamedQuery
from timechroma.testbed.sets.roles import development_songs
from timechroma.testbed.sets.training.solos import singing, without_solos

Choice = TypeVar("Choice")
SECONDS = {2: 0.1, 3: 0.1, 5: 0.15, 10: 0.55, 15: 0.1}
DESCRIPTOR_ATTACKS = (
    "tempo_0.6 atempo_1.5 tempo_1.9 pitch_5 pitch_-7 pitch_11 speed_0.55 speed_1.8 noise_0 eq_40 "
    "noise_10+mp3_32 reverb_0.8+noise_10 speech_0"
)
# These shares of the queries are cut from each kind of music.
SHARES = {"songs": 0.54, "performances": 0.14, "productions": 0.14, "solos": 0.1, "modules": 0.08}
# A look-alike is most tempting when it is clean, so this share of the unedited queries of all but
# the songs is spared any disturbance.
SPARED_SHARE = 0.5
# Outside the songs, bare tones under a voice are hard to tell from a look-alike, so a voice is
# commoner there.
VOICED_SHARE = 0.45
# A query's name begins with one of these. Every song of the library also plays from end to end as
# an absent one, which is most of what a monitor hears. Those queries have about this length.
SPARED, DISTURBED, ABSENT = "spared", "disturbed", "absent"
ABSENT_SECONDS = 30


class Music(NamedTuple):
    """This is the music that queries are cut from. None of it is in the test set."""

    songs: Sequence[Song]
    performances: Sequence[Song] = ()
    productions: Sequence[Song] = ()
    solos: Sequence[Song] = ()
    modules: Sequence[Song] = ()

    @classmethod
    def of(cls, corpus: Corpus, *others: Corpus) -> "Music":
        albums, *listed = (sorted(other.songs, key=lambda song: song.title) for other in others)
        return cls(development_songs(corpus.songs) + albums, *listed)

    def libraries(self) -> dict[str, Sequence[Song]]:
        """Return each library's songs. Productions hold parts of songs, so they have their own."""
        library = [*self.songs, *self.performances, *self.solos, *self.modules]
        return {"library": library, "layered": self.productions}


def _pick(shares: Mapping[Choice, float], random: Generator) -> Choice:
    """Draw one of the keys, with a chance in proportion to its value."""
    weights = np.array(list(shares.values()))
    return list(shares)[random.choice(len(shares), p=weights / weights.sum())]


def _level(samples: np.ndarray) -> np.ndarray:
    return samples / max(samples.std(), 1e-9)


def _cut(song: Song, seconds: float, random: Generator, unchanged: float = 0.5) -> Query:
    """Cut a clip with a random change. `unchanged` is the weight of making none.

    Most changes are one pass of a stretcher and a change of speed, which is quick to make.
    """
    kind = _pick({"none": unchanged, "speed": 0.1, "tempo": 0.3, "atempo": 0.1}, random)
    reach = _pick({1.03: 0.1, 1.3: 0.8, 2.1: 0.1}, random)
    tempo, speed = reach ** random.uniform(-1, 1, 2)
    speed = 1 if kind == "none" or (kind != "speed" and random.random() < 0.2) else speed
    stretch = np.clip(tempo / speed, 0.4, 2.5)
    attack = Attack.parse(f"{kind}_{stretch:.4f}" if "tempo" in kind else "original")
    return _at_speed(*cut_snippet(song, seconds * speed, attack, random), speed)


def _at_speed(samples: np.ndarray, copy: Copy, speed: float) -> Query:
    samples = soxr.resample(samples, RATE * speed, RATE)
    change = {"tempo": copy.tempo * speed, "pitch_semitones": 12 * np.log2(speed)}
    return _level(samples), [replace(copy, query_end=len(samples) / RATE, **change)]


def _other(context: QueryContext, seconds: float) -> Query:
    """Cut a clip of a random filler, most often unchanged."""
    filler = context.fillers[int(context.random.integers(len(context.fillers)))]
    return _cut(filler, seconds, context.random, unchanged=3)


def _over(query: Query, other: Query, gain: float) -> Query:
    """Mix `other` into the query, scaled by `gain` and repeated or cut to the query's length."""
    return query[0] + gain * np.resize(other[0], len(query[0])), query[1] + other[1]


def _part(context: QueryContext, query: Query) -> Query:
    """Keep only the drums, the lead or one band, mostly over another song."""
    (samples, (copy,)), random = query, context.random
    lowest = 100 * 2 ** random.uniform(0, 3)
    parts: dict[Callable[[], np.ndarray], float] = {
        lambda: edits.separated(samples)[1]: 0.45,
        lambda: lead(samples): 0.3,
        lambda: edits.band(samples, lowest, random.uniform(2, 4) * lowest): 0.25,
    }
    choice = _pick(parts, random)
    part = _level(choice()), [replace(copy, partial=True)]
    # Alone, a band of the song is only the song behind a filter.
    is_alone = choice is next(iter(parts)) and random.random() < 0.5
    return (
        part if is_alone else _over(part, _other(context, copy.query_end), random.uniform(0.3, 1.4))
    )


def _between_others(context: QueryContext, query: Query) -> Query:
    before, after = (_other(context, context.random.uniform(2, 4)) for _ in range(2))
    snippets = [(samples, copy) for samples, (copy,) in (before, query, after)]
    return join(snippets, _pick({0: 0.7, 0.9: 0.3}, context.random))


def _rearranged(context: QueryContext, query: Query) -> Query:
    """Play short pieces in another order, or as a loop. Each has its own truth."""
    (samples, (copy,)), random = query, context.random
    length = min(round(random.uniform(0.8, 2.5) * RATE), len(samples))
    starts = random.integers(0, len(samples) - length + 1, max(2, len(samples) // length))
    starts = starts if random.random() < 0.5 else np.full_like(starts, starts[0])
    spans = np.c_[starts, starts + length]
    if random.random() < 0.4:  # The song plays on before or after the pieces.
        spans[len(spans) // 2 :] = spans[-1, 0] // 2, len(samples)
        spans = spans[: len(spans) // 2 + 1][:: random.choice([-1, 1])]
    times = (copy.song_start + spans / RATE * copy.tempo).tolist()
    return join(
        [
            (samples[start:stop], replace(copy, song_start=first, song_end=last))
            for (start, stop), (first, last) in zip(spans, times, strict=True)
        ]
    )


def _reversed(context: QueryContext, query: Query) -> Query:
    return query[0][::-1], [replace(query[1][0], reversed=True)]


def _one_side(context: QueryContext, query: Query) -> Query:
    """Mix stereo down in another way, as a karaoke machine or a single microphone does."""
    copy = replace(query[1][0], tempo=1, pitch_semitones=0)
    seconds = copy.song_end - copy.song_start
    left, right = stereo(context.song, copy.song_start, seconds)
    side = left - _pick({1: 6, 0: 1}, context.random) * right
    is_stereo = len(side) and side.std() > MIN_SIDE_SHARE * (left + right).std()
    return (_level(side), [replace(copy, query_end=seconds)]) if is_stereo else query


def _plain(context: QueryContext, query: Query) -> Query:
    return query


def _speech(context: QueryContext, query: Query) -> Query:
    decibels = context.random.uniform(-3, 25 if query[1][0].tempo == 1 else 15)
    if context.random.random() < 0.3:  # A synthetic voice has steadier harmonics.
        return Attack.parse(f"speech_{-decibels:.1f}").apply(query[0], context.random), query[1]
    return context.scenery.under_speech(query[0], decibels, context.random), query[1]


def _singer(context: QueryContext, query: Query) -> Query:
    """Add a singer. Without one, notes that a song lacks would always speak for other music."""
    sung = _level(singing(len(query[0]) / RATE, context.random))
    return _over(query, (sung, []), 10 ** (context.random.uniform(-3, 22) / 20))


def _phone(context: QueryContext, query: Query) -> Query:
    decibels = context.random.uniform(-8, 15)
    return context.scenery.through_phone(query[0], decibels, context.random), query[1]


def _noise(context: QueryContext, query: Query) -> Query:
    samples, random = query[0], context.random
    if random.random() < 0.4:
        return samples + random.normal(0, 10 ** random.uniform(-0.5, 0.9), len(samples)), query[1]
    noisy = context.scenery.in_noise(samples, random.uniform(-12, 10), random)
    return small_device(noisy, random) if random.random() < 0.5 else noisy, query[1]


def _loudspeaker(context: QueryContext, query: Query) -> Query:
    """Simulate a distant speaker. Its bands are uneven, and noise fills those that it lacks."""
    samples, random = query[0], context.random
    octaves = np.log2(np.maximum(np.fft.rfftfreq(len(samples), 1 / RATE), 40) / 40)
    knots = np.linspace(0, 8, random.integers(6, 40))
    decibels = np.interp(octaves, knots, random.normal(0, random.uniform(3, 10), len(knots)))
    decibels -= random.uniform(12, 30) * np.maximum(random.uniform(2, 4.7) - octaves, 0)
    played = np.fft.irfft(np.fft.rfft(samples) * 10 ** (decibels / 20), len(samples))
    if random.random() < 0.7:
        room = context.scenery.rooms[int(random.integers(len(context.scenery.rooms)))]
        played = scipy.signal.oaconvolve(played, room)[: len(played)]
    return context.scenery.in_noise(played, random.uniform(-12, 15), random), query[1]


def _second_song(context: QueryContext, query: Query) -> Query:
    other = _cut(context.partner, len(query[0]) / RATE, context.random, 0.2)
    return _over(query, other, 10 ** context.random.uniform(-0.5, 0.3))


def _filter(context: QueryContext, query: Query) -> Query:
    """Apply a low-pass, a high-pass, an equaliser or reverb, and add faint noise."""
    samples, random = query[0], context.random
    octaves = random.triangular(0, 0, 3.5)
    filters: dict[Callable[[], np.ndarray], float] = {
        lambda: edits.band(samples, 0, 220 * 2**octaves): 1.5,
        lambda: edits.band(samples, 2500 / 2**octaves, RATE): 1,
        lambda: Attack.parse(f"eq_{random.uniform(10, 40):.0f}").apply(samples, random): 0.5,
        lambda: Attack.parse(f"reverb_{random.uniform(0.3, 2):.1f}").apply(samples, random): 1,
    }
    filtered = _level(_pick(filters, random)())
    return filtered + random.normal(0, 10 ** random.uniform(-3, -1), len(filtered)), query[1]


def _clean_filter(context: QueryContext, query: Query) -> Query:
    """Filter as an editor or a DJ's mixer does: steep or gentle, and with no noise added."""
    samples, random = query[0], context.random
    is_low_pass = random.random() < 0.75
    corner = 250 * 2 ** random.uniform(0, 3.7 if is_low_pass else 3)
    octaves = np.log2(np.maximum(np.fft.rfftfreq(len(samples), 1 / RATE), 1) / corner)
    decibels = 12 * 2 ** random.uniform(0, 7) * np.maximum(octaves if is_low_pass else -octaves, 0)
    gains = 10 ** (-np.minimum(decibels, random.uniform(40, 140)) / 20)
    return _level(np.fft.irfft(np.fft.rfft(samples) * gains, len(samples))), query[1]


EDITS = {_plain: 0.6, _between_others: 0.11, _rearranged: 0.08, _reversed: 0.05, _part: 0.16}
# Only the songs have two channels. Their side signal is the copy that most resembles other music.
SONG_EDITS = EDITS | {_plain: 0.55, _one_side: 0.3}
DISTURBANCES = {_plain: 0.14, _speech: 0.17, _phone: 0.21, _noise: 0.07, _second_song: 0.13}
DISTURBANCES |= {_filter: 0.13, _loudspeaker: 0.15, _clean_filter: 0.13, _singer: 0.05}
VOICES = {_speech: 0.65, _singer: 0.35}


def queries(music: Music, scenery: Scenery, numbers: range) -> Iterator[NamedQuery]:
    """Yield each query's name, samples and truth. The first copy is of the query's main song."""
    scenery = without_solos(scenery)
    for number in numbers:
        random = generator(0, "training", number)
        available = {kind: share for kind, share in SHARES.items() if getattr(music, kind)}
        kind = _pick(available, random)
        song = (songs := getattr(music, kind))[random.integers(len(songs))]
        others = music.productions if kind == "productions" else music.songs
        context = _context(song, others, scenery, random)
        edit = _pick(SONG_EDITS if kind == "songs" else EDITS, random)
        lengths = {_between_others: {2: 2, 3: 2, 5: 1}, _rearranged: {10: 1}, _part: {5: 1, 10: 3}}
        seconds = _pick(lengths.get(edit, SECONDS), random)  # type: ignore[arg-type]
        query = edit(context, _cut(song, seconds, random, 0.6 if edit is _plain else 0.25))
        plain_share = 0 if kind == "songs" else SPARED_SHARE
        spared_shares = {_plain: plain_share, _part: 0.85, _one_side: 0.85}
        is_spared = random.random() < spared_shares.get(edit, 0.5)
        is_voiced = kind != "songs" and random.random() < VOICED_SHARE
        disturbances = VOICES if is_voiced else DISTURBANCES
        samples, truth = query if is_spared else _pick(disturbances, random)(context, query)
        truth.sort(key=lambda copy: copy.song != song.id)
        yield f"{SPARED if is_spared else DISTURBED}@{number}", samples.astype(np.float32), truth


def absent_queries(music: Music, scenery: Scenery, shard: slice) -> Iterator[NamedQuery]:
    """Yield the songs in the slice `shard`, piece by piece.

    A third of the pieces have another speed, and a third are disturbed.
    """
    scenery = without_solos(scenery)
    for song in music.libraries()["library"][shard]:
        pieces = max(1, round(song.seconds / ABSENT_SECONDS))
        for number, seconds in enumerate([song.seconds / pieces] * pieces):
            random, start = generator(0, ABSENT, song.title, number), number * seconds
            speed = _pick({1: 2, 1.25 ** random.uniform(-1, 1): 1}, random)
            copy = Copy(song.id, 0, seconds, start, start + seconds, 1, 0, 1)
            query = _at_speed(song.read(start, seconds), copy, speed)
            disturb = _pick({_plain: 2, _pick(DISTURBANCES, random): 1}, random)
            samples, truth = disturb(_context(song, music.songs, scenery, random), query)
            yield f"{ABSENT}@{song.id}-{number}", samples.astype(np.float32), truth


def _context(
    song: Song, others: Sequence[Song], scenery: Scenery, random: Generator
) -> QueryContext:
    others = [other for other in others if piece_of(other) != piece_of(song)]
    partner, *fillers = (others[n] for n in random.permutation(len(others)))
    return QueryContext(song, partner, fillers, scenery, random)


def attacked_pairs(songs: Sequence[Song], rate: int) -> Iterator[Pair]:
    """Yield clips beside their attacked copies, so that the descriptors learn to ignore attacks.

    Both are at the sample rate `rate`. Each song takes a third of the attacks.
    """
    for number, song in enumerate(sorted(songs, key=lambda song: song.title)):
        for name in DESCRIPTOR_ATTACKS.split()[number % 3 :: 3]:
            random, attack = generator(0, "model", song.title, name), Attack.parse(name)
            clip = song.excerpt(10, random)[1]
            original, copy = (
                unpack(pack(samples, rate)) for samples in (clip, attack.apply(clip, random))
            )
            yield original, copy, attack.tempo, attack.semitones
