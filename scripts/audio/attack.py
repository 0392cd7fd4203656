"""Attack one batch of audio, and store it at the analysis rate."""

from collections.abc import Iterator
from itertools import groupby

import numpy as np
import soundfile

from timechroma.attacks.catalogue import Attack
from timechroma.attacks.signals import attacked_signals
from timechroma.common.files import write_arrays, write_json
from timechroma.corpus.songs import Corpus, Song
from timechroma.orchestration.job import start_job
from timechroma.reproduction.robustness.excerpts import Excerpt, cut_excerpt, share_out
from timechroma.reproduction.stages.roles import songs_in_roles
from timechroma.reproduction.stages.sampling import in_turn

job = start_job(globals())
batch, seed, clip_seconds = job.params.batch, job.params.seed, job.params.clip_seconds
options = {"seed": seed, "sample_rate": job.params.sample_rate}
excerpts: dict[str, Excerpt] = {}


def share_of_songs() -> Iterator[tuple[Song, list[str]]]:
    """Yield this batch's songs, each with its attacks. Those that share a stretch stay together."""
    wanted = songs_in_roles(job.input.songs, *batch["roles"])
    songs = in_turn([song for song in Corpus(job.input.corpus).songs if song.id in wanted])
    attacks = sorted(batch["attacks"], key=lambda name: Attack.parse(name).stretch or 0)
    pairs = [(song, name) for song in songs for name in attacks]
    seconds = [(clip_seconds or song.seconds) / Attack.parse(name).tempo for song, name in pairs]
    share = [pairs[index] for index in share_out(seconds, batch["shard"], batch["shards"])]
    for song, song_pairs in groupby(share, key=lambda pair: pair[0]):
        yield song, [name for _, name in song_pairs]


def signals() -> Iterator[tuple[str, np.ndarray]]:
    """Yield each attacked signal's name and its 16-bit audio, shape (samples,)."""
    if batch["kind"] == "mashup":
        samples = soundfile.read(job.input.mashup, dtype="float32")[0]
        yield from attacked_signals(samples, batch["source"], batch["attacks"], **options)
        return
    for song, attacks in share_of_songs():
        samples, excerpt = cut_excerpt(song, clip_seconds, seed)
        for name in attacks:
            excerpts[f"{song.id}@{name}"] = excerpt._replace(tempo=Attack.parse(name).tempo)
        yield from attacked_signals(samples, song.id, attacks, **options)


write_arrays(job.output.signals, signals())
write_json(job.output.excerpts, excerpts)
