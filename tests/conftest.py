import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # pytest-xdist already uses every core
# Or glibc hands large arrays back to the system, and the next ones cost page faults again.
os.environ |= {"MALLOC_MMAP_THRESHOLD_": str(1 << 25), "MALLOC_TRIM_THRESHOLD_": str(1 << 28)}

import shutil

import pytest
from helpers import song, write
from hypothesis import settings

from timechroma import Library

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")

SLOWEST = (
    "test_workflow.py",
    "test_targets.py",
    "test_project.py",
    "test_accidents.py",
    "test_commands.py",
)


def pytest_collection_modifyitems(items):
    """A file runs on one core, so a slow one that came last would leave the others idle."""
    ranks = {name: rank for rank, name in enumerate(SLOWEST)}
    items.sort(key=lambda item: ranks.get(item.path.name, len(ranks)))


@pytest.fixture(scope="session")
def music(tmp_path_factory):
    """A folder of four songs, 0.wav to 3.wav."""
    folder = tmp_path_factory.mktemp("music")
    for number in range(4):
        write(folder / f"{number}.wav", song(number))
    return folder


@pytest.fixture(scope="session")
def library_path(music, tmp_path_factory):
    path = tmp_path_factory.mktemp("shared") / "library"
    with Library(path, create=True) as library:
        library.add(music)
    return path


@pytest.fixture(scope="session")
def library(library_path):
    """Not to be changed."""
    with Library(library_path) as opened:
        yield opened


@pytest.fixture
def writable_library(library_path, tmp_path):
    """The path of a copy that a test may change."""
    return shutil.copytree(library_path, tmp_path / "library")
