"""Two sets with a library of their own: other performances of a piece, and real recordings."""

import os
from collections.abc import Sequence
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
from timechroma.errors import TimechromaError
from timechroma.experiments.evaluation.detection import Detector
from timechroma.experiments.evaluation.query_files import SAMPLE_RATE
from timechroma.experiments.evaluation.trials import TEMPO_AND_PITCH
from timechroma.experiments.scoring.uncertainty import share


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


def recording_table(detector: Detector, folder: Path) -> pd.DataFrame:
    """One line: how many recordings get a row of their song, have it first, or get another."""
    lines = []
    with closing(detector):
        originals = sorted(detector.indexed, key=lambda path: -len(Path(path).stem))
        for file in list_audio([folder]).files:
            name = os.path.basename(file)
            if not (true := next((o for o in originals if name.startswith(Path(o).stem)), None)):
                raise TimechromaError(f"{printable(file)}: its name begins with no original's")
            rows = detector.find(file)
            songs, first = {row.song for row in rows}, detector.first(file, rows)
            lines.append(
                {"song": true, "clips": 1, "named": true in songs}
                | {"first": [row.song for row in first] == [true]}
                | {"wrong": bool(songs) and true not in songs}
            )
    if not lines:
        raise TimechromaError(f"{printable(folder)}: no recordings")
    counts = pd.DataFrame(lines)
    about = {"originals": len(originals), "recordings": len(counts), "wrong": counts["wrong"].sum()}
    return pd.DataFrame(
        [
            about
            | share(counts, "named", "clips", "named")
            | share(counts, "first", "clips", "first")
        ]
    )
