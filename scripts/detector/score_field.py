"""Rule score_field."""

from timechroma.corpus.songs import Corpus
from timechroma.orchestration.job import Job, run
from timechroma.scoring.tables import write_table
from timechroma.scoring.views import field
from timechroma.testbed.sets.exporting import credits
from timechroma.testbed.systems.entries import Entries


def main(job: Job) -> None:
    (detector,), heard = Entries.of_test_set(job.params.systems, job.input)
    songs = credits(map(Corpus, job.input.music))
    for name, table in field.tables(detector.complete(), songs, heard).items():
        write_table(job.output[name], table)


if __name__ == "__main__":
    run(main, globals())
