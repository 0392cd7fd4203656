"""The passages along which two versions of a song run together, whatever their sound there."""

from collections.abc import Iterable
from dataclasses import replace

from timechroma.copies import Copy

SAME_PLACE_SECONDS, SAME_SEMITONES = 0.1, 0.15  # within which two rows lie on one line


def passages(rows: Iterable[Copy], query_seconds: float) -> list[Copy]:
    """One song's rows in order, joined across gaps, and drawn out to the ends of the two files.

    A row ends where the sound differs much. In an instrumental, it may then jump to a place where
    the song has the same backing without the voice. Rows between two on one line are such jumps.
    """
    joined: list[Copy] = []
    for row in sorted(rows, key=lambda row: row.query_start):
        if earlier := [number for number, own in enumerate(joined) if _leads_to(own, row)]:
            whole = replace(joined[earlier[0]], query_end=row.query_end, song_end=row.song_end)
            joined[earlier[0] :] = [whole]
        else:
            joined.append(row)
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


def is_unchanged(row: Copy) -> bool:
    drift = abs(row.tempo - 1) * (row.query_end - row.query_start)
    return (
        drift < SAME_PLACE_SECONDS
        and abs(row.pitch_semitones) < SAME_SEMITONES
        and not row.reversed
    )


def _leads_to(one: Copy, later: Copy) -> bool:
    reached = one.song_end + (later.query_start - one.query_end) * one.tempo
    return (
        not (one.reversed or later.reversed)
        and abs(reached - later.song_start) < SAME_PLACE_SECONDS
        and abs(one.pitch_semitones - later.pitch_semitones) < SAME_SEMITONES
        and abs(one.tempo - later.tempo) * (later.query_end - later.query_start)
        < SAME_PLACE_SECONDS
    )
