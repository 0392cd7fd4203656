"""Every public name documents itself, and the examples of the docstrings and the tutorial run."""

import dataclasses
import doctest
import importlib
import inspect
import re
import shutil
from unittest import mock

import matplotlib
import pytest
from helpers import ROOT, assert_copy, attacked, examples, stretch, write
from matplotlib import pyplot

import timechroma
from timechroma.analysis.records import to_stored
from timechroma.attacks.registry import KINDS
from timechroma.common.files import write_arrays
from timechroma.paper.methods import METHODS, Method
from timechroma.testbed.systems.registry import SYSTEMS

INTERNAL_METHODS = {"later"}  # Copy has it for the search, and it is no part of the API.


def public_objects():
    objects = {name: getattr(timechroma, name) for name in timechroma.__all__}
    for name, cls in list(objects.items()):
        if inspect.isclass(cls):
            for key, member in inspect.getmembers(cls, inspect.isroutine):
                is_ours = (getattr(member, "__module__", None) or "").startswith("timechroma")
                if is_ours and not key.startswith("_") and key not in INTERNAL_METHODS:
                    objects[f"{name}.{key}"] = member
    display = timechroma.display
    return objects | {f"display.{name}": getattr(display, name) for name in display.__all__}


def all_doctests():
    source = ROOT / "src"
    for path in sorted(source.glob("timechroma/**/*.py")):
        if ">>> " in path.read_text(encoding="utf-8"):
            name = ".".join(path.relative_to(source).with_suffix("").parts)
            module = importlib.import_module(name.removesuffix(".__init__"))
            tests = doctest.DocTestFinder().find(module, globs={})
            yield from (test for test in tests if test.examples)


def sections(documented):
    """Map each numpydoc heading of an object's docstring to the text under it."""
    _, *parts = re.split(r"^(\w[\w ]*)\n-{3,}\n", inspect.getdoc(documented), flags=re.MULTILINE)
    return dict(zip(parts[::2], parts[1::2], strict=True))


def names_in(section):
    entries = re.findall(r"^(\S.*?)(?: : .*)?$", section, re.MULTILINE)
    return {name.strip("* ") for entry in entries for name in entry.split(",")}


PUBLIC, DOCTESTS = public_objects(), list(all_doctests())


@pytest.fixture(scope="module")
def mix(tmp_path_factory):
    path = tmp_path_factory.mktemp("mix") / "mix.wav"
    return write(path, attacked(stretch(1, 5, 25), "tempo_1.1"))


@pytest.fixture
def folder(music, mix, tmp_path, monkeypatch):
    """Work in a fresh folder with my-music/ and mix.wav, and undo what an example registers."""
    shutil.copytree(music, tmp_path / "my-music")
    shutil.copy(mix, tmp_path)
    monkeypatch.chdir(tmp_path)
    matplotlib.use("agg")
    with mock.patch.dict(KINDS), mock.patch.dict(SYSTEMS), mock.patch.dict(METHODS):
        yield tmp_path
    pyplot.close("all")


def make_run(folder):
    """Stand in for a run, with the published tables and the fingerprints of the mix."""
    (folder / "work/fingerprints/proposed").mkdir(parents=True)
    (folder / "tables").symlink_to(ROOT / "docs/results/tables")
    image = timechroma.time_chroma(timechroma.load_audio("mix.wav"), sample_rate=8820)
    points = to_stored(timechroma.fingerprint(image, timechroma.learn_dictionary([image])))
    write_arrays(folder / "work/fingerprints/proposed/songs-0.npz", [("mix@original", points)])


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_name_has_its_sections_and_an_example(name):
    documented = PUBLIC[name]
    parts = sections(documented)
    assert ">>> " in parts["Examples"]
    assert inspect.getdoc(documented) in [inspect.cleandoc(test.docstring) for test in DOCTESTS]
    if inspect.isclass(documented) and issubclass(documented, Exception):
        return
    signature = inspect.signature(documented)
    expected = set(signature.parameters) - {"self"}
    if name == "method":
        expected = {field.name for field in dataclasses.fields(Method)} - {"extract"}
    described = names_in(parts.get("Parameters", ""))
    if inspect.isclass(documented):
        for cls in documented.__mro__:  # A record may leave its inherited fields to its parent.
            if cls in PUBLIC.values():
                described |= names_in(sections(cls).get("Attributes", ""))
    elif signature.return_annotation not in (None, "None"):
        assert parts.keys() & {"Returns", "Yields"}
    assert expected - described == set()


def test_the_api_page_lists_every_public_name():
    words = set(re.findall(r"[\w]+", (ROOT / "docs/api.md").read_text(encoding="utf-8")))
    assert {name.rpartition(".")[2] for name in PUBLIC} - words == set()


@pytest.mark.slow
@pytest.mark.parametrize("test", DOCTESTS, ids=lambda test: test.name)
def test_an_example_runs(test, folder):
    if 'open_run("results/quick")' in test.docstring:
        make_run(folder / "results/quick")
    report = []
    result = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test, out=report.append)
    assert not result.failed, "".join(report)


def test_the_tutorial_runs_and_both_methods_find_the_song(folder):
    names = {}
    exec("".join(examples("docs/tutorial.md", "python")), names)
    for number in pyplot.get_fignums():
        pyplot.figure(number).canvas.draw()
    assert len(names["matches"][0]) > 50
    for (copy,) in (names["copies"], names["detected"]):
        assert_copy(copy, (0, 20 / 1.1), (5, 25), tempo=1.1, within=1)
