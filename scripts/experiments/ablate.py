"""Rule ablate."""

import pandas as pd

from timechroma.analysis.settings import Settings
from timechroma.attacks.mashups import read_truth
from timechroma.attacks.signals import pack, read_by_attack
from timechroma.common.files import read_arrays, read_json
from timechroma.corpus.songs import Corpus
from timechroma.experiments.reproduction.identification.identifying import Searched
from timechroma.experiments.reproduction.readings.ablation import Ablation, ablate_decisions
from timechroma.experiments.reproduction.robustness.matches import Tolerances
from timechroma.experiments.scoring.tables import write_table
from timechroma.orchestration.job import Job, run
from timechroma.orchestration.plugins import load_methods
from timechroma.paper.methods import METHODS


def main(job: Job) -> None:
    load_methods()
    settings, truth = Settings(**job.params.settings), read_truth(job.input.truth)
    played = {snippet.song for snippet in truth}
    songs = (song for song in Corpus(job.input.corpus).songs if song.id in played)
    ablation = Ablation(
        METHODS["proposed"],
        read_by_attack(job.input.signals),
        {song.id: pack(song.read(), settings.sample_rate) for song in songs},
        truth,
        job.params.attacks,
        settings,
        Tolerances(**job.params.scoring),
        job.params.seed,
    )
    lines = list(ablation.lines())
    for neighbours, database in zip(job.input.neighbours, job.input.database, strict=True):
        names, mashup = read_json(database)["songs"], read_truth(job.input.mashup)
        search = Searched(dict(read_arrays(neighbours)), names, mashup)
        lines += ablate_decisions(search, job.params.mashup_attacks, settings)
    write_table(job.output.table, pd.DataFrame(lines))


if __name__ == "__main__":
    run(main, globals())
