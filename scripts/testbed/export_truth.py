"""Write what each query of a test set holds, how its songs are related, and its manifest."""

from timechroma.attacks.mashups import read_truth
from timechroma.corpus.songs import Corpus
from timechroma.orchestration.job import start_job
from timechroma.scoring.tables import write_table
from timechroma.testbed.sets import exporting, versions
from timechroma.testbed.sets.queries import read_copies
from timechroma.testbed.sets.relations import by_collection, relations_table

job = start_job(globals())
name, music = job.wildcards.test_set, [Corpus(listing) for listing in job.input.music]
if name == exporting.MASHUP:
    queries = exporting.attacked_truth(read_truth(*job.input.truth), job.params.attacks)
else:
    queries = read_copies(*job.input.truth)
reference_ids = {song.id for song in exporting.references_of(name, music, job.params.absent)}
write_table(job.output.truth, truth := exporting.truth_table(queries, reference_ids))
write_table(job.output.manifest, exporting.manifest(truth, reference_ids))
relations = by_collection(exporting.songs_of(music).values())
if name == "versions":
    relations = {**relations, **versions.relations(music[0].songs)}
write_table(job.output.relations, relations_table(relations))
