"""Find the passages along which two versions of a song run together, whatever their sound there."""

from collections.abc import Iterable
from dataclasses import replace

from timechroma.copies import Copy

# Two copies lie on one line if they agree within this time and this pitch shift.
SAME_PLACE_SECONDS, SAME_SEMITONES = 0.1, 0.15


def passages(copies: Iterable[Copy], query_seconds: float) -> list[Copy]:
    """Put one song's copies in order, join them across gaps, and extend them to the files' ends.

    A copy ends where the sound differs much. In an instrumental, it may then jump to a place where
    the song has the same backing without the voice. Copies that lie between two on one line are
    such jumps, and are dropped.
    """
    joined: list[Copy] = []
    for copy in sorted(copies, key=lambda copy: copy.query_start):
        if earlier := [number for number, passage in enumerate(joined) if _leads_to(passage, copy)]:
            whole = replace(joined[earlier[0]], query_end=copy.query_end, song_end=copy.song_end)
            joined[earlier[0] :] = [whole]
        else:
            joined.append(copy)
    if joined and not (first := joined[0]).reversed:
        seconds = min(first.query_start, first.song_start / first.tempo)
        starts = first.query_start - seconds, first.song_start - seconds * first.tempo
        joined[0] = replace(first, query_start=starts[0], song_start=max(starts[1], 0))
    if joined and not (last := joined[-1]).reversed:
        seconds = min(
            query_seconds - last.query_end, (last.song_seconds - last.song_end) / last.tempo
        )
        ends = last.query_end + seconds, last.song_end + seconds * last.tempo
        joined[-1] = replace(last, query_end=ends[0], song_end=ends[1])
    return joined


def is_unchanged(copy: Copy) -> bool:
    """Tell whether a copy plays forwards at the song's tempo and pitch."""
    drift = abs(copy.tempo - 1) * (copy.query_end - copy.query_start)
    return (
        drift < SAME_PLACE_SECONDS
        and abs(copy.pitch_semitones) < SAME_SEMITONES
        and not copy.reversed
    )


def _leads_to(earlier: Copy, later: Copy) -> bool:
    """Tell whether the later copy continues the line of the earlier one."""
    expected_start = earlier.song_end + (later.query_start - earlier.query_end) * earlier.tempo
    return (
        not (earlier.reversed or later.reversed)
        and abs(expected_start - later.song_start) < SAME_PLACE_SECONDS
        and abs(earlier.pitch_semitones - later.pitch_semitones) < SAME_SEMITONES
        and abs(earlier.tempo - later.tempo) * (later.query_end - later.query_start)
        < SAME_PLACE_SECONDS
    )
