"""Rule attack."""

from itertools import chain

from timechroma.attacks.signals import attacked_signals
from timechroma.common.files import write_arrays
from timechroma.orchestration.job import Job, run
from timechroma.reproduction.stages import subjects


def main(job: Job) -> None:
    seed, rate, shard = job.params.seed, job.params.sample_rate, int(job.wildcards.shard)
    batch = subjects.batch(
        job.wildcards.subject, shard, job.input.source, job.params.selection, seed
    )
    signals = (
        attacked_signals(samples, name, job.params.attacks, seed=seed, sample_rate=rate)
        for name, samples in batch
    )
    write_arrays(job.output.signals, chain.from_iterable(signals))


if __name__ == "__main__":
    run(main, globals())
