"""Rule score_trials."""

from timechroma.corpus.songs import Corpus
from timechroma.orchestration.job import Job, run
from timechroma.scoring.tables import write_table
from timechroma.scoring.views import lab
from timechroma.testbed.sets.exporting import credits, references_of
from timechroma.testbed.systems.entries import Entries


def main(job: Job) -> None:
    entries = Entries.of_test_set(job.params.systems, job.input)
    music = [Corpus(listing) for listing in job.input.music]
    methods = {own.name: own.complete() for own in entries.systems}
    tables = lab.tables(methods, credits(music), entries.heard)
    tables["targets"]["songs"] = len(references_of("lab", music, job.params.absent))
    for name, table in tables.items():
        write_table(job.output[name], table)


if __name__ == "__main__":
    run(main, globals())
