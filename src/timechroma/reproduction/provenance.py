"""Record what a run was made from: its songs, its settings and its tools."""

import platform
from importlib.metadata import PackageNotFoundError, version

import pandas as pd

from timechroma.attacks.engines import versions
from timechroma.corpus.songs import Corpus
from timechroma.reproduction.stages.sampling import Sample

PACKAGES = (
    "timechroma snakemake numpy scipy librosa pyrubberband scikit-learn pandas matplotlib "
    "opencv-python-headless faiss-cpu av"
)


def _installed(package: str) -> str:
    try:
        return version(package)
    except PackageNotFoundError:
        return "unknown"


def list_songs(corpus: Corpus, absent: int, sample: Sample, tuned_on: list[str]) -> pd.DataFrame:
    """Return the songs, and the part that each plays."""
    songs = pd.DataFrame(corpus.about["songs"]).drop(columns="path").rename(columns={"id": "song"})
    _, left_out = corpus.split(absent)
    songs["role"] = "database"
    songs.loc[songs["song"].isin([song.id for song in left_out]), "role"] = "absent"
    songs["tuned_on"] = songs["title"].isin(tuned_on)
    for column, sampled in sample._asdict().items():
        songs[column] = songs["song"].isin([song.id for song in sampled])
    return songs


def describe_run(songs: pd.DataFrame, listing: dict, config: dict, choices: dict) -> dict:
    """Return the content of run.json, from the table of `songs` and the corpus's `listing`."""
    packages = {package: _installed(package) for package in PACKAGES.split()}
    tools = {"python": platform.python_version(), **versions(), **packages}
    return describe_setup(songs, listing, config) | {"tools": tools, "choices": choices}


def describe_setup(songs: pd.DataFrame, listing: dict, config: dict) -> dict:
    """Return the part of run.json that a figure shows: the music and the settings."""
    in_database = songs["role"] == "database"
    drawn_from = int((in_database & ~songs["tuned_on"]).sum())
    used = {
        name: min(config[name]["snippets"], drawn_from) for name in ("mashup", "study", "ablation")
    }
    used |= {
        "database": int(in_database.sum()),
        "clips": int(songs["attacked"].sum()),
        "tuning": int(songs["tuned_on"].sum()),
        "snippets": config["mashup"]["snippets"],
        "absent": int((~in_database).sum()),
    }
    return {
        "corpus": {**listing, "songs": len(songs), "hours": songs["seconds"].sum() / 3600},
        "config": config,
        "songs_used": used,
    }
