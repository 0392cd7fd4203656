"""Rule describe_run."""

from timechroma.common.files import write_json
from timechroma.corpus.songs import Corpus
from timechroma.experiments.reproduction.provenance import describe_run
from timechroma.experiments.scoring.tables import write_table
from timechroma.orchestration.job import Job, run


def main(job: Job) -> None:
    songs, about = describe_run(
        Corpus(job.input.corpus), job.params.config, job.params.tuned_on, job.params.choices
    )
    write_table(job.output.songs, songs)
    write_json(job.output.run, about)


if __name__ == "__main__":
    run(main, globals())
