import pytest

from timechroma.audio.folders import list_audio


def listed(folder, names, exclude=()):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).touch()
    return [path.removeprefix(f"{folder}/") for path in list_audio([folder], exclude).files]


@pytest.mark.parametrize(
    "name", [".Trash-1000", ".Trashes", "$Recycle.Bin", "@eaDir", "#recycle", ".snapshot"]
)
def test_trash_is_skipped_and_counted_unless_named(tmp_path, name):
    assert listed(tmp_path, [f"{name}/a.mp3", "Trash/b.mp3"]) == ["Trash/b.mp3"]
    assert list_audio([tmp_path]).skipped == len(list_audio([tmp_path / name]).files) == 1


def test_a_runs_results_are_no_songs(tmp_path):
    run = ["out/logs/corpus.log", "out/work/mashup.flac", "out/listen/mashup/speed_2.wav"]
    assert listed(tmp_path, [*run, "work/a.mp3"]) == ["work/a.mp3"]


@pytest.mark.parametrize(
    ("pattern", "left"),
    [("*.mp3", "b"), ("Live [1999]/", "ab"), ("x/a.*", "bc"), ("cafe\u0301", "ac"), ("y", "abc")],
)
def test_exclusion(tmp_path, pattern, left):
    files = listed(tmp_path, ["x/a.mp3", "caf\xe9/b.ogg", "Live [1999]/c.mp3"], [pattern])
    assert "".join(sorted(path[-5] for path in files)) == left
