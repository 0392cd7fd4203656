"""A second chance for Ogg files that ffmpeg refuses over a faulty comment header.

Writes packets as `process.Decoding` reads them. It is a program, so that it too can be timed out.
Usage: python -m timechroma.audio.ogg_rescue FILE SAMPLE_RATE
"""

import sys

import numpy as np
import soundfile
import soxr


def main(path: str, sample_rate: int) -> None:
    with open(path, "rb") as raw, soundfile.SoundFile(raw) as file:
        resampler = soxr.ResampleStream(file.samplerate, sample_rate, 2)
        stamp = 0
        while True:
            block = file.read(1 << 16, dtype="float32", always_2d=True)
            if file.channels != 2:
                block = np.repeat(block.mean(axis=1, keepdims=True), 2, axis=1)
            stereo = resampler.resample_chunk(block, last=not len(block))
            line = f"0, {stamp}, {stamp}, {len(stereo)}, {stereo.nbytes}\n"
            sys.stdout.buffer.write(line.encode() + stereo.tobytes())
            stamp += len(stereo)
            if not len(block):
                return


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
