"""Record the command, the commit, the settings and the tools."""

from timechroma.common.files import read_json, write_json
from timechroma.orchestration.job import start_job
from timechroma.orchestration.planning.paths import without_paths
from timechroma.reproduction.provenance import describe_run
from timechroma.scoring.tables import read_table

job = start_job(globals())
config, invocation = job.params.config, job.params.invocation
songs, corpus = read_table(job.input.songs), read_json(job.input.corpus)
description = describe_run(songs, corpus, without_paths(config), job.params.choices)
description |= {"thresholds": job.params.thresholds}
description |= {key: invocation[key] for key in ("command", "commit")}
write_json(job.output.run, description)
write_json(job.output.invocation, invocation | {"config": config})
