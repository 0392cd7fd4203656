"""Rule score_point."""

from collections import defaultdict
from pathlib import Path

import pandas as pd

from timechroma.experiments import summaries
from timechroma.experiments.association import count_associations, published
from timechroma.experiments.attacks import Attack
from timechroma.experiments.mashups import after_attack, read_truth
from timechroma.experiments.tables import read_table, write_table
from timechroma.files import read_arrays, read_json
from timechroma.identification import locate, vote
from timechroma.matching import passes_ratio_test
from timechroma.orchestration.job import Job, run
from timechroma.settings import Settings

Rows = dict[str, list[dict]]


def score_mashup(job: Job, method: str, found: dict, names: list[str]) -> Rows:
    settings, attacks = Settings(**job.params.settings), job.params.attacks
    radians = job.params.searchable[method] or settings.neighbour_radians
    rows: Rows = defaultdict(list)
    for attack in dict.fromkeys(
        attacks["table1"] + attacks["identification"] + attacks["intervals"]
    ):
        truth = after_attack(read_truth(job.input.truth), Attack.parse(attack))
        pairs, angles = found[f"pairs@{attack}"], found[f"angles@{attack}"]
        close = pairs[angles[:, 0] < radians]
        voted = vote(close, settings)
        copies = locate(close, voted, names, settings)
        if attack in attacks["table1"]:
            matched = passes_ratio_test(angles, settings.angle_ratio)
            counts = count_associations(pairs["query_time"], pairs["song"], matched, truth, names)
            scores = summaries.association_row(counts)
            rows["table1"].append({"attack": attack, **published(attack, method), **scores})
        if attack in attacks["identification"]:
            scores = summaries.identification_row(copies, truth, names)
            rows["identification"].append({**summaries.describe(attack), **scores})
        if attack in attacks["intervals"]:
            spans = [("true", c.song, c.query_start, c.query_end) for c in truth]
            spans += [("voted", names[song], start, end) for song, start, end in voted]
            spans += [("refined", c.song, c.query_start, c.query_end) for c in copies]
            rows["intervals"] += [
                {"attack": attack, "stage": stage, "song": song, "start": start, "end": end}
                | {"indexed": song in names}
                for stage, song, start, end in spans
            ]
    return rows


def main(job: Job) -> None:
    tables: Rows = defaultdict(list)

    def add(table: str, method: str, row: dict) -> None:
        tables[table].append({"method": method, "label": job.params.labels[method], **row})

    for method in job.params.labels:
        paths = [path for path in job.input.clips if Path(path).parent.name == method]
        for attack, counts in read_table(*paths).groupby("attack", sort=False):
            add("robustness", method, summaries.describe(attack) | summaries.robustness_row(counts))
    learned = dict(read_arrays(job.input.dictionary))
    for method, neighbours, path in zip(
        job.params.searchable, job.input.neighbours, job.input.databases, strict=True
    ):
        database = read_json(path)
        scores = score_mashup(job, method, dict(read_arrays(neighbours)), database["songs"])
        for table, rows in scores.items():
            for row in rows:
                add(table, method, row)
        add("search_recall", method, database["recall"])
        points = database["recall"]["database_points"]
        density = {
            "candidates_per_second": learned["candidates"] / learned["seconds"],
            "points_per_second": points / learned["seconds"],
            "stable_percent": 100 * points / learned["candidates"]
            if method == "proposed"
            else None,
            "extreme_scale_percent": database["extreme_scale_percent"],
        }
        add("points", method, density)
    for name, path in job.output.items():
        write_table(path, pd.DataFrame(tables[name]))


if __name__ == "__main__":
    run(main, globals())
