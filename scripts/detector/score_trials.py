"""Rule score_trials."""

from timechroma.corpus.songs import Corpus
from timechroma.experiments.scoring.answers import read_answers
from timechroma.experiments.scoring.tables import write_table
from timechroma.experiments.scoring.views import lab as trial_scores
from timechroma.experiments.sets.roles import evaluation_roles
from timechroma.orchestration.job import Job, run


def main(job: Job) -> None:
    corpus, truth = Corpus(job.input.corpus), dict(sorted(read_answers(*job.input.truth).items()))
    indexed = {song.id for song in evaluation_roles(corpus, job.params.absent).indexed}
    answers = {method: read_answers(*job.input[method]) for method in trial_scores.LABELS}
    songs = {song.id: song for song in corpus.songs}
    tables = trial_scores.tables(answers, truth, indexed, songs)
    for name, table in tables.items():
        write_table(job.output[name], table)


if __name__ == "__main__":
    run(main, globals())
