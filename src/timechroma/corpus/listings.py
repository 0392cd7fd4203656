"""This module writes a corpus of every usable source, with its listing beside it."""

from collections.abc import Sequence

from timechroma.common.files import atomic, write_json
from timechroma.common.seeds import generator
from timechroma.corpus.builder import Source, build_corpus


def write_corpus(
    sources: Sequence[Source],
    listing: str,
    audio: str,
    *,
    seconds: tuple[float, float],
    name: str,
    origin: str,
) -> None:
    """Decode the sources into the folder `audio`, and list them in the JSON file `listing`.

    `seconds` is as in `build_corpus`, and `name` seeds the order of the songs.
    """
    with atomic(audio) as folder:
        contents = build_corpus(
            sources,
            folder,
            count=len(sources),
            fewest=2,
            seconds=seconds,
            random=generator(0, name),
            about={"origin": origin},
        )
    write_json(listing, contents)
