"""Files of copies by query: a method's answers, or the truth."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict

from timechroma.common.files import PathLike, read_json, write_json
from timechroma.copies import Copy


def write_answers(path: PathLike, answers: Mapping[str, Sequence[Copy]]) -> None:
    write_json(
        path, {query: [asdict(copy) for copy in copies] for query, copies in answers.items()}
    )


def read_answers(*paths: PathLike) -> dict[str, list[Copy]]:
    return {
        query: [Copy(**copy) for copy in copies]
        for path in paths
        for query, copies in read_json(path).items()
    }
