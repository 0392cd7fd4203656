"""Try one method's free choices for one measure."""

from timechroma.analysis.settings import Settings
from timechroma.attacks.mashups import read_truth
from timechroma.attacks.signals import read_by_attack
from timechroma.common.files import read_arrays, read_json, write_json
from timechroma.orchestration.job import start_job
from timechroma.orchestration.planning.plugins import load_methods
from timechroma.reproduction.readings.tuning import Tuner, best
from timechroma.reproduction.robustness.matches import Tolerances
from timechroma.reproduction.stages.extraction import Extractor
from timechroma.reproduction.stages.roles import read_songs, songs_in_roles

job = start_job(globals())
load_methods()
params, measure, settings = job.params, job.wildcards.measure, Settings(**job.params.settings)
learned = dict(read_arrays(*job.input.dictionary))
extractor = Extractor(job.wildcards.variant, settings, learned=learned)
tuner = Tuner(extractor, read_by_attack(job.input.signals), read_truth(job.input.truth), settings)
database = read_songs(job.input.database, songs_in_roles(job.input.songs, "database"))
if measure == "threshold":
    trials = tuner.threshold(database)
elif measure == "decisions":
    trials = tuner.decisions(best(read_json(*job.input.fingerprinting))["choices"], database)
else:
    trials = tuner.fingerprints(
        measure, params.trials, params.density, Tolerances(**params.scoring)
    )
write_json(job.output.trials, trials)
