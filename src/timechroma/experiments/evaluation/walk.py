"""The steps of the detector on one small query."""

from collections.abc import Mapping, Sequence
from contextlib import closing

import numpy as np
import pandas as pd

from timechroma.copies import Copy
from timechroma.detector.extraction import inputs
from timechroma.detector.extraction.features import margin, song_features
from timechroma.detector.extraction.image import QueryImage, blocks, image_chunks
from timechroma.detector.extraction.model import default_model
from timechroma.detector.search.alignment import Pair
from timechroma.detector.search.clear import follow
from timechroma.detector.search.query import find_copies
from timechroma.detector.search.trails import THRESHOLD
from timechroma.detector.search.voting import vote
from timechroma.detector.storage.memory import in_memory
from timechroma.experiments.scoring.steps import copy_steps, grey_image


def walk_detector(
    songs: Mapping[str, np.ndarray], query: np.ndarray, truth: Sequence[Copy], sample_rate: int
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The query's image, and the steps."""
    model = default_model()
    settings, seconds = model.settings, model.settings.frame_seconds
    features = {
        name: song_features(inputs.stream(samples, sample_rate, settings), model)
        for name, samples in songs.items()
    }
    searchable, audio = (
        in_memory(features, model),
        list(inputs.stream(query, sample_rate, settings)),
    )
    steps = [copy_steps("true", truth), copy_steps("copy", find_copies(audio, searchable))]
    with closing(QueryImage(settings.pitches)) as image:
        pieces = blocks(image.record(image_chunks(audio, settings)), margin(settings))
        voted = [
            found for piece in pieces for found in vote(piece, model, searchable.look_up).hypotheses
        ]
        for number, name in enumerate(features):
            own = [found for found in voted if found.line.song == number]
            ends = [
                (h.start, h.stop, h.line.song_frame(h.start), h.line.song_frame(h.stop))
                for h in own
            ]
            lines = pd.DataFrame(
                ends, columns=["query_start", "query_end", "song_start", "song_end"]
            )
            steps.append((lines * seconds).assign(step="hypothesis", song=name))
            for trail in follow(own, Pair(image, features[name], model), THRESHOLD):
                places = {"query_start": trail.frames * seconds, "row": trail.rows}
                steps.append(
                    pd.DataFrame({"step": "trail", "song": name, **places, "score": trail.cosines})
                )
        return grey_image(image.read(0, image.frames), seconds), pd.concat(steps)
