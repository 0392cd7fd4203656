"""Digest the user's files by path, size and time, so that a change reruns what read them."""

import hashlib
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from timechroma.audio.folders import list_audio
from timechroma.common.names import on_disk, printable
from timechroma.errors import SettingsError

Recordings = dict[str, str]  # This maps each recording's state to its path.


class UserFiles:
    """Return the state of each folder that the config names.

    Raise SettingsError if one is unusable.
    """

    def __init__(self, config: Mapping[str, Any]) -> None:
        def listed(key: str) -> Recordings:
            return recordings_in(config[key], key) if config[key] else {}

        songs = _songs_in(config["songs"]) if config["songs"] else []
        self.song_count = len(songs)
        self.songs = digest(*map(state_of, songs)) if songs else ""
        self.recordings = listed("recordings")
        self.real_recordings = sorted(listed("real_recordings"))
        self.recorded = {key: recorded_state(config[key], key) for key in ("noises", "rooms")}
        self.dataset = dataset_state(config["dataset"]) if config["dataset"] else {}
        self.library = library_state(config["library"]) if config["library"] else ""


def _songs_in(folder: str) -> list[str]:
    if not os.path.isdir(folder := on_disk(folder)):
        raise SettingsError(f"songs: {printable(folder)} is not a folder")
    if not (files := list_audio([folder]).files):
        raise SettingsError(f"songs: {printable(folder)} holds 0 audio files")
    return files


def recordings_in(folder: str, key: str) -> Recordings:
    if not os.path.isdir(on_disk(folder)):
        raise SettingsError(f"{key}: {printable(folder)} is not a folder")
    listing = list_audio([on_disk(folder)])
    if listing.errors:
        raise SettingsError(f"{key}: {listing.errors[0]}")
    return {state_of(path): path for path in listing.files}


def state_of(path: str) -> str:
    status = os.stat(path)
    return digest(path, status.st_size, status.st_mtime_ns)


def recorded_state(folder: str, key: str) -> str:
    """Digest the user's noises or rooms. The digest is empty if the config names no folder."""
    if folder and not (recordings := recordings_in(folder, key)):
        raise SettingsError(f"{key}: {printable(folder)} holds 0 audio files")
    return digest(*recordings) if folder else ""


def library_state(folder: str) -> str:
    if not os.path.isfile(database := os.path.join(on_disk(folder), "library.sqlite")):
        raise SettingsError(f"library: {printable(folder)} is not a timechroma library")
    return state_of(database)


def dataset_state(folder: str) -> dict[str, str]:
    """Digest the references of the user's data set, and its queries."""
    if not os.path.isfile(truth := os.path.join(on_disk(folder), "truth.csv")):
        raise SettingsError(f"dataset: {printable(truth)} is not a file")
    parts = ("references", "queries")
    return {part: digest(*recordings_in(os.path.join(folder, part), "dataset")) for part in parts}


def digest(*values: object) -> str:
    return hashlib.sha256(ascii(values).encode()).hexdigest()[:16]


def tree_state(path: Path) -> str:
    """Digest a file, or all the files under a folder. A missing one has a state too."""
    files = sorted(entry for entry in (path, *path.rglob("*")) if entry.is_file())
    return digest(*(state_of(str(file.absolute())) for file in files))
