"""This project's detector as a system."""

from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import asdict, dataclass
from pathlib import Path

from timechroma.errors import AudioError
from timechroma.experiments.systems.registry import Row, system


@system(label="Detector", name="detector")
@dataclass
class DetectorSystem:
    """It gives the rows of `timechroma add` and `find`, with any learned files."""

    model: Sequence[str] = ()
    classifier: Sequence[str] = ()

    def index(self, references: Sequence[str], folder: Path) -> None:
        from timechroma.experiments.systems.libraries import empty_library

        with empty_library(folder / "library", self.model) as library:
            for addition in library.add(*references):
                if addition.outcome == "failed":
                    raise AudioError(addition.detail)

    def search(self, queries: Sequence[str], folder: Path) -> Iterator[Row]:
        from timechroma.detector.reporting.rows import rounded
        from timechroma.experiments.systems.libraries import Detector

        with closing(Detector(folder / "library", self.classifier, 0)) as detector:
            for query in queries:
                yield from (rounded({"query": query, **asdict(c)}) for c in detector.find(query))
