"""Rule training_examples."""

from contextlib import closing
from pathlib import Path

import pandas as pd

from timechroma.corpus.songs import Corpus
from timechroma.detector.extraction.features import Features
from timechroma.detector.extraction.model import Model
from timechroma.detector.storage.store import Store
from timechroma.experiments.evaluation.query_files import read_queries
from timechroma.experiments.scoring.tables import write_table
from timechroma.experiments.training.examples import audible, examples, stem_examples
from timechroma.orchestration.job import Job, run


def main(job: Job) -> None:
    listed = Corpus(job.input.corpus).songs + Corpus(job.input.performances).songs
    songs, files = {song.id: song for song in listed}, (job.input.signals, job.input.truth)
    table = examples(read_queries(*files), songs, *_stored(job.input.library))
    clear = audible(table)
    queries = (query for query in read_queries(*files) if query[0] in clear)
    stems = stem_examples(queries, songs, *_stored(job.input.fuller))
    write_table(job.output.table, pd.concat([table, stems]))


def _stored(folder: str) -> tuple[dict[str, Features], Model]:
    with closing(Store(Path(folder))) as store:
        songs = {own.path: found for own in store.entries() if (found := store.features(own))}
    return songs, store.model


if __name__ == "__main__":
    run(main, globals())
