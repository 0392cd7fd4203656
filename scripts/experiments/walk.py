"""Rule walk."""

from timechroma.analysis.settings import Settings
from timechroma.common.files import read_arrays
from timechroma.corpus.songs import Corpus
from timechroma.orchestration.job import Job, run
from timechroma.reproduction.anatomy.walk import small_query, walk_method
from timechroma.scoring.tables import write_table


def main(job: Job) -> None:
    settings, songs = Settings(**job.params.settings), Corpus(job.input.corpus).songs
    patterns = dict(read_arrays(job.input.dictionary))["patterns"]
    given = small_query(songs, job.params.attack, job.params.seed, settings.sample_rate)
    image, steps = walk_method(*given, patterns, settings)
    write_table(job.output.image, image)
    write_table(job.output.steps, steps)


if __name__ == "__main__":
    run(main, globals())
