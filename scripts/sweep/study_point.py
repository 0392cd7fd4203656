"""Rule study_point."""

from timechroma.analysis.records import from_stored
from timechroma.analysis.settings import Settings
from timechroma.attacks.catalogue import ORIGINAL
from timechroma.attacks.mashups import read_truth
from timechroma.attacks.signals import read_by_attack
from timechroma.common.files import read_arrays
from timechroma.orchestration.job import Job, run
from timechroma.orchestration.planning.plugins import load_methods
from timechroma.paper.methods import METHODS
from timechroma.reproduction.parameters.study import study_grid, study_table
from timechroma.reproduction.readings.snippets import match_snippets
from timechroma.reproduction.robustness.matches import Tolerances
from timechroma.reproduction.stages.extraction import extraction_costs, with_learned_radius
from timechroma.reproduction.sweep.arithmetic import operations_per_second
from timechroma.scoring.tables import write_table

TIMED_SECONDS = 90


def main(job: Job) -> None:
    load_methods()
    learned, tolerances = dict(read_arrays(job.input.dictionary)), Tolerances(**job.params.scoring)
    settings = with_learned_radius(Settings(**job.params.settings), learned)
    signals, truth = read_by_attack(job.input.signals), read_truth(job.input.truth)
    grid = {key: [value] for key, value in job.params.settings.items()}
    counts = study_grid("image", grid, signals, truth, settings, tolerances)
    write_table(job.output.counts, counts)
    base = dict(read_arrays(job.input.base))["patterns"], Settings(**job.params.base)
    timed = signals[ORIGINAL][: TIMED_SECONDS * settings.sample_rate]
    cost, base_cost = extraction_costs(timed, [(learned["patterns"], settings), base])
    candidates = learned["candidates"].sum() / learned["seconds"].sum()
    table = study_table(counts).assign(
        core_seconds_per_hour=cost,
        relative_cost=1 if job.wildcards.point == "base" else cost / base_cost,
        radius_factor=float(learned.get("radius_factor", 1)),
        operations_per_second=operations_per_second(settings, candidates),
    )
    write_table(job.output.table, table)

    songs = {name.split("@")[0]: from_stored(own) for name, own in read_arrays(*job.input.songs)}
    mashup = {name.split("@")[1]: from_stored(own) for name, own in read_arrays(*job.input.queries)}
    method, played = METHODS[job.params.method], read_truth(job.input.mashup)
    played = [snippet for snippet in played if snippet.song in songs]
    write_table(
        job.output.snippets, match_snippets(mashup, played, method, settings, tolerances, songs)
    )


if __name__ == "__main__":
    run(main, globals())
