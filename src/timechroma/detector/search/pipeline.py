"""From samples to rows: retrieve, align, score, select and choose, a block at a time."""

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
from timechroma.detector.search.align import Alignment, align, joined
from timechroma.detector.search.choose import Chooser
from timechroma.detector.search.contrast import Contrast
from timechroma.detector.search.measures.of_alignment import Measures, measure
from timechroma.detector.search.rivalry import Trace
from timechroma.detector.search.score import Classifier, default_classifier
from timechroma.detector.search.select import Scored, Selector, horizon
from timechroma.detector.search.settings import EFFORTS, THRESHOLD, Effort
from timechroma.detector.search.window import Window
from timechroma.detector.storage.searchable import Searchable

Source = Callable[[retrieve.Task], np.ndarray]


class Searched(NamedTuple):
    """What one block hands on to the steps that remember."""

    block: Block
    contrast: Contrast
    passed: list[Scored]
    traces: list[tuple[str, Trace]]  # of those alignments, each with its song


def windows(audio: Iterable[np.ndarray], model: Model) -> Iterator[Window]:
    chunks = image_chunks(audio, model.settings)
    for block in blocks(chunks, settings.MARGIN_FRAMES, settings.BLOCK_FRAMES):
        yield Window(block, model)


@dataclass(frozen=True)
class Search:
    """`hidden` leaves songs out, each within so many frames of the query's own time."""

    threshold: float = THRESHOLD
    effort: Effort = EFFORTS["normal"]
    all_positions: bool = False
    threads: int = 1
    hidden: Mapping[int, float] = field(default_factory=dict)
    classifier: Callable[[], Classifier] = default_classifier

    def copies(self, audio: Iterable[np.ndarray], songs: Searchable) -> list[Copy]:
        """The rows of mono samples, in the query's order."""
        found = [copy for ended, _ in self.steps(audio, lambda: songs) for copy in ended]
        return sorted(found, key=lambda copy: (copy.query_start, copy.song, copy.song_start))

    def steps(
        self, audio: Iterable[np.ndarray], songs: Callable[[], Searchable]
    ) -> Iterator[tuple[list[Copy], Callable[[], list[Copy]]]]:
        """After each block, the rows that are settled, and a function that gives the others so far.

        The songs may change between blocks.
        """
        model = songs().model
        selector, chooser = (
            Selector(model.settings, self.all_positions),
            Chooser(model.settings.frame_seconds),
        )
        searched = ordered_map(
            lambda own: self._scored(own, songs()), windows(audio, model), self.threads
        )
        for block, contrast, passed, traces in searched:
            ended = [own for own in selector.take(block, contrast, passed) if _is_long(own[0])]
            going_on, now = selector.pending(), horizon(block) * model.settings.frame_seconds
            settled = chooser.take(traces, ended, going_on, now)
            yield self._shown(settled), lambda: self._shown(chooser.pending(selector.pending()))

    def measured(self, window: Window, songs: Searchable) -> list[tuple[Alignment, Measures]]:
        """A window's alignments. Each source of candidates looks only where the earlier ones have
        left something to explain, so a clean copy costs little."""
        songs = replace(songs, load=lru_cache(64)(songs.load))
        unexplained, enough = np.zeros(window.frames), self.effort.alone_cosine
        task = retrieve.Task(window, songs, self.hidden, [], window.contrast, unexplained, enough)
        for source in self._sources(songs):
            if task.has_open_frames():
                task = self._with(source(task), task)
        task = self._with(retrieve.from_near_duplicates(task), task)
        return measure(joined(task.found), window)

    def _shown(self, copies: list[Copy]) -> list[Copy]:
        """If the version that played scores too low, another must not seem to have played."""

        def passes(copy: Copy) -> bool:
            return copy.score >= self.threshold and _is_long(copy)

        def has_hidden_winner(copy: Copy) -> bool:
            if copy.choice == CHOSEN:
                return False
            winners = [
                own for own in copies if own.choice == CHOSEN and shared_seconds(own, copy) > 0
            ]
            return bool(winners) and not any(map(passes, winners))

        return [copy for copy in copies if passes(copy) and not has_hidden_winner(copy)]

    def _sources(self, songs: Searchable) -> Iterator[Source]:
        yield from (partial(retrieve.from_index, probes=probes) for probes in self.effort.probes)
        if songs.points <= self.effort.scanned_points:
            yield retrieve.from_scan
        elif self.effort.scanned_points:
            yield partial(retrieve.from_index, probes=settings.UNCHANGED)
        yield retrieve.from_same_songs

    def _with(self, candidates: np.ndarray, task: retrieve.Task) -> retrieve.Task:
        """Align new candidates together with those that have held so far."""
        if not len(candidates):
            return task
        window, held = task.window, [own.as_candidate() for own in task.found]
        found, left = align(np.concatenate([*held, candidates]), window.contrast, task.songs)
        fit = np.zeros(window.frames)
        for own in found:
            if own.is_strong:
                frames = np.arange(int(own.start), int(own.stop) + 1)
                fit[frames] = np.maximum(fit[frames], _fit(own, frames, window))
        return task._replace(found=found, contrast=left, fit=fit)

    def _scored(self, window: Window, songs: Searchable) -> Searched:
        passed, cosines = [], []
        for own, measures in self.measured(window, songs):
            odds = self.classifier().odds(measures, songs.points)
            # A higher threshold only hides rows, so that it changes none.
            if odds.score >= min(self.threshold, THRESHOLD):
                is_background = measures["cosine"] < settings.BACKGROUND_COSINE
                about, hidden = songs.about(own.song), self.hidden.get(own.song, -1)
                passed.append(Scored(own, odds, about, bool(is_background), hidden))
                cosines.append(measures["cosine"])
        traces = []
        for scored, cosine in zip(passed, cosines, strict=True):
            is_alone = not any(_overlap(scored.alignment, other.alignment) for other in passed)
            trace = Trace.along(scored.alignment, window, cosine if is_alone else None)
            traces.append((scored.about["song"], trace))
        return Searched(window.block, window.contrast, passed, traces)


def _is_long(copy: Copy) -> bool:
    return copy.query_end - copy.query_start >= settings.SHORTEST_SECONDS


def _overlap(one: Alignment, other: Alignment) -> bool:
    """Whether two songs play at once, for longer than at a cut."""
    shared = min(one.stop, other.stop) - max(one.start, other.start)
    return one.song != other.song and shared > settings.SHORT_GAP_FRAMES


def _fit(own: Alignment, frames: np.ndarray, window: Window) -> np.ndarray:
    """How well the patches fit about each frame. A dip counts more: a second song has come in."""
    rim = min(window.model.settings.patch_frames / 2, len(frames) / 4)  # its patches span a cut
    points = window.points_on(own.features, own.line, own.start + rim, own.stop - rim)
    at, song, query = window.compare(own.features, own.line, points, settings.FIT_POINTS)
    weights = np.exp(-0.5 * ((frames[:, None] - at) / settings.FIT_FRAMES) ** 2) + 1e-9
    fit = weights @ (song * query).sum(axis=1) / (weights.sum(axis=1) + 1e-12)
    return fit - settings.DIP_WEIGHT * np.maximum(fit.max() - fit - settings.USUAL_DIP, 0)
