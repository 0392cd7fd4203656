"""Fill the evaluation's library with distractors, and record what its index cost."""

from pathlib import Path

from timechroma.common.files import write_json
from timechroma.corpus.songs import Corpus
from timechroma.orchestration.job import start_job, with_benchmarks
from timechroma.testbed.sets.roles import evaluation_roles

job = start_job(globals())
with_benchmarks()
from benchmarks import large_libraries

songs = evaluation_roles(Corpus(job.input.corpus), job.params.absent)
maker, library = (
    large_libraries.distractor_maker(Path(job.input.database), songs),
    Path(job.output.built).with_name("library"),
)
built = large_libraries.build(
    Path(job.input.indexed), library, maker, int(job.wildcards.hours), job.threads
)
write_json(job.output.built, built)
