"""List the songs with the part that each plays."""

from timechroma.corpus.songs import Corpus
from timechroma.orchestration.job import start_job
from timechroma.reproduction.provenance import list_songs
from timechroma.reproduction.stages.sampling import draw_sample
from timechroma.scoring.tables import write_table

job = start_job(globals())
corpus, params = Corpus(job.input.corpus), job.params
sample = draw_sample(corpus.songs, **params.sample)
songs = list_songs(corpus, params.absent, sample, params.sample["tuned_on"])
write_table(job.output.songs, songs)
