"""Rule training_examples."""

from contextlib import closing
from pathlib import Path

from timechroma.corpus.songs import Corpus
from timechroma.detector.storage.store import Store
from timechroma.experiments.evaluation.query_files import read_queries
from timechroma.experiments.scoring.tables import write_table
from timechroma.experiments.training.examples import examples
from timechroma.orchestration.job import Job, run


def main(job: Job) -> None:
    songs = Corpus(job.input.corpus).songs + Corpus(job.input.performances).songs
    with closing(Store(Path(job.input.library))) as store:
        stored = {own.path: found for own in store.entries() if (found := store.features(own))}
    queries = read_queries(job.input.signals, job.input.truth)
    write_table(
        job.output.table, examples(queries, stored, {song.id: song for song in songs}, store.model)
    )


if __name__ == "__main__":
    run(main, globals())
