"""Rule match_clips."""

from pathlib import Path

from timechroma.analysis.settings import FingerprintSettings, Settings
from timechroma.common.files import read_arrays, write_json
from timechroma.corpus.songs import Corpus
from timechroma.orchestration.job import Job, run
from timechroma.orchestration.planning.plugins import load_methods
from timechroma.reproduction.robustness.matches import Tolerances
from timechroma.reproduction.robustness.protocol import Ledger, Protocol
from timechroma.reproduction.robustness.sample import draw_sample
from timechroma.reproduction.stages.extraction import Extractor


def main(job: Job) -> None:
    load_methods()
    params, learned = job.params, dict(read_arrays(job.input.dictionary))
    fingerprinting = FingerprintSettings(**params.settings)
    extractors = [
        Extractor(name, fingerprinting, choices, learned)
        for name, choices in params.choices.items()
    ]
    settings = Settings(**params.settings, angle_ratio=params.angle_ratio)
    protocol = Protocol(settings, Tolerances(**params.scoring), params.seconds, params.seed)
    ledger = Ledger(protocol, Path(job.output.counts).parent, params.code)
    sample = draw_sample(Corpus(job.input.corpus).songs, **params.sample)
    counts, compute = [], not params.finished_only
    for song in sample.attacked[int(job.wildcards.shard) :: params.shards]:
        taking_part = extractors if song in sample.compared else extractors[:1]
        counts += ledger.counts(song, taking_part, params.attacks, compute=compute)
    write_json(job.output.counts, counts)


if __name__ == "__main__":
    run(main, globals())
