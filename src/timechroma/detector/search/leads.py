"""Leads: lines that are worth following where no clear copy explains the query.

An unchanged copy is sought at every lag of every song. A changed one is sought around every single
hit of the index, because a voice or noise may leave no three that agree.
"""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from timechroma.detector.extraction.features import ROW_BITS, split
from timechroma.detector.extraction.image import Block
from timechroma.detector.search.contrast import STEPS, Contrast
from timechroma.detector.search.traces import Trace
from timechroma.detector.search.voting import IS_CENTRAL, ROUNDS, TEMPOS, Asker, Ballot, Line
from timechroma.detector.storage.index import Marks
from timechroma.detector.storage.searchable import Searchable

# Backwards, the scan takes one mark in so many. Fewer find fainter reversed copies, and cost time.
BACKWARDS_EVERY = 6
# The longest window that is scanned at once. Longer dilutes short copies, and overflows 16 bits.
# Two windows together have evidence to spare, so each takes half of the marks.
SCAN_FRAMES = 512
# Songs that each scan hands on. More find fainter copies, and cost time.
SCANNED_SONGS = 12
# Without the scan, so many neighbours are fetched from so many times the usual lists.
# More find fainter unchanged copies, and cost time.
UNCHANGED_NEIGHBOURS, UNCHANGED_DEPTH = 256, 4
# What is held this long counts as music. Longer removes more of a voice, and of short notes.
HELD_FRAMES = 7
# The largest pitch shift of a lead: 7 semitones. Wider crowds the true leads out with chance ones.
LARGEST_SHIFT_ROWS = 43
# Hits are tried over a short reach, and the best of them again over a long one.
SHORT_REACH, LONG_REACH = 40, 200
# So many a frame go on to each further round. More find fainter copies, and cost time.
SECOND_ROUND, THIRD_ROUND = 0.5, 0.1
# The most of a round that one song may take. Higher lets a loud song crowd out a second one.
SONG_SHARE = 0.15
# The least evidence of a lead, and the most leads in a scan's length. Laxer values cost time.
LEAST_EVIDENCE = 5.5
MOST_LEADS, MOST_BACKWARDS, LEADS_PER_SONG = 6, 2, 3
# Other pieces of a song are sought so far from it, in windows of this length.
PIECES_FRAMES, PIECE_FRAMES = 128, 32
COARSE, FINE = 1.008 ** np.arange(-8.0, 9), 1.004 ** np.arange(-2.0, 3)
SHORT_FACTORS, SAME = 1.02 ** np.arange(-3.0, 4), np.ones(1)


class Lead(NamedTuple):
    evidence: float
    line: Line
    start: float  # the query's frames on which it was tried
    stop: float
    backwards: bool = False  # if so, the query's frames count from its end


def warm_up() -> None:
    """Load the compiled loops, which takes most of a second."""
    nothing = [Marks(np.zeros(1, np.int64), np.zeros(2, np.int64), np.empty(0, np.uint32))]
    scanned(Contrast(np.zeros((32, 2), np.int8), np.zeros((32, 2), np.float32), 0), nothing)


def forwards(block: Block, contrast: Contrast, ballot: Ballot, songs: Searchable) -> list[Lead]:
    """The best lines in a block's own frames, of which `ballot` has the hits so far."""
    held, marks = Asker(_without_voice(block), songs.model, songs.look_up), songs.all_marks()
    askers = [held]
    hits = np.concatenate([ballot.hits, held.hits(held.asked(0, ROUNDS - 1) & IS_CENTRAL)])
    if ballot.rounds.min() < ROUNDS or not songs.is_scanned:
        askers.insert(0, asker := Asker(block, songs.model, songs.look_up))
        hits = np.concatenate([hits, asker.hits(asker.asked(ballot.rounds, ROUNDS) & IS_CENTRAL)])
    if songs.is_scanned:
        unchanged = scanned(contrast, marks)
    else:
        own = np.concatenate([_unchanged_hits(asker, songs) for asker in askers])
        unchanged = _around_hits(contrast, own, marks)
    return _best([*unchanged, *_around_hits(contrast, hits, marks)], MOST_LEADS)


