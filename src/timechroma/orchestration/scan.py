"""Search a folder of recordings in shards for the target `scan`, saving each answer at once."""

import json
from collections.abc import Sequence
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

from timechroma.common.files import read_json, write_json
from timechroma.copies import Copy
from timechroma.errors import AudioError
from timechroma.orchestration.planning.states import Recordings, digest, library_state

COLUMNS = ["query", *(field.name for field in fields(Copy))]


def shard_of(recordings: Recordings, shard: int, shards: int) -> Recordings:
    """Pick a shard's recordings by their digests, so that a new one reruns one shard."""
    return {key: path for key, path in recordings.items() if int(key, 16) % shards == shard}


def search(
    recordings: Recordings, library: str, effort: Any, saved_answers: Path, code: str
) -> list[dict[str, Any]]:
    """Answer each recording, unless the folder `saved_answers` already has its answer."""
    from timechroma.detector.library import Library

    answers, state = [], digest(library_state(library), effort, code)
    with Library(library, threads=1) as opened:
        for key, path in recordings.items():
            answer = read_json(file) if (file := saved_answers / f"{key}.json").exists() else {}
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
            "query": answer["query"],
            **copy,
            "catalogue": json.dumps(copy["catalogue"], ensure_ascii=False),
        }
        for answer in in_order
        for copy in answer["copies"]
    ]
