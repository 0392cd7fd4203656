"""Count what each of the method's ideas is worth, and each of our readings."""

import pandas as pd

from timechroma.analysis.settings import Settings
from timechroma.attacks.mashups import read_truth
from timechroma.attacks.signals import pack, read_by_attack
from timechroma.corpus.songs import Corpus
from timechroma.orchestration.job import start_job
from timechroma.orchestration.planning.plugins import load_methods
from timechroma.paper.methods import METHODS
from timechroma.reproduction.readings.ablation import Ablation
from timechroma.reproduction.robustness.matches import Tolerances
from timechroma.scoring.tables import write_table

job = start_job(globals())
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
write_table(job.output.counts, pd.concat(ablation.counts()))
