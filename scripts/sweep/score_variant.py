"""Measure one variant of a sweep: its image, its cost, and what it finds in the mash-ups."""

from timechroma.analysis.records import from_stored, to_stored
from timechroma.analysis.settings import Settings
from timechroma.attacks.catalogue import ORIGINAL
from timechroma.attacks.mashups import read_truth
from timechroma.attacks.signals import read_by_attack
from timechroma.common.files import read_arrays, read_json
from timechroma.orchestration.job import start_job
from timechroma.orchestration.planning.plugins import load_methods
from timechroma.paper.methods import METHODS
from timechroma.reproduction.discrimination.scores import association_counts, density_table
from timechroma.reproduction.identification.identifying import Searched
from timechroma.reproduction.parameters.study import study_grid, study_table
from timechroma.reproduction.readings.snippets import match_snippets
from timechroma.reproduction.robustness.matches import Tolerances
from timechroma.reproduction.stages.extraction import with_learned_radius
from timechroma.reproduction.stages.roles import attack_of, read_songs, subject_of
from timechroma.reproduction.sweep.costs import extraction_costs, operations_per_second
from timechroma.scoring.tables import write_table

TIMED_SECONDS = 90

job = start_job(globals())
load_methods()
params, method = job.params, METHODS[job.params.method]
learned, tolerances = dict(read_arrays(job.input.dictionary)), Tolerances(**params.scoring)
settings = with_learned_radius(Settings(**params.settings), learned)

signals, study_truth = read_by_attack(job.input.study), read_truth(job.input.study_truth)
grid = {key: [value] for key, value in params.settings.items()}
counts = study_grid("image", grid, signals, study_truth, settings, tolerances)
write_table(job.output.song_study, counts)
base = dict(read_arrays(job.input.base))["patterns"], Settings(**params.base)
timed = signals[ORIGINAL][: TIMED_SECONDS * settings.sample_rate]
cost, base_cost = extraction_costs(timed, [(learned["patterns"], settings), base])
candidates = learned["candidates"].sum() / learned["seconds"].sum()
table = study_table(counts).assign(
    core_seconds_per_hour=cost,
    relative_cost=1 if params.is_base else cost / base_cost,
    radius_factor=float(learned.get("radius_factor", 1)),
    operations_per_second=operations_per_second(settings, candidates),
)
write_table(job.output.study, table)

search = Searched.read(job.input.neighbours, job.input.database, job.input.truth)
density = density_table(
    read_json(job.input.database), learned, selects_stable=params.selects_stable
)
write_table(job.output.points, density)
write_table(job.output.song_association, association_counts(search, params.table1, settings))
write_table(job.output.song_identification, search.counts(params.attacks, settings))

songs = {
    subject_of(name): from_stored(to_stored(points))
    for name, points in read_songs(job.input.songs, search.names)
}
mashup = {attack_of(name): from_stored(points) for name, points in read_arrays(*job.input.queries)}
played = [snippet for snippet in search.unattacked if snippet.song in songs]
snippets = match_snippets(mashup, played, method, settings, tolerances, songs)
write_table(job.output.song_snippets, snippets)
