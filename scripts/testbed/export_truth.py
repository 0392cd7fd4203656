"""Rule export_truth."""

from timechroma.attacks.mashups import read_truth
from timechroma.corpus.songs import Corpus
from timechroma.experiments.scoring.answers import read_answers
from timechroma.experiments.scoring.tables import write_table
from timechroma.experiments.sets import exporting as test_sets
from timechroma.orchestration.job import Job, run


def main(job: Job) -> None:
    name, corpus = job.wildcards.test_set, Corpus(job.input.corpus)
    if name == test_sets.MASHUP:
        truth = test_sets.attacked_truth(read_truth(*job.input.truth), job.params.attacks)
    else:
        truth = read_answers(*job.input.truth)
    indexed = {song.id for song in test_sets.references_of(name, corpus, job.params.absent)}
    write_table(job.output.truth, test_sets.truth_table(truth, indexed))


if __name__ == "__main__":
    run(main, globals())
