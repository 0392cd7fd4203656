"""Fingerprint one share of the user's songs."""

import logging

from timechroma.audio.folders import list_audio
from timechroma.common.files import atomic
from timechroma.detector.library import Library
from timechroma.errors import DecoderKilled, SettingsError
from timechroma.orchestration.job import start_job

job = start_job(globals())
if not job.params.songs:
    raise SettingsError("songs must name the folder to make a library of")
files, shard = list_audio([job.params.songs]).files, int(job.wildcards.shard)
# A shard takes consecutive files, so that the merged library has the order that `add` gives.
first, last = (len(files) * edge // job.params.shards for edge in (shard, shard + 1))
with atomic(job.output.library) as folder, Library(folder, create=True, threads=1) as library:
    for addition in library.add(*files[first:last]):
        if addition.outcome == "failed":
            if DecoderKilled.CAUSE in addition.detail:  # A killed decoder is no fault of the song.
                raise DecoderKilled(addition.detail)
            logging.getLogger("timechroma").warning("Left out: %s", addition.detail)
