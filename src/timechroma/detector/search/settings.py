"""The search's tuned numbers. A frame lasts 25 ms, and a row is a sixth of a semitone.

Evidence is in standard deviations of what a wrong line would collect.
"""

from typing import Literal, NamedTuple

import numpy as np

from timechroma.errors import SettingsError


class Round(NamedTuple):
    """One trial of the hits. Later rounds try fewer, on more frames and at finer tempos."""

    reach: int  # frames on each side
    factors: np.ndarray  # of the tempo
    lines: int  # that go on, at most
    share: float  # of those tried that go on, at most


# --- Blocks
BLOCK_FRAMES = 448  # searched at once; longer finds fainter copies, and delays a stream's rows
MARGIN_FRAMES = 96  # on each side of a block; they give evidence, but no candidates

# --- Contrast
CONTRAST_LIMIT = 4.5  # lower makes a loud voice count less, and a clear note too
SHORT_FRAMES, LONG_FRAMES, SHORT_SHARE = 7, 81, 0.8  # what is usual comes from both times
LULL_POWER = 0.5  # lulls count more by this power; higher helps under speech, and harms in rooms
DEAD_SHARE = 0.18  # a band this far below the strongest is hiss; higher helps after filters
MOST_LULL, MOST_WEIGHT = 1.5, 1.6  # limits of how much more a lull counts, before and after scaling
SILENT_VARIANCE = 2  # so that silence at a song's peak speaks against the song
SILENT_SHARE = 0.01  # a frame this far below its surroundings is silence

# --- Retrieve
TEMPO_STEP = 2 ** (1 / 5)  # between the tempos at which a point is described
ALL_TEMPOS, COMMON_TEMPOS = TEMPO_STEP ** np.arange(-5.0, 6), TEMPO_STEP ** np.arange(-2.0, 3)
MAXIMUM_FRAMES = 5  # a maximum's reach; less than a song's, because a faster tempo crowds them
HELD_BLUR = 1.2  # frames, over which the steps of the running minimum are smoothed
HELD_FRAMES = 7  # what is held this long is music; longer removes more voice, and short notes
LEAST_COSINE = 0.35  # of a hit
FEWEST_OPEN_FRAMES = 24  # for which a source is asked; fewer are only the rim of a copy
ROUNDS = Round(32, np.ones(1), 400, 0.03), Round(128, 1.01 ** np.arange(-7.0, 8), 60, 0.3)
SORTED_PER_LINE = 8  # hits that are sorted, for each line that goes on
FEWEST_LINES = 24  # that go on
SONG_SHARE = 0.15  # of a round; higher lets a loud song crowd out a second one
SCANNED_SONGS = 12  # that a scan hands on
PIECE_FRAMES, PIECE_HOP = 48, 32  # the windows in which a song's other places are sought
REARRANGED_SONGS = 2  # the best songs, whose other places are sought
NEAR_DUPLICATE_POINTS, NEAR_DUPLICATE_COSINE = 12, 0.7
NEAR_DUPLICATE_NEIGHBOURS = 8, 64, 512, 4096  # that are asked for, until one is too many
NEAR_DUPLICATE_SHARE = 0.5  # of the found song's evidence, that a near-duplicate needs
NEAR_DUPLICATE_LINES = 48  # tried in each song; one that loops has a hit in every round
FIT_POINTS, FIT_FRAMES = 32, 50  # that tell how well a copy's patches fit, and their reach
USUAL_DIP, DIP_WEIGHT = 0.02, 3  # of that fit along a copy alone, and how much a deeper one counts

# --- Align
LEAST_EVIDENCE = 5.5  # of a candidate or an alignment; lower costs time
FITTED_EVIDENCE = LEAST_EVIDENCE - 1  # from which a line is worth fitting
FITTING_TURNS = 2  # of the lines and the path
SHORTEST_FRAMES = 16  # of a stretch
LEAST_JUMP_FRAMES = 7  # in the song, by which two stretches must differ to stay two
UNCHANGED_SHARE = 0.6  # of the best evidence, with which an unchanged line takes in its neighbours
MOST_SONGS, LINES_PER_SONG = 4, 4  # that each source hands on; more cost time in absent music
STRONG_EVIDENCE = 13  # from here on, the peaks of an alignment are evidence for no other song
CLAIMED_REACH = 3  # frames and rows about such a peak
SAME_RECORDING_SHARE = 0.5  # of a song's peaks, that fall on those of another
FAMILY_SHARE = 0.18  # the same, for songs that share some sound; two that sound together have 0.04
# A song plays where the contrast stays above this share of its mean, within these limits.
EDGE_SHARE, EDGE_LIMITS = 0.45, (0.1, 0.6)
SWITCH_COST = 30  # higher bridges longer lulls, and overlooks shorter pieces
FRAME_COST = 0.05  # ends a stretch where the song has no peaks
PREFER_LIKELY = 1.0  # the evidence by which another tempo must win
PREFERENCE_PER_FRAME = 0.8  # or so much for each frame of drift, because held notes fit any tempo
LIKELY_DRIFT_FRAMES = 12  # a line that drifts further from the likely tempo is not tried at it
PREFERENCE_IF_CHANGED = 0.2  # a change of pitch suggests one of tempo
TEMPO_VOTE_POWER = 4  # of its evidence, with which a piece votes for the song's tempo
SLOWEST_TEMPO, FASTEST_TEMPO = 0.4, 2.5

