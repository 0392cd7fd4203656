"""Label the alignments of all queries."""

from timechroma.common.files import write_json
from timechroma.corpus.songs import Corpus
from timechroma.orchestration.job import start_job
from timechroma.scoring.tables import read_table, write_table
from timechroma.testbed.sets.exporting import songs_of
from timechroma.testbed.sets.queries import read_copies
from timechroma.testbed.systems.labelling import exposure, labelled

job = start_job(globals())
songs, truth = songs_of(map(Corpus, job.input.music)), read_copies(*job.input.truth)
write_table(job.output.table, labelled(read_table(*job.input.alignments), truth, songs))
write_json(job.output.exposure, exposure(truth, songs)._asdict())
