"""A run's music comes from the user's folder, Debian's soundtracks, or the generator."""

import logging
import os
from functools import partial
from itertools import chain, zip_longest
from pathlib import Path
from typing import Any

from timechroma.audio.folders import list_audio
from timechroma.audio.rates import RATE
from timechroma.common.names import printable
from timechroma.common.seeds import generator
from timechroma.corpus import soundtracks
from timechroma.corpus.builder import Source
from timechroma.corpus.synthesis import generate_song
from timechroma.errors import ToolError

log = logging.getLogger(__name__)

GENERATED_SECONDS = 45
HOW_TO_GET_MUSIC = "for real songs, set songs=FOLDER, or mirror=URL of a Debian mirror"

Offer = tuple[list[Source], dict[str, Any]]


def offer(options: dict[str, Any], *, songs: str, mirror: str, cache: Path, seed: int) -> Offer:
    """Return the songs in the order to try them, and a description of their origin.

    `options` is the config's section `corpus`, and `songs` is the user's folder, or empty.
    """
    if songs:
        return _from_folder(songs, seed)
    try:
        return _from_debian(options, mirror, cache, seed)
    except ToolError as error:
        if not options["fall_back"]:
            raise ToolError(f"No real music ({error}): {HOW_TO_GET_MUSIC}") from error
        log.warning("No real music could be had: %s", error)
    sources = [
        Source(
            f"generated {index}",
            "generated",
            generate=partial(
                generate_song,
                seed * 10_000 + index,
                max(GENERATED_SECONDS, options["shortest_seconds"]),
                RATE,
            ),
        )
        for index in range(options["count"])
    ]
    return sources, {"origin": "generated music", "note": f"GENERATED MUSIC: {HOW_TO_GET_MUSIC}"}


def _from_folder(folder: str, seed: int) -> Offer:
    listing = list_audio([folder])
    for error in listing.errors:
        log.warning("Left out: %s", error)
    if listing.skipped:
        log.warning("Skipped %d entries that are not audio or were seen before", listing.skipped)
    paths = [listing.files[i] for i in generator(seed, "own").permutation(len(listing.files))]
    sources = [
        Source(printable(os.path.relpath(path, folder)), "own folder", os.path.abspath(path))
        for path in paths
    ]
    return sources, {"origin": printable(folder), "note": "Songs from the user's own folder"}


def _from_debian(options: dict[str, Any], mirror: str, cache: Path, seed: int) -> Offer:
    if not options["packages"]:
        raise ToolError("the config lists no packages")
    folders = soundtracks.fetch(options["packages"], cache, mirror)
    collections = []
    for folder in folders:
        paths = soundtracks.tracks(folder, list(options["exclude"]))
        collections.append(
            [
                Source(f"{folder.name}/{paths[i].name}", folder.name, str(paths[i].resolve()))
                for i in generator(seed, folder.name).permutation(len(paths))
            ]
        )
    # The packages take turns, so that a small corpus has every style.
    sources = [source for source in chain.from_iterable(zip_longest(*collections)) if source]
    return sources, {
        "origin": "Debian's game soundtracks",
        "note": "Debian game soundtracks, mostly instrumental",
        "packages": {folder.name: soundtracks.version(folder) for folder in folders},
    }
