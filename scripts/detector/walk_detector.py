"""Follow one small query through the detector."""

from timechroma.corpus.songs import Corpus
from timechroma.orchestration.job import start_job
from timechroma.reproduction.anatomy.walk import small_query
from timechroma.scoring.tables import write_table
from timechroma.testbed.systems.walk import walk_detector

job = start_job(globals())
songs, rate = Corpus(job.input.corpus).songs, job.params.sample_rate
image, steps = walk_detector(*small_query(songs, job.params.attack, job.params.seed, rate), rate)
write_table(job.output.image, image)
write_table(job.output.steps, steps)
