"""The test set `performances` holds MIDI pieces played anew. A stored one is the control."""

from collections.abc import Iterator, Sequence

from timechroma.attacks.catalogue import ORIGINAL, Attack
from timechroma.attacks.mashups import cut_snippet, draw
from timechroma.common.seeds import generator
from timechroma.corpus.performances import is_original
from timechroma.corpus.songs import Song
from timechroma.testbed.sets.lab import TEMPO_AND_PITCH
from timechroma.testbed.sets.queries import NamedQuery


def queries(performances: Sequence[Song], clips: int, seed: int) -> Iterator[NamedQuery]:
    for case, is_stored in (("The same recording", True), ("Another performance", False)):
        pool = [song for song in performances if is_original(song) == is_stored]
        for number, song in enumerate(draw(pool, clips, random := generator(seed, case))):
            attack = Attack.parse(TEMPO_AND_PITCH(random) if number % 2 else ORIGINAL)
            samples, copy = cut_snippet(song, 10, attack, random)
            yield f"performance@{case}@{number}", samples, [copy]
