"""The target scan: a folder of recordings, searched in shards. Each answer is kept as it comes."""

import hashlib
import json
import os
from collections.abc import Sequence
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

from timechroma.audio.folders import list_audio
from timechroma.common.files import read_json, write_json
from timechroma.common.names import on_disk, printable
from timechroma.copies import Copy
from timechroma.errors import AudioError, SettingsError

COLUMNS = ["query", *(field.name for field in fields(Copy))]
Recordings = dict[str, str]  # a digest of a recording's path, size and time: its path


def recordings_in(folder: str, key: str = "recordings") -> Recordings:
    if not os.path.isdir(on_disk(folder)):
        raise SettingsError(f"{key}: {printable(folder)} is not a folder")
    listing = list_audio([on_disk(folder)])
    if listing.errors:
        raise SettingsError(f"{key}: {listing.errors[0]}")
    return {state_of(path): path for path in listing.files}


def shard_of(recordings: Recordings, shard: int, shards: int) -> Recordings:
    """By digest, so that a new recording reruns one shard."""
    return {key: path for key, path in recordings.items() if int(key, 16) % shards == shard}


def state_of(path: str) -> str:
    status = os.stat(path)
    return _digest(path, status.st_size, status.st_mtime_ns)


def library_state(folder: str) -> str:
    if not os.path.isfile(database := os.path.join(on_disk(folder), "library.sqlite")):
        raise SettingsError(f"library: {printable(folder)} is not a timechroma library")
    return state_of(database)


def dataset_state(folder: str) -> dict[str, str]:
    """A digest of the references of the user's data set, and one of its queries."""
    if not os.path.isfile(truth := os.path.join(on_disk(folder), "truth.csv")):
        raise SettingsError(f"dataset: {printable(truth)} is not a file")
    parts = ("references", "queries")
    return {part: _digest(*recordings_in(os.path.join(folder, part), "dataset")) for part in parts}


def search(
    recordings: Recordings, library: str, effort: Any, kept: Path, code: str
) -> list[dict[str, Any]]:
    """An answer for each recording. `kept` holds those of earlier runs, which are not redone."""
    from timechroma.detector.library import Library

    answers, state = [], _digest(library_state(library), effort, code)
    with Library(library, threads=1) as opened:
        for key, path in recordings.items():
            answer = read_json(file) if (file := kept / f"{key}.json").exists() else {}
            if answer.get("state") != state or answer["error"]:
                answer = {"state": state, "query": path, "copies": [], "error": ""}
                try:
                    answer["copies"] = [asdict(copy) for copy in opened.find(path, effort=effort)]
                except AudioError as error:
                    answer["error"] = str(error)
                write_json(file, answer)
            answers.append(answer)
    return answers


def rows(answers: Sequence[dict[str, Any]]) -> list[dict[str, Any]]:
    in_order = sorted(answers, key=lambda answer: answer["query"])
    return [
        {
            "query": own["query"],
            **copy,
            "catalogue": json.dumps(copy["catalogue"], ensure_ascii=False),
        }
        for own in in_order
        for copy in own["copies"]
    ]


def _digest(*values: object) -> str:
    return hashlib.sha256(ascii(values).encode()).hexdigest()[:16]
