"""Rule score_trials."""

from timechroma.experiments import trial_scores
from timechroma.experiments.answers import read_answers
from timechroma.experiments.corpus import Corpus
from timechroma.experiments.tables import write_table
from timechroma.experiments.trials import evaluation_roles
from timechroma.orchestration.job import Job, run


def main(job: Job) -> None:
    corpus, truth = Corpus(job.input.corpus), dict(sorted(read_answers(*job.input.truth).items()))
    indexed = {song.id for song in evaluation_roles(corpus, job.params.absent).indexed}
    answers = {method: read_answers(*job.input[method]) for method in trial_scores.LABELS}
    snippets, false = trial_scores.score_trials(answers, truth, indexed)
    titles = {song.id: song.title for song in corpus.songs}
    false = false.replace({"playing": titles, "reported": titles})
    absent_clips = sum(trial.startswith("absent") for trial in truth)
    tables = {
        "targets": trial_scores.targets(snippets, false, absent_clips).assign(songs=len(indexed)),
        "cases": trial_scores.by_case(snippets, [*trial_scores.CLIP_GROUPS, "mix"]),
        "false": false,
        "map": trial_scores.chart(snippets, "map", ["tempo", "pitch"]),
        "length": trial_scores.chart(snippets, "length", ["seconds", "attack"]),
    }
    for name, table in tables.items():
        write_table(job.output[name], table)


if __name__ == "__main__":
    run(main, globals())
