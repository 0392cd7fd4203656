"""Fetch, choose and decode the songs."""

from pathlib import Path

from timechroma.common.files import atomic, write_json
from timechroma.common.seeds import generator
from timechroma.corpus.builder import build_corpus
from timechroma.corpus.offers import offer
from timechroma.orchestration.job import start_job

job = start_job(globals())
options, where, seed = job.params.options, job.params.where, job.params.seed
sources, about = offer(
    options, songs=where["songs"], mirror=where["mirror"], cache=Path(where["cache"]), seed=seed
)
with atomic(job.output.audio) as folder:
    listing = build_corpus(
        sources,
        folder,
        count=options["count"],
        fewest=options["fewest"],
        seconds=(options["shortest_seconds"], options["longest_seconds"]),
        random=generator(seed, "corpus"),
        about=about,
        threads=job.threads,
    )
write_json(job.output.listing, listing)
