"""These tests give the decoder files at and past its limits."""

import struct

import numpy as np
import pytest
from helpers import stretch, write

from timechroma import AudioError, load_audio


def silent_wav(path, stated_hours, hours):
    """Write a silent WAV as a sparse file, which takes no room."""
    stated_bytes, actual_bytes = (
        round(duration * 3600 * 8000) for duration in (stated_hours, hours)
    )
    head = struct.pack(
        "<4sI8sIHHIIHH", b"RIFF", 36 + stated_bytes, b"WAVEfmt ", 16, 1, 1, 8000, 8000, 1, 8
    )
    with open(path, "wb") as file:
        file.write(head + struct.pack("<4sI", b"data", stated_bytes))
        file.truncate(44 + actual_bytes)
    return path


@pytest.mark.slow
def test_a_file_of_25_hours_is_refused_unread_but_a_part_of_it_is_searched(library, tmp_path):
    path, read = silent_wav(tmp_path / "long.wav", 25, 25), []
    with pytest.raises(AudioError, match="limit of 24 hours"):
        library.find(path, progress=read.append)
    assert read == [] and library.find(path, end=3) == []


def test_a_header_that_was_written_before_the_length_was_known_refuses_nothing(tmp_path):
    path = silent_wav(tmp_path / "a.wav", 0x7FFF0000 / 3600 / 8000, 2 / 3600)
    assert len(load_audio(path)) == 2 * 8820


@pytest.mark.parametrize("channels", [9, 11, 17])
def test_channels_without_known_places_are_no_damage(tmp_path, caplog, channels):
    samples = load_audio(write(tmp_path / "a.wav", np.tile(stretch(0, 0, 2)[:, None], channels)))
    plain = load_audio(write(tmp_path / "b.wav", stretch(0, 0, 2)))
    assert np.corrcoef(samples, plain)[0, 1] > 0.999 and not caplog.text
