"""Two sets with a library of their own: other performances of a piece, and real recordings."""

import os
from collections.abc import Mapping, Sequence
from contextlib import closing
from pathlib import Path

import pandas as pd

from timechroma.attacks.catalogue import ORIGINAL, Attack
from timechroma.attacks.mashups import cut_snippet, draw
from timechroma.attacks.signals import pack, unpack
from timechroma.audio.folders import list_audio
from timechroma.common.names import printable
from timechroma.common.seeds import generator
from timechroma.corpus.performances import is_original, piece_of
from timechroma.corpus.songs import Song
from timechroma.detector.library import Library
from timechroma.errors import AudioError, TimechromaError
from timechroma.experiments.scoring.uncertainty import share
from timechroma.experiments.sets.lab import TEMPO_AND_PITCH
from timechroma.experiments.sets.queries import SAMPLE_RATE
from timechroma.experiments.systems.libraries import Detector

SAME_SHARE = 0.9  # of two originals, from which they are one recording


def performance_table(
    detector: Detector, performances: Sequence[Song], clips: int, seed: int
) -> pd.DataFrame:
    """How many clips get a row. The library's own recordings are the control."""
    lines = []
    with closing(detector):
        for case, is_stored in (("The same recording", True), ("Another performance", False)):
            among = [song for song in performances if is_original(song) == is_stored]
            for number, song in enumerate(draw(among, clips, random := generator(seed, case))):
                attack = Attack.parse(TEMPO_AND_PITCH(random) if number % 2 else ORIGINAL)
                samples = unpack(pack(cut_snippet(song, 10, attack, random)[0], SAMPLE_RATE))
                named = bool(detector.find(samples))
                lines.append({"case": case, "song": piece_of(song), "clips": 1, "named": named})
    return pd.DataFrame(
        {"case": case, "clips": len(own), "named": own["named"].sum()}
        | share(own, "named", "clips", "named")
        for case, own in pd.DataFrame(lines).groupby("case", sort=False)
    )


def add_originals(library: Library, folder: Path) -> dict[str, set[str]]:
    """For each original's name, the stored songs that are its recording."""
    if failed := [own for own in library.add(folder) if own.outcome == "failed"]:
        raise AudioError(failed[0].detail)
    same = {Path(own.song).stem: {own.song} for own in library.songs()}
    for pair in library.duplicates():
        if min(pair.query_share, pair.song_share) > SAME_SHARE:
            for path in (pair.query, pair.song):
                same.setdefault(Path(path).stem, set()).update((pair.query, pair.song))
    return same


def recording_table(
    detector: Detector, originals: Mapping[str, set[str]], folder: Path
) -> pd.DataFrame:
    """One line: how many recordings get a row of their song, have it first, or get another."""
    lines, longest_first = [], sorted(originals, key=len, reverse=True)
    with closing(detector):
        for file in list_audio([folder]).files:
            name = os.path.basename(file)
            if not (original := next(filter(name.startswith, longest_first), None)):
                raise TimechromaError(f"{printable(file)}: its name begins with no original's")
            true, rows = originals[original], detector.find(file)
            right = [row for row in rows if row.song in true]
            lines.append(
                {"song": original, "clips": 1, "named": bool(right), "wrong": right != rows}
                | {"first": any(row.song in true for row in detector.first(file, rows))}
                | {"partial": bool(right) and all(row.partial for row in right)}
            )
    if not lines:
        raise TimechromaError(f"{printable(folder)}: no recordings")
    counts = pd.DataFrame(lines)
    about = {
        "originals": len(originals),
        "recordings": len(counts),
        **counts[["wrong", "partial"]].sum(),
    }
    return pd.DataFrame(
        [
            about
            | share(counts, "named", "clips", "named")
            | share(counts, "first", "clips", "first")
        ]
    )
