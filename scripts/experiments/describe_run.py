"""Rule describe_run."""

import platform
from importlib.metadata import PackageNotFoundError, version

import pandas as pd

from timechroma.experiments.corpus import Corpus
from timechroma.experiments.engines import versions
from timechroma.experiments.tables import write_table
from timechroma.files import write_json
from timechroma.orchestration.job import Job, run

PACKAGES = (
    "timechroma snakemake numpy scipy librosa pyrubberband scikit-learn pandas matplotlib "
    "opencv-python-headless faiss-cpu"
)


def installed(package: str) -> str:
    try:
        return version(package)
    except PackageNotFoundError:
        return "unknown"


def main(job: Job) -> None:
    corpus = Corpus(job.input.corpus)
    songs = pd.DataFrame(corpus.about["songs"]).drop(columns="path").rename(columns={"id": "song"})
    write_table(job.output.songs, songs)
    packages = {package: installed(package) for package in PACKAGES.split()}
    write_json(
        job.output.run,
        {
            "corpus": {**corpus.about, "songs": len(songs), "hours": songs["seconds"].sum() / 3600},
            "config": job.params.config,
            "tools": {"python": platform.python_version(), **versions(), **packages},
        },
    )


if __name__ == "__main__":
    run(main, globals())
