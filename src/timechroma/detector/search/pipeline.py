"""The search retrieves, aligns, scores, selects and chooses, one block at a time.

Audio is mono at the model's sample rate, and comes in arrays of shape (samples,).
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from timechroma.common.parallel import ordered_map
from timechroma.copies import CHOSEN, Copy, shared_seconds
from timechroma.detector.extraction.image import Block, blocks, image_chunks
from timechroma.detector.extraction.model import Model
from timechroma.detector.search import retrieve, settings
from timechroma.detector.search.align import Alignment, align, join_pieces
from timechroma.detector.search.choose import Chooser
from timechroma.detector.search.contrast import Contrast
from timechroma.detector.search.hypotheses import NO_HYPOTHESES
from timechroma.detector.search.measures.of_alignment import Measures, measure
from timechroma.detector.search.rivalry import Trace
from timechroma.detector.search.score import Classifier, default_classifier
from timechroma.detector.search.select import Scored, Selector, horizon
from timechroma.detector.search.settings import EFFORTS, THRESHOLD, Effort
from timechroma.detector.search.window import Window
from timechroma.detector.storage.searchable import Searchable

Source = Callable[[retrieve.Task], np.ndarray]


class Searched(NamedTuple):
    """A searched block hands this on to the steps that remember earlier blocks."""

    block: Block
    contrast: Contrast
    passed: list[Scored]
    # Each alignment that passed has its song's name and its trace here.
    traces: list[tuple[str, Trace]]


def windows(audio: Iterable[np.ndarray], model: Model) -> Iterator[Window]:
    """Yield the query's image as blocks with their margins."""
    chunks = image_chunks(audio, model.settings)
    for block in blocks(chunks, settings.MARGIN_FRAMES, settings.BLOCK_FRAMES):
        yield Window(block, model)


