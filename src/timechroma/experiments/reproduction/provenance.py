"""What a run was made from: its songs, its settings and its tools."""

import platform
from importlib.metadata import PackageNotFoundError, version

import pandas as pd

from timechroma.attacks.engines import versions
from timechroma.corpus.songs import Corpus

PACKAGES = (
    "timechroma snakemake numpy scipy librosa pyrubberband scikit-learn pandas matplotlib "
    "opencv-python-headless faiss-cpu"
)


def _installed(package: str) -> str:
    try:
        return version(package)
    except PackageNotFoundError:
        return "unknown"


def describe_run(corpus: Corpus, config: dict) -> tuple[pd.DataFrame, dict]:
    """The table of songs, and the content of run.json."""
    songs = pd.DataFrame(corpus.about["songs"]).drop(columns="path").rename(columns={"id": "song"})
    packages = {package: _installed(package) for package in PACKAGES.split()}
    return songs, {
        "corpus": {**corpus.about, "songs": len(songs), "hours": songs["seconds"].sum() / 3600},
        "config": config,
        "tools": {"python": platform.python_version(), **versions(), **packages},
    }
