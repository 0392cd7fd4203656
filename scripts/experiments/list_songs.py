"""Rule list_songs."""

from timechroma.corpus.songs import Corpus
from timechroma.orchestration.job import Job, run
from timechroma.reproduction.provenance import list_songs
from timechroma.reproduction.robustness.sample import draw_sample
from timechroma.scoring.tables import write_table


def main(job: Job) -> None:
    corpus, params = Corpus(job.input.corpus), job.params
    sample = draw_sample(corpus.songs, **params.sample)
    songs = list_songs(corpus, params.absent, sample, params.sample["tuned_on"])
    write_table(job.output.songs, songs)


if __name__ == "__main__":
    run(main, globals())
