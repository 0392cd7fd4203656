"""Rule describe_run."""

from timechroma.common.files import write_json
from timechroma.corpus.songs import Corpus
from timechroma.experiments.reproduction.provenance import describe_run
from timechroma.experiments.reproduction.robustness.sample import draw_sample
from timechroma.experiments.scoring.tables import write_table
from timechroma.orchestration.job import Job, run


def main(job: Job) -> None:
    corpus, params = Corpus(job.input.corpus), job.params
    sample = draw_sample(corpus.songs, **params.sample)
    songs, about = describe_run(
        corpus, params.config, sample, params.sample["tuned_on"], params.choices
    )
    write_table(job.output.songs, songs)
    write_json(job.output.run, about)


if __name__ == "__main__":
    run(main, globals())
