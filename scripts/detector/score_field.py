"""Rule score_field."""

from timechroma.corpus.songs import Corpus
from timechroma.experiments.scoring.answers import read_answers
from timechroma.experiments.scoring.tables import write_table
from timechroma.experiments.scoring.views import field as field_scores
from timechroma.experiments.sets.roles import evaluation_roles
from timechroma.orchestration.job import Job, run


def main(job: Job) -> None:
    corpus, truth = Corpus(job.input.corpus), dict(sorted(read_answers(*job.input.truth).items()))
    indexed = {song.id for song in evaluation_roles(corpus, job.params.absent).indexed}
    answers = read_answers(*job.input.rows), read_answers(*job.input.first)
    songs = {song.id: song for song in corpus.songs}
    for name, table in field_scores.tables(*answers, truth, indexed, songs).items():
        write_table(job.output[name], table)


if __name__ == "__main__":
    run(main, globals())
