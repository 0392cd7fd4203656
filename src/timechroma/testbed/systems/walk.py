"""This module records the steps of the detector on one small query."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from timechroma.copies import Copy
from timechroma.detector.extraction import inputs
from timechroma.detector.extraction.features import song_features
from timechroma.detector.extraction.image import image_chunks
from timechroma.detector.extraction.model import default_model
from timechroma.detector.search.pipeline import Search, windows
from timechroma.detector.storage.memory import in_memory
from timechroma.scoring.steps import copy_steps, grey_image

SMOOTHED_PEAKS = 24


def walk_detector(
    songs: Mapping[str, np.ndarray], query: np.ndarray, truth: Sequence[Copy], sample_rate: int
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the query's image and the search's steps, each as a table.

    The songs and the query are mono at `sample_rate`, shape (samples,).
    """
    model, search = default_model(), Search()
    settings, seconds = model.settings, model.settings.frame_seconds
    features = {
        name: song_features(inputs.stream(samples, sample_rate, settings), model)
        for name, samples in songs.items()
    }
    library, audio = in_memory(features, model), list(inputs.stream(query, sample_rate, settings))
    steps = [copy_steps("true", truth), copy_steps("copy", search.copies(audio, library))]
    for window in windows(audio, model):
        origin, last = window.block.origin, window.in_block.stop - 1
        for alignment, _ in search.measured(window, library):
            start, stop = max(alignment.start, window.in_block.start), min(alignment.stop, last)
            if start < stop:
                ends = origin + start, origin + stop, *map(alignment.line.song_frame, (start, stop))
                columns = ["query_start", "query_end", "song_start", "song_end"]
                line = pd.DataFrame([ends], columns=columns) * seconds
                frames, rows, values, _ = alignment.contrast.sample(
                    alignment.features.peaks, alignment.line, start, stop
                )
                peaks = pd.DataFrame({"query_start": (origin + frames) * seconds, "row": rows})
                peaks["score"] = pd.Series(values).rolling(SMOOTHED_PEAKS, 1, center=True).mean()
                name = library.names[alignment.song]
                steps += [
                    line.assign(step="alignment", song=name),
                    peaks.assign(step="peak", song=name),
                ]
    pixels = np.concatenate(list(image_chunks(audio, settings)))
    return grey_image(pixels, seconds), pd.concat(steps)
