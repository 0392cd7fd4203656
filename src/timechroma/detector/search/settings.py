"""These are the search's tuned numbers.

A frame lasts 25 ms, and a row of the image is a sixth of a semitone. Evidence is in standard
deviations of what a wrong line would collect.
"""

from typing import Literal, NamedTuple

import numpy as np

from timechroma.errors import SettingsError


class Round(NamedTuple):
    """A round tries the hits once. Later rounds try fewer, on more frames and at finer tempos."""

    reach: int  # A hit is tried on this many frames on each side.
    factors: np.ndarray  # Its tempo is multiplied by each of these.
    max_hits: int  # At most this many hits survive.
    max_share: float  # At most this share of the hits survives.


# --- Blocks
# This many frames are searched at once. More find fainter copies, and delay a stream's results.
BLOCK_FRAMES = 448
MARGIN_FRAMES = 96  # The margins on each side of a block give evidence, but no hypotheses.

# --- Contrast
CONTRAST_LIMIT = 4.5  # A lower limit makes a loud voice count less, and a clear note too.
SHORT_FRAMES, LONG_FRAMES, SHORT_SHARE = 7, 81, 0.8  # What is usual is a blend of two durations.
LULL_POWER = 0.5  # Lulls count more by this power. Higher helps under speech, and harms in rooms.
DEAD_SHARE = 0.18  # A band this far below the strongest is hiss. Higher helps after filters.
MAX_LULL, MAX_WEIGHT = 1.5, 1.6  # These limit a lull's weight, before and after scaling.
SILENT_VARIANCE = 2  # Silence has a variance, so that at a song's peak it speaks against the song.
SILENT_SHARE = 0.01  # A frame this far below its surroundings is silence.

# --- Retrieve
TEMPO_STEP = 2 ** (1 / 5)  # A point is described at tempos that differ by this factor.
ALL_TEMPOS, COMMON_TEMPOS = TEMPO_STEP ** np.arange(-5.0, 6), TEMPO_STEP ** np.arange(-2.0, 3)
# A query's maxima reach less far than a song's, because a faster tempo crowds them.
MAXIMUM_FRAMES = 5
HELD_BLUR = 1.2  # The steps of the running minimum are smoothed over this many frames.
HELD_FRAMES = 7  # What is held this long is music. Longer removes more voice, and short notes.
MIN_COSINE = 0.35  # A neighbour is a hit if its cosine is above this.
MIN_OPEN_FRAMES = 24  # A source needs this many open frames. Fewer are only the rim of a copy.
ROUNDS = Round(32, np.ones(1), 400, 0.03), Round(128, 1.01 ** np.arange(-7.0, 8), 60, 0.3)
SORTED_PER_SURVIVOR = 8  # This many hits are sorted for each one that survives a round.
MIN_SURVIVORS = 24  # A round lets at least this many hits through.
# One song may take this share of a round. Higher lets a loud song crowd out a second one.
SONG_SHARE = 0.15
CLEAR_EVIDENCE = 11  # From here on, a hypothesis is aligned at once. Chance seldom reaches it.
FAINT_SONGS = 2  # Of the songs with less evidence, this many are aligned.
FINE_FACTORS = 1.002 ** np.arange(-3.0, 4)  # On a whole window, a tempo is tried at these factors.
SCANNED_SONGS = 12  # A scan hands on this many songs.
PIECE_FRAMES, PIECE_HOP = 48, 32  # A song's other places are sought in stretches of this size.
# Other places are sought in this many of the best songs, if they have this evidence.
REARRANGED_SONGS, REARRANGED_EVIDENCE = 2, 10
NEAR_DUPLICATE_POINTS, NEAR_DUPLICATE_COSINE = 12, 0.7
NEAR_DUPLICATE_NEIGHBOURS = 8, 64, 512, 4096  # These counts are asked for until one is too many.
NEAR_DUPLICATE_SHARE = 0.5  # A near-duplicate needs this share of the aligned song's evidence.
# This many lines are tried in each song. One that loops has a hit in every repetition.
NEAR_DUPLICATE_LINES = 48
# This many points tell how well a copy's patches fit, each over this many frames.
FIT_POINTS, FIT_FRAMES = 32, 50
# Along a lone copy that fit dips by this much, and a deeper dip counts with this weight.
USUAL_DIP, DIP_WEIGHT = 0.02, 3

