"""Make one batch of a test set's queries, with their truth."""

from timechroma.attacks.scenes import Scenery
from timechroma.corpus.songs import Corpus
from timechroma.orchestration.job import start_job
from timechroma.testbed.sets.queries import write_queries
from timechroma.testbed.sets.roles import SETS, evaluation_roles, part_of

job = start_job(globals())
music, options, batch = Corpus(job.input.music), job.params.options, job.wildcards.batch
share = slice(int(batch.split("-")[1]), None, job.params.shards)
match job.wildcards.test_set:
    case "lab":
        from timechroma.testbed.sets import lab

        songs = evaluation_roles(music, options["absent"])
        queries = lab.batch(batch, job.params.shards, songs, options, options["seed"])
    case "field":
        from timechroma.testbed.sets import field

        part = part_of(evaluation_roles(music, options["absent"]), SETS[options["part"]])
        scenery = Scenery.read(*job.input.scenery)
        queries = field.queries(part, scenery, options, options["seed"], share)
    case "performances":
        from timechroma.testbed.sets import performances

        queries = performances.queries(music.songs, options["clips"], options["seed"])
    case "versions":
        from timechroma.testbed.sets import versions

        queries = versions.queries(music.songs, Scenery.read(*job.input.scenery), share)
    case "blind-2":
        from timechroma.testbed.sets import blind

        queries = blind.queries(music.songs, Scenery.read(*job.input.scenery), share)
write_queries(job.output.signals, job.output.truth, queries)
