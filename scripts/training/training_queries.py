"""Rule training_queries."""

from timechroma.attacks.scenes import Scenery
from timechroma.corpus.songs import Corpus
from timechroma.experiments.evaluation.query_files import write_queries
from timechroma.experiments.evaluation.roles import development_songs
from timechroma.experiments.training.trials import queries
from timechroma.orchestration.job import Job, run


def main(job: Job) -> None:
    songs, scenery = (
        development_songs(Corpus(job.input.corpus).songs),
        Scenery.read(job.input.scenery),
    )
    numbers = range(int(job.wildcards.shard), job.params.queries, job.params.shards)
    made = queries(songs, Corpus(job.input.performances).songs, scenery, numbers)
    write_queries(job.output.signals, job.output.truth, made)


if __name__ == "__main__":
    run(main, globals())