# --- Align
MIN_EVIDENCE = 5.5  # A hypothesis or an alignment needs this evidence. Lower costs time.
FITTED_EVIDENCE = MIN_EVIDENCE - 1  # From this evidence on, a line is worth fitting.
FITTING_TURNS = 2  # The lines and the path are fitted this many times.
MIN_STRETCH_FRAMES = 16  # A shorter stretch is dropped.
MIN_JUMP_FRAMES = 7  # Two stretches stay two only if the song jumps by more between them.
# With this share of the best evidence, an unchanged line takes in its neighbours.
UNCHANGED_SHARE = 0.6
# Each source hands on this many songs and lines. More cost time in absent music.
MAX_SONGS, LINES_PER_SONG = 4, 4
STRONG_EVIDENCE = 13  # From here on, the peaks of an alignment are evidence for no other song.
CLAIMED_REACH = 3  # Such a peak claims this many frames and rows about it.
SAME_RECORDING_SHARE = 0.5  # Two songs are one recording if this share of the peaks coincides.
# With this share they have some sound in common. Two songs that only play together have 0.04.
FAMILY_SHARE = 0.18
# A song plays where the contrast stays above this share of its mean, within these limits.
EDGE_SHARE, EDGE_LIMITS = 0.45, (0.1, 0.6)
SWITCH_COST = 30  # A higher cost bridges longer lulls, and overlooks shorter pieces.
FRAME_COST = 0.05  # This cost ends a stretch where the song has no peaks.
PREFER_LIKELY = 1.0  # Another tempo must beat the likely one by this evidence.
# It must also win by this much for each frame of drift, because held notes fit any tempo.
PREFERENCE_PER_FRAME = 0.8
LIKELY_DRIFT_FRAMES = 12  # A line that drifts further from the likely tempo is not tried at it.
PREFERENCE_IF_CHANGED = 0.2  # The preference shrinks, as a change of pitch suggests one of tempo.
TEMPO_VOTE_POWER = 4  # A piece votes for the song's tempo with this power of its evidence.
SLOWEST_TEMPO, FASTEST_TEMPO = 0.4, 2.5

# --- Score
THRESHOLD = 0.25  # At this score the classifier's odds are even.
# An alignment is scored if it has this many times the evidence of the lines beside it.
MIN_LEAD = 4.5
# Chance has far more shifted lines to choose from, and fits short stretches best. So a shifted
# second needs this lead, which falls with this power of its length.
SHIFTED_LEAD, LEAD_POWER = 7.5, -0.3
COMPARED_POINTS = 48  # Comparing more points is steadier, and slower.
AUDIBLE_DB = 70  # Levels further under a frame's highest pixel are raised to this floor.

# --- Select
SHORTEST_SECONDS = 0.7  # A shorter copy is dropped, because a note or two can fit by chance.
HISTORY_FRAMES = 1600  # A new copy is followed back this far.
# A copy is followed while the contrast above the level FADE_EDGE sums to more than FADE_GAIN.
FADE_EDGE, FADE_GAIN = 0.3, 6
# Reaching the end of the song or the query gains this. Higher claims more of other sound.
END_BONUS = 5
LULL_FRAMES, LULL_EVIDENCE = 160, 2  # A gap in a copy may be this long, and needs this evidence.
SHORT_GAP_FRAMES = 24  # A gap this short is closed whatever it holds.
SAME_FRAMES, SAME_ROWS = 2.5, 1  # Lines this near each other are one.
NEAR_FRAMES = 2 * SAME_FRAMES  # Lines this near each other are not two places in the song.
STEADY_FRAMES = 1.5  # A copy keeps its tempo while its line stays this near the newest alignment.
# A song is quiet where this many frames have no peak, as at its end. The query is quiet below this
# share of the copy's level.
QUIET_FRAMES, QUIET_SHARE = 25, 1 / 3
# A quiet frame of the song gains the first if the query is quiet too, and else the second.
QUIET_GAIN, LOUD_GAIN = 0.3, -0.1
# A copy follows this many places in its song, down to this share of the best.
MAX_PLACES, PLACES_SHARE = 1000, 0.6
MAX_SCALING = 3  # The sum at a place that has fewer peaks is scaled up by at most this factor.
# Another place is reported too if it lies this share of the copy's length away.
OTHER_PLACE_SHARE = 0.9
PLACE_SHARE, PLACE_MARGIN = 0.85, 2  # Another place fits with this share, or within this margin.
EQUAL_SHARE = 0.94  # Places with this share of the best squared evidence are equally good.
BACKGROUND_COSINE = 0.55  # Below this fit of the patches, other sound is in the foreground.

