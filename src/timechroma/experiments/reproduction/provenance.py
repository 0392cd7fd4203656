"""What a run was made from: its songs, its settings and its tools."""

import platform
from importlib.metadata import PackageNotFoundError, version

import pandas as pd

from timechroma.attacks.engines import versions
from timechroma.corpus.songs import Corpus
from timechroma.experiments.reproduction.subjects import scored

PACKAGES = (
    "timechroma snakemake numpy scipy librosa pyrubberband scikit-learn pandas matplotlib "
    "opencv-python-headless faiss-cpu av"
)


def _installed(package: str) -> str:
    try:
        return version(package)
    except PackageNotFoundError:
        return "unknown"


def describe_run(
    corpus: Corpus, config: dict, tuned_on: list[str], choices: dict
) -> tuple[pd.DataFrame, dict]:
    """The table of songs, and the content of run.json."""
    songs = pd.DataFrame(corpus.about["songs"]).drop(columns="path").rename(columns={"id": "song"})
    packages = {package: _installed(package) for package in PACKAGES.split()}
    database, _ = corpus.split(config["corpus"]["absent"])
    drawn_from = len(scored(database, tuned_on))
    used = {
        name: min(config[name]["snippets"], drawn_from) for name in ("mashup", "study", "ablation")
    }
    used |= {
        "database": len(database),
        "clips": len(scored(corpus.songs, tuned_on, config["clip_songs"])),
        "tuning": len(tuned_on),
    }
    return songs, {
        "corpus": {**corpus.about, "songs": len(songs), "hours": songs["seconds"].sum() / 3600},
        "config": config,
        "tools": {"python": platform.python_version(), **versions(), **packages},
        "songs_used": used,
        "choices": choices,
    }
