import os

import pytest

from timechroma.common.files import atomic


@pytest.mark.parametrize("is_folder", [False, True])
def test_content_reaches_the_disk_before_its_name_does(tmp_path, monkeypatch, is_folder):
    synced = []
    target = tmp_path / "new"
    monkeypatch.setattr(
        os, "fsync", lambda fd: synced.append((os.fstat(fd).st_ino, target.exists()))
    )
    with atomic(target) as scratch:
        file = scratch / "inner" if is_folder else scratch
        file.parent.mkdir(exist_ok=True)
        file.write_text("content")
        inode = file.stat().st_ino
    assert (inode, False) in synced and (tmp_path.stat().st_ino, True) in synced