# --- Choose
# A gap in an airing may be this long, so a copy with a rival waits as long.
AIRING_GAP_SECONDS = 30
BEGINNING_SECONDS = 15  # A jump back to before this second of the song starts another airing.
SAME_LENGTH_SECONDS = 2  # The silence about two masters may differ by this much.
# Two rivals have this share of their points, and at least this many, at the same places.
SHARED_POINTS, MIN_SHARED_POINTS = 0.15, 4
# Two versions differ at a point below the first cosine, and agree above the second.
UNLIKE_COSINES = 0.7, 0.85
CLARITY_POWER = 4  # A higher power gives less say to the points that a voice covers.
ALONE_LEAD = 0.1  # A clear point gains this lead at a time when the other version was not found.
# The shorter and the livelier version have these leads before the sound is compared.
SHORTER_LEAD, LIVELIER_LEAD = 0.3, 0.6
# In a processed query, only this share of a more compressed master's lead counts.
COMPRESSED_SHARE = 0.1
UNPROCESSED_LEAD = 2.5  # A master gains this lead if the query has its levels unchanged.
# This lead rules a version out. A muted word that is heard clearly gives about 0.5.
SURE_LEAD = 0.8
UNPROCESSED_DECIBELS = 0.45  # Levels count as unchanged if their median error is below this.
DYNAMICS_ROWS = 24  # The levels within a band of this many rows tell how compressed a master is.


class Probe(NamedTuple):
    """A probe is one way to ask the index."""

    # This many of the strongest points are looked up for each second of the song.
    per_second: float
    tempos: np.ndarray  # A negative tempo asks for a reversed copy.
    neighbours: int
    largest_shift: int = 115  # The shift is in rows of the image.
    is_held: bool = False  # If this is set, only the held notes are described.
    depth: int = 1  # A large index searches this many times its usual number of lists.
    under_cosine: float = 1  # The probe asks only where no copy's patches fit so well.


class Effort(NamedTuple):
    """An effort says how hard the search looks for hypotheses."""

    # Each group of probes asks only where the earlier groups left frames open.
    probes: tuple[tuple[Probe, ...], ...]
    scanned_points: float  # Up to this size of the library, every lag of every song is tried.
    alone_cosine: float  # Under a copy whose patches fit so well, no other song is sought.


GLANCE, WIDE = (Probe(2, ALL_TEMPOS, 4),), (Probe(5, ALL_TEMPOS, 3, under_cosine=0.5),)
DEEP = (
    *WIDE,
    Probe(5, -COMMON_TEMPOS, 4, 43, under_cosine=0.7),
    # A voice or another song takes the strongest points, so this probe looks all of them up. With
    # that many points, three tempos lose few copies against five.
    Probe(np.inf, TEMPO_STEP ** np.array([-1.5, 0, 1.5]), 8, 43),
    Probe(10, COMMON_TEMPOS, 8, 43, is_held=True),
)
# These probes replace the scan. Of many neighbours, they keep the few at the query's pitch.
UNCHANGED = tuple(Probe(np.inf, np.ones(1), 256, 1, is_held, 4) for is_held in (False, True))
EffortName = Literal["quick", "normal", "thorough"]
EFFORTS = {
    "quick": Effort((GLANCE, WIDE), 0, 0.5),
    "normal": Effort((GLANCE, DEEP), 12e6, 0.88),  # 12e6 points are about 280 hours.
    "thorough": Effort((GLANCE, tuple(probe._replace(depth=4) for probe in DEEP)), np.inf, 0.95),
}
PLAIN = Effort((GLANCE,), 0, 0.5)  # This effort serves to search whole collections for each other.


def effort_named(name: str) -> Effort:
    if name not in EFFORTS:
        raise SettingsError(f"effort must be one of {', '.join(EFFORTS)}, not {name!r}")
    return EFFORTS[name]
