"""Rule detect_field."""

from timechroma.attacks.scenes import Scenery
from timechroma.corpus.songs import Corpus
from timechroma.experiments.evaluation import field_trials
from timechroma.experiments.evaluation.detection import detect_field
from timechroma.experiments.evaluation.roles import part_of
from timechroma.experiments.evaluation.trials import evaluation_roles
from timechroma.experiments.scoring.answers import write_answers
from timechroma.orchestration.job import Job, run


def main(job: Job) -> None:
    options, shard = job.params.options, int(job.wildcards.batch.split("-")[1])
    part = part_of(evaluation_roles(Corpus(job.input.corpus), job.params.absent), options["part"])
    share, scenery = slice(shard, None, job.params.shards), Scenery.read(job.input.scenery)
    queries = field_trials.queries(part, scenery, options, job.params.seed, share)
    for name, answers in detect_field(job.input.library, queries).items():
        write_answers(job.output[name], answers)


if __name__ == "__main__":
    run(main, globals())
