"""Rule export_audio."""

from pathlib import Path

import pandas as pd

from timechroma.common.files import read_arrays
from timechroma.corpus.songs import Corpus
from timechroma.experiments.scoring.tables import write_table
from timechroma.experiments.sets import exporting as test_sets
from timechroma.experiments.sets.queries import SAMPLE_RATE
from timechroma.orchestration.job import Job, run


def main(job: Job) -> None:
    name, corpus, rate = job.wildcards.test_set, Corpus(job.input.corpus), job.params.sample_rate
    indexed = {song.id for song in test_sets.references_of(name, corpus, job.params.absent)}
    songs = ((key.split("@")[0], signal) for key, signal in read_arrays(*job.input.songs))
    test_sets.write_audio(job.output.references, (s for s in songs if s[0] in indexed), rate)
    queries = ((test_sets.query_id(key), own) for key, own in read_arrays(*job.input.queries))
    test_sets.write_audio(job.output.queries, queries, SAMPLE_RATE if name == "field" else rate)

    credits = pd.DataFrame(corpus.about["songs"]).rename(columns={"id": "song"})
    write_table(job.output.credits, credits[["song", "title", "collection"]])
    packages = [*corpus.about.get("packages", ()), *["voices"] * (name == "field")]
    test_sets.write_licences(job.output.licences, (Path(job.params.cache, p) for p in packages))


if __name__ == "__main__":
    run(main, globals())
