"""What a run was made from: its songs, its settings and its tools."""

import platform
from importlib.metadata import PackageNotFoundError, version

import pandas as pd

from timechroma.attacks.engines import versions
from timechroma.corpus.songs import Corpus
from timechroma.experiments.reproduction.robustness.sample import Sample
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
    corpus: Corpus, config: dict, sample: Sample, tuned_on: list[str], choices: dict
) -> tuple[pd.DataFrame, dict]:
    """The table of songs, and the content of run.json."""
    songs = pd.DataFrame(corpus.about["songs"]).drop(columns="path").rename(columns={"id": "song"})
    packages = {package: _installed(package) for package in PACKAGES.split()}
    database, absent = corpus.split(config["corpus"]["absent"])
    songs["role"] = "database"
    songs.loc[songs["song"].isin([song.id for song in absent]), "role"] = "absent"
    songs["tuned_on"] = songs["title"].isin(tuned_on)
    for column, own in sample._asdict().items():
        songs[column] = songs["song"].isin([song.id for song in own])
    drawn_from = len(scored(database, tuned_on))
    used = {
        name: min(config[name]["snippets"], drawn_from) for name in ("mashup", "study", "ablation")
    }
    used |= {
        "database": len(database),
        "clips": len(sample.attacked),
        "tuning": len(tuned_on),
        "snippets": config["mashup"]["snippets"],
        "absent": len(absent),
    }
    return songs, {
        "corpus": {**corpus.about, "songs": len(songs), "hours": songs["seconds"].sum() / 3600},
        "config": config,
        "tools": {"python": platform.python_version(), **versions(), **packages},
        "songs_used": used,
        "choices": choices,
    }
