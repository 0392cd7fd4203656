"""This module runs the project's detector as a system."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

from timechroma.errors import AudioError
from timechroma.testbed.systems.registry import Row, system

LIBRARY = "library"  # The library has this folder in the index.
DETECTORS = ("detector", "detector_quick")


@system(label="Detector", name="detector")
@dataclass
class DetectorSystem:
    """This system gives the rows of `timechroma find`, with any learned files, and its guesses.

    The detector is imported late, because every workflow's start registers this class.
    """

    model: Sequence[str] = ()
    classifier: Sequence[str] = ()
    effort: ClassVar[str] = "normal"

    def index(self, references: Sequence[str], folder: Path) -> None:
        from timechroma.detector.library import Library
        from timechroma.testbed.systems.libraries import create_library

        create_library(folder / LIBRARY, self.model)
        with Library(folder / LIBRARY, threads=1) as library:
            for addition in library.add(*references):
                if addition.outcome == "failed":
                    raise AudioError(addition.detail)

    def search(self, queries: Sequence[str], folder: Path) -> Iterator[Row]:
        from timechroma.testbed.systems.alignments import rows_and_guesses

        return rows_and_guesses(queries, folder / LIBRARY, self.classifier, self.effort)


@system(label="Detector (quick)", name="detector_quick")
class QuickDetectorSystem(DetectorSystem):
    """This system gives the rows of `timechroma find --effort quick`, and its guesses."""

    effort = "quick"
