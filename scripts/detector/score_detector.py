"""Score the detector's answers to one of its test sets."""

from timechroma.corpus.songs import Corpus
from timechroma.orchestration.job import start_job
from timechroma.scoring.tables import write_table
from timechroma.scoring.views import field, lab
from timechroma.scoring.views.versions import named_versions
from timechroma.testbed.sets.exporting import credits, references_of
from timechroma.testbed.systems.entries import Entries

job = start_job(globals())
entries = Entries.of_test_set(job.params.systems, job.input)
pairs = {entry.name: entry.complete() for entry in entries.systems}
music = [Corpus(listing) for listing in job.input.music]
match job.params.test_set:
    case "lab":
        tables = lab.tables(pairs, credits(music), entries.comparisons)
        tables["targets"]["songs"] = len(references_of("lab", music, job.params.absent))
    case "field":
        tables = field.tables(pairs["detector"], credits(music), entries.comparisons)
    case "performances":
        tables = {"table": field.performances(pairs["detector"])}
    case "versions":
        tables = {"table": named_versions(pairs["detector"])}
for name, table in tables.items():
    write_table(job.output[name], table)
