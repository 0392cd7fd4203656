"""Rule score_clips."""

import pandas as pd

from timechroma.common.files import read_json
from timechroma.errors import TimechromaError
from timechroma.orchestration.job import Job, run
from timechroma.reproduction.robustness.scores import robustness_table
from timechroma.scoring.tables import labelled, write_table


def main(job: Job) -> None:
    counts = pd.DataFrame(line for path in job.input.counts for line in read_json(path))
    if not set(job.params.labels) <= set(counts.get("method", ())):
        raise TimechromaError("the robustness experiment has finished no song with every method")
    # Curves in one figure must come from the same songs.
    is_shared = counts.groupby("song")["method"].transform("nunique") == counts["method"].nunique()
    shared, rates, by_song = counts.loc[is_shared, "song"], [], []
    for name, label in job.params.labels.items():
        own = counts[counts["method"] == name].drop(columns="method")
        own = own.sort_values("song", kind="stable")  # the same order for any number of shards
        ranks = own["attack"].map(job.params.attacks.index).argsort(kind="stable")
        by_attack = own.iloc[ranks]
        rates.append(
            labelled(robustness_table(by_attack[by_attack["song"].isin(shared)]), name, label)
        )
        by_song.append(labelled(own, name, label))
    write_table(job.output.robustness, pd.concat(rates))
    write_table(job.output.song_robustness, pd.concat(by_song))


if __name__ == "__main__":
    run(main, globals())