# --- Score
THRESHOLD = 0.25  # the score at which the classifier's odds are even
LEAST_LEAD = 4.5  # over the wrong lines beside it, below which an alignment is not scored
COMPARED_POINTS = 48  # more are steadier, and slower
AUDIBLE_DB = 70  # under a frame's highest pixel; lower levels count as this one

# --- Select
SHORTEST_SECONDS = 0.7  # of a row; a note or two can fit by chance
HISTORY_FRAMES = 1600  # how far back a new row is followed
FADE_EDGE, FADE_GAIN = 0.3, 6  # a row is followed while the contrast gains so much above this level
END_BONUS = 5  # for reaching the end of the song or the query; higher claims more of other sound
LULL_FRAMES, LULL_EVIDENCE = 160, 2  # the longest gap inside a row, and the evidence that it needs
SHORT_GAP_FRAMES = 24  # a gap that is closed whatever it holds
SAME_FRAMES, SAME_ROWS = 2.5, 1  # lines this near each other are one
NEAR_FRAMES = 2 * SAME_FRAMES  # lines this near each other are no two places
STEADY_FRAMES = 1.5  # a row keeps its tempo while its line stays this near the newest alignment
QUIET_FRAMES, QUIET_SHARE = 25, 1 / 3  # without a peak, and of a row's level; as in a song's end
QUIET_GAIN, LOUD_GAIN = 0.3, -0.1  # of such a frame, if the query is quiet too or if it is not
MOST_PLACES, PLACES_SHARE = 1000, 0.6  # that a row keeps in mind, down to this share of the best
MOST_SCALED = 3  # times, the sum at a place that has fewer peaks
OTHER_PLACE_SHARE = 0.9  # of a row's length, by which a place must differ to be given too
PLACE_SHARE, PLACE_MARGIN = 0.85, 2  # another place in the song fits with this share, or margin
EQUAL_SHARE = 0.94  # of the best place's squared evidence, from which places are equally good
BACKGROUND_COSINE = 0.55  # below this fit of the patches, other sound is in the foreground

# --- Choose
AIRING_GAP_SECONDS = 30  # the longest inside an airing; a row with a rival waits so long
BEGINNING_SECONDS = 15  # a jump back to before this second of the song starts another airing
SAME_LENGTH_SECONDS = 2  # by which the silence about two masters may differ
SHARED_POINTS, FEWEST_SHARED_POINTS = 0.15, 4  # that two rivals have at one place
UNLIKE_COSINES = 0.7, 0.85  # two versions differ at a point from the first, and not from the second
CLARITY_POWER = 4  # higher gives less say to the points that a voice covers
ALONE_LEAD = 0.1  # for a clear point at a time at which the other version was not found
SHORTER_LEAD, LIVELIER_LEAD = 0.3, 0.6  # of the likelier version, before the sound is heard
COMPRESSED_SHARE = 0.1  # that counts of a more compressed master's lead, in a processed query
UNPROCESSED_LEAD = 2.5  # of the master whose levels are heard as they are
SURE_LEAD = 0.8  # rules a version out; a muted word that is heard clearly gives about 0.5
UNPROCESSED_DECIBELS = 0.45  # the median error of the levels that are heard, for such a master
DYNAMICS_ROWS = 24  # of a band, within which the levels tell how compressed a master is


class Probe(NamedTuple):
    """One way to ask the index."""

    per_second: float  # the strongest points, for each second of the song
    tempos: np.ndarray  # negative ones ask backwards
    neighbours: int
    largest_shift: int = 115  # rows
    is_held: bool = False  # whether it describes the held notes alone
    depth: int = 1  # times the usual lists of a large index
    under_cosine: float = 1  # it asks only where no copy's patches fit so well


class Effort(NamedTuple):
    probes: tuple[tuple[Probe, ...], ...]  # each group asks only where the earlier left frames open
    scanned_points: float  # up to this size of the library, every lag of every song is tried
    alone_cosine: float  # under a copy whose patches fit so well, no other song is sought


GLANCE, WIDE = (Probe(2, ALL_TEMPOS, 4),), (Probe(5, ALL_TEMPOS, 3, under_cosine=0.5),)
DEEP = (
    *WIDE,
    Probe(5, -COMMON_TEMPOS, 4, 43, under_cosine=0.7),
    Probe(np.inf, COMMON_TEMPOS, 8, 43),  # a voice or another song takes the strongest points
    Probe(10, COMMON_TEMPOS, 8, 43, is_held=True),
)
# In place of the scan: of many neighbours, the few that lie at the query's own pitch.
UNCHANGED = tuple(Probe(np.inf, np.ones(1), 256, 1, is_held, 4) for is_held in (False, True))
EffortName = Literal["quick", "normal", "thorough"]
EFFORTS = {
    "quick": Effort((GLANCE, WIDE), 0, 0.5),
    "normal": Effort((GLANCE, DEEP), 12e6, 0.88),  # about 280 hours
    "thorough": Effort((GLANCE, tuple(probe._replace(depth=4) for probe in DEEP)), np.inf, 0.95),
}
PLAIN = Effort((GLANCE,), 0, 0.5)  # for searching whole collections for each other


def effort_named(name: str) -> Effort:
    if name not in EFFORTS:
        raise SettingsError(f"effort must be one of {', '.join(EFFORTS)}, not {name!r}")
    return EFFORTS[name]