@dataclass(frozen=True)
class Search:
    """A Search holds the options with which queries are searched.

    `hidden` maps a song's id to a number of frames. Within that distance of the query's own time,
    the song is left out.
    """

    threshold: float = THRESHOLD
    effort: Effort = EFFORTS["normal"]
    all_positions: bool = False
    threads: int = 1
    hidden: Mapping[int, float] = field(default_factory=dict)
    classifier: Callable[[], Classifier] = default_classifier

    def copies(self, audio: Iterable[np.ndarray], songs: Searchable) -> list[Copy]:
        """Return the copies in a query, in the order of their starts."""
        copies = [copy for ended, _ in self.steps(audio, lambda: songs) for copy in ended]
        return sorted(copies, key=lambda copy: (copy.query_start, copy.song, copy.song_start))

    def steps(
        self, audio: Iterable[np.ndarray], songs: Callable[[], Searchable]
    ) -> Iterator[tuple[list[Copy], Callable[[], list[Copy]]]]:
        """Yield the settled copies after each block, and a function that gives the pending ones.

        The songs may change between blocks.
        """
        model = songs().model
        selector, chooser = (
            Selector(model.settings, self.all_positions),
            Chooser(model.settings.frame_seconds),
        )
        searched = ordered_map(
            lambda window: self._scored(window, songs()), windows(audio, model), self.threads
        )
        for block, contrast, passed, traces in searched:
            ended = [
                places for places in selector.take(block, contrast, passed) if _is_long(places[0])
            ]
            open_copies, now = selector.pending(), horizon(block) * model.settings.frame_seconds
            settled = chooser.take(traces, ended, open_copies, now)
            yield self._shown(settled), lambda: self._shown(chooser.pending(selector.pending()))

    def measured(self, window: Window, songs: Searchable) -> list[tuple[Alignment, Measures]]:
        """Return a window's alignments with their measures.

        Each source of hypotheses looks only where the earlier ones have left something to explain,
        so a clean copy costs little. Faint hypotheses wait until all sources have been asked, and
        only the best are then aligned, so absent music costs little too.
        """
        songs = replace(songs, load=lru_cache(64)(songs.load))
        no_fit, enough_fit = np.zeros(window.frames), self.effort.alone_cosine
        task = retrieve.Task(window, songs, self.hidden, [], window.contrast, no_fit, enough_fit)
        waiting = [NO_HYPOTHESES]
        for source in self._sources(songs):
            if task.has_open_frames():
                clear, faint = retrieve.clear_and_faint(source(task), task)
                task = self._align_more(clear, task)
                waiting.append(faint)
        task = self._align_more(retrieve.best_of_faint(np.concatenate(waiting), task), task)
        if task.has_open_frames():
            task = self._align_more(retrieve.from_same_songs(task), task)
        task = self._align_more(retrieve.from_near_duplicates(task), task)
        return measure(join_pieces(task.alignments), window)

    def _shown(self, copies: list[Copy]) -> list[Copy]:
        """Keep the copies that pass the threshold and are long enough.

        If the version that played scores too low, its rivals go too, or one would seem to have
        played.
        """

        def passes(copy: Copy) -> bool:
            return copy.score >= self.threshold and _is_long(copy)

        def has_hidden_winner(copy: Copy) -> bool:
            if copy.choice == CHOSEN:
                return False
            winners = [
                other
                for other in copies
                if other.choice == CHOSEN and shared_seconds(other, copy) > 0
            ]
            return bool(winners) and not any(map(passes, winners))

        return [copy for copy in copies if passes(copy) and not has_hidden_winner(copy)]

    def _sources(self, songs: Searchable) -> Iterator[Source]:
        """Yield the sources that may propose any song, in the order in which they are asked."""
        yield from (partial(retrieve.from_index, probes=probes) for probes in self.effort.probes)
        if songs.points <= self.effort.scanned_points:
            yield retrieve.from_scan
        elif self.effort.scanned_points:
            yield partial(retrieve.from_index, probes=settings.UNCHANGED)

    def _align_more(self, hypotheses: np.ndarray, task: retrieve.Task) -> retrieve.Task:
        """Align new hypotheses together with the task's alignments, and return the updated task."""
        if not len(hypotheses):
            return task
        window, earlier = task.window, [alignment.as_hypothesis() for alignment in task.alignments]
        alignments, unexplained = align(
            np.concatenate([*earlier, hypotheses]), window.contrast, task.songs
        )
        fit = np.zeros(window.frames)
        for alignment in alignments:
            if alignment.is_strong:
                frames = np.arange(int(alignment.start), int(alignment.stop) + 1)
                fit[frames] = np.maximum(fit[frames], _patch_fit(alignment, frames, window))
        return task._replace(alignments=alignments, contrast=unexplained, fit=fit)

    def _scored(self, window: Window, songs: Searchable) -> Searched:
        """Search one window, and keep the alignments whose score passes."""
        passed, cosines = [], []
        for alignment, measures in self.measured(window, songs):
            odds = self.classifier().odds(measures, songs.points)
            # A higher threshold only hides copies, so that it changes none.
            if odds.score >= min(self.threshold, THRESHOLD):
                is_background = measures["cosine"] < settings.BACKGROUND_COSINE
                song_fields, hidden_frames = (
                    songs.copy_fields(alignment.song),
                    self.hidden.get(alignment.song, -1),
                )
                passed.append(
                    Scored(alignment, odds, song_fields, bool(is_background), hidden_frames)
                )
                cosines.append(measures["cosine"])
        traces = []
        for scored, cosine in zip(passed, cosines, strict=True):
            is_alone = not any(_overlap(scored.alignment, other.alignment) for other in passed)
            trace = Trace.along(scored.alignment, window, cosine if is_alone else None)
            traces.append((scored.song_fields["song"], trace))
        return Searched(window.block, window.contrast, passed, traces)


def _is_long(copy: Copy) -> bool:
    return copy.query_end - copy.query_start >= settings.SHORTEST_SECONDS


def _overlap(one: Alignment, other: Alignment) -> bool:
    """Return whether two songs play at once, for longer than they would at a cut."""
    shared = min(one.stop, other.stop) - max(one.start, other.start)
    return one.song != other.song and shared > settings.SHORT_GAP_FRAMES


def _patch_fit(alignment: Alignment, frames: np.ndarray, window: Window) -> np.ndarray:
    """Return the mean cosine of the patches about each of the frames, with shape (frames,).

    A dip is made deeper, because it suggests that a second song has come in.
    """
    # The patches of points within this rim of an end span a cut.
    rim = min(window.model.settings.patch_frames / 2, len(frames) / 4)
    points = window.points_on(
        alignment.features, alignment.line, alignment.start + rim, alignment.stop - rim
    )
    (_, point_frames, _), song, query = window.compare(
        alignment.features, alignment.line, points, settings.FIT_POINTS
    )
    weights = np.exp(-0.5 * ((frames[:, None] - point_frames) / settings.FIT_FRAMES) ** 2) + 1e-9
    fit = weights @ (song * query).sum(axis=1) / (weights.sum(axis=1) + 1e-12)
    return fit - settings.DIP_WEIGHT * np.maximum(fit.max() - fit - settings.USUAL_DIP, 0)
