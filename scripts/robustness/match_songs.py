"""Match each attacked excerpt of one batch with its whole song, and count the correct matches."""

from itertools import groupby

from timechroma.analysis.settings import Settings
from timechroma.attacks.catalogue import Attack
from timechroma.common.files import read_arrays, read_json, write_json
from timechroma.orchestration.job import start_job
from timechroma.orchestration.planning.plugins import load_methods
from timechroma.paper.methods import METHODS
from timechroma.reproduction.robustness.excerpts import Excerpt
from timechroma.reproduction.robustness.matches import Tolerances, match_excerpt
from timechroma.reproduction.stages.roles import attack_of, read_songs, subject_of

job = start_job(globals())
load_methods()
method, settings = METHODS[job.params.method], Settings(**job.params.settings)
tolerances, excerpts, rows = Tolerances(**job.params.scoring), read_json(job.input.excerpts), []
for song, clips in groupby(read_arrays(job.input.clips), key=lambda clip: subject_of(clip[0])):
    ((_, original),) = read_songs(job.input.originals, [song])
    for name, attacked in clips:
        excerpt, attack = Excerpt(*excerpts[name]), Attack.parse(attack_of(name))
        counts = match_excerpt(method, original, attacked, excerpt, attack, settings, tolerances)
        rows.append({"method": job.params.name, "song": song, "attack": attack_of(name), **counts})
write_json(job.output.counts, rows)