def beside(contrast: Contrast, ballot: Ballot, song: int, songs: Searchable) -> list[Lead]:
    """Leads to a second song beside one that plays clearly, from the hits that there are."""
    hits = ballot.hits[ballot.hits["song"] != song]
    return _best(_around_hits(contrast, hits, songs.all_marks(), 0.2), MOST_BACKWARDS)


def backwards(block: Block, contrast: Contrast, frames: int, songs: Searchable) -> list[Lead]:
    """The same with less effort, for a query of so many frames that is played from its end."""
    origin, start = frames - block.origin - len(block.pixels), frames - block.stop
    flipped = Block(block.pixels[::-1].copy(), origin, start, frames - block.start)
    back = Contrast(contrast.values[::-1].copy(), contrast.variance[::-1].copy(), start)
    asker, marks = Asker(flipped, songs.model, songs.look_up), songs.all_marks()
    hits = asker.hits(asker.asked(0, ROUNDS - 1) & IS_CENTRAL)
    found = scanned(back, marks, BACKWARDS_EVERY) if songs.is_scanned else []
    found += _around_hits(back, hits, marks, 0.2)
    return [lead._replace(backwards=True) for lead in _best(found, MOST_BACKWARDS)]


def of_pieces(contrast: Contrast, trace: Trace) -> list[Lead]:
    """The best place in one song for each short window, at the tempo and pitch of its trace."""
    from timechroma.detector.search import kernels

    line, (length, height) = trace.line, contrast.values.shape
    frames, rows = split(trace.song.marks_or_points)
    rows += round(line.shift)
    places = np.rint(frames / line.tempo).astype(np.intp) << ROW_BITS | rows
    places = places[(rows >= 0) & (rows < height)].astype(np.uint32)
    columns = _as_columns(contrast, -(-length // PIECE_FRAMES), PIECE_FRAMES // 2)
    lags = kernels.scan(columns, places, np.array([0, len(places)]), 1)[1][0, :-1]
    middles = (np.arange(len(lags)) + 0.5) * PIECE_FRAMES
    lines = [
        (line.song, at, (lag + at) * line.tempo, line.tempo, round(line.shift))
        for at, lag in zip(middles, lags, strict=True)
    ]
    own = trace.song.marks_or_points
    marks = [Marks(np.array([line.song]), np.array([0, len(own)]), own)]
    found = _as_leads(contrast, marks, np.array(lines, float), PIECE_FRAMES / 2, SAME, 0.8)
    return [lead._replace(backwards=trace.backwards) for lead in found]


def _unchanged_hits(asker: Asker, songs: Searchable) -> np.ndarray:
    """In place of the scan: of many neighbours, the few that lie at the query's own pitch."""
    look_up = partial(songs.look_up, count=UNCHANGED_NEIGHBOURS, depth=UNCHANGED_DEPTH)
    return asker.hits(asker.asked(0, ROUNDS) & (TEMPOS == 1), look_up=look_up, largest_shift=1)


def _without_voice(block: Block) -> Block:
    """A running minimum keeps held notes, and loses a voice, whose harmonics glide and pause."""
    import cv2

    held = cv2.erode(block.pixels, np.ones((HELD_FRAMES, 1), np.uint8))
    return block._replace(pixels=cv2.GaussianBlur(held, (1, 7), sigmaX=0, sigmaY=1.2))


def _best(found: list[Lead], most: int) -> list[Lead]:
    kept: list[Lead] = []
    for lead in sorted(found, key=lambda lead: -lead.evidence):
        near = [other for other in kept if other.start < lead.stop and lead.start < other.stop]
        twins = [other for other in near if other.line.song == lead.line.song]
        middle = (lead.start + lead.stop) / 2
        is_new = not any(lead.line.is_near(other.line, middle) for other in twins)
        if is_new and len(near) < most and len(twins) < LEADS_PER_SONG:
            kept.append(lead)
    return kept


def scanned(contrast: Contrast, marks: Sequence[Marks], every: int = 1) -> list[Lead]:
    from timechroma.detector.search import kernels  # numba is slow to import

    frames = len(contrast.values)
    windows = -(-frames // SCAN_FRAMES)
    width = -(-frames // (32 * windows)) * 16  # whole vectors of the processor
    columns = _as_columns(contrast, windows, width)
    scans = [kernels.scan(columns, part.places, part.bounds, every * windows) for part in marks]
    heights, lags = map(np.concatenate, zip(*scans, strict=True))
    ids = np.concatenate([part.songs for part in marks])
    spans = [(2 * width * n, min(2 * width * (n + 1), frames)) for n in range(windows)]
    found = []
    for column, (start, stop) in enumerate(spans + [(0, frames)] * (windows > 1)):
        songs, middle = np.argsort(-heights[:, column])[:SCANNED_SONGS], (start + stop) // 2
        lines = np.array([(ids[song], middle, lags[song, column] + middle, 1, 0) for song in songs])
        lines, reach = lines.astype(float).reshape(-1, 5), (stop - start) / 2
        found += _as_leads(contrast, marks, lines, reach, SAME)
    return found


def _as_columns(contrast: Contrast, windows: int, width: int) -> np.ndarray:
    """The layout that `kernels.scan` takes."""
    frames, rows = contrast.values.shape
    padded = np.pad(contrast.values, ((0, 2 * width * windows - frames), (0, 0)))
    columns = padded.reshape(windows, width, 2, rows)[:, ::-1].transpose(0, 2, 3, 1)
    return np.ascontiguousarray(columns, np.int16)


def _around_hits(
    contrast: Contrast, hits: np.ndarray, marks: Sequence[Marks], effort: float = 1
) -> list[Lead]:
    hits = hits[np.abs(hits["shift"]) <= LARGEST_SHIFT_ROWS]
    lines = np.column_stack(
        [
            hits["song"],
            hits["query_frame"] - contrast.origin,
            *(hits[name] for name in ("song_frame", "tempo", "shift")),
        ]
    ).astype(float)

    def best(lines: np.ndarray, reach: float, factors: np.ndarray, share: float) -> np.ndarray:
        evidence = _climb(contrast, marks, lines, reach, factors)
        most = int(effort * share * max(len(contrast.values), LONG_REACH))
        order = np.lexsort((-evidence, lines[:, 0]))
        rank = np.arange(len(order)) - np.searchsorted(lines[order, 0], lines[order, 0])
        order = order[rank < SONG_SHARE * most]
        return lines[order[np.argsort(-evidence[order])[:most]]]

    lines = best(lines, SHORT_REACH, SAME, SECOND_ROUND)
    short = best(lines, SHORT_REACH, SHORT_FACTORS, THIRD_ROUND)
    long = best(lines, LONG_REACH, COARSE, THIRD_ROUND)
    return [
        *_as_leads(contrast, marks, short, SHORT_REACH, SAME),
        *_as_leads(contrast, marks, long, LONG_REACH, FINE),
    ]


def _climb(
    contrast: Contrast, marks: Sequence[Marks], lines: np.ndarray, reach: float, factors: np.ndarray
) -> np.ndarray:
    """As `kernels.climb`, but a line begins with its song's id."""
    from timechroma.detector.search import kernels

    images, evidence = (contrast.values, contrast.variance), np.zeros(len(lines))
    for part in marks:
        numbers = np.searchsorted(part.songs, lines[:, 0].astype(np.int64))
        if len(part.songs) and (own := part.songs.take(numbers, mode="clip") == lines[:, 0]).any():
            moved = np.column_stack([numbers[own], lines[own, 1:]])
            evidence[own] = kernels.climb(
                *images, part.places, part.bounds, moved, float(reach), factors
            )
            lines[own, 1:] = moved[:, 1:]
    return evidence / STEPS


def _as_leads(
    contrast: Contrast,
    marks: Sequence[Marks],
    lines: np.ndarray,
    reach: float,
    factors: np.ndarray,
    strictness: float = 1,
) -> list[Lead]:
    evidence, found = _climb(contrast, marks, lines, reach, factors), []
    first, last = contrast.origin, contrast.origin + len(contrast.values) - 1
    for own, (song, at, song_frame, tempo, shift) in zip(evidence, lines.tolist(), strict=True):
        if own >= strictness * LEAST_EVIDENCE:
            at += first
            line = Line(int(song), tempo, song_frame - tempo * at, shift)
            found.append(Lead(float(own), line, max(at - reach, first), min(at + reach, last)))
    return found
