"""Find the spans of two lists that overlap, without comparing each with each."""

from collections.abc import Iterator, Sequence

Span = tuple[float, float]


def overlapping(spans: Sequence[Span], others: Sequence[Span]) -> Iterator[tuple[int, int]]:
    """Yield the indices of each span and each other span that overlap or touch.

    Both lists are swept once, so the time grows only with their lengths and the number of pairs.
    """
    sides = spans, others
    starts = [(span[0], side, index) for side in (0, 1) for index, span in enumerate(sides[side])]
    begun: list[list[int]] = [[], []]
    for start, side, index in sorted(starts):
        facing = 1 - side
        begun[facing] = [other for other in begun[facing] if sides[facing][other][1] >= start]
        for other in begun[facing]:
            yield (other, index) if side else (index, other)
        begun[side].append(index)
