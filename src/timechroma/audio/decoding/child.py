"""This is the decoder's process. It loads no NumPy, so that it starts quickly.

A request is JSON with an open file attached. Messages go back: R(eady) once, and then for each
request any S(amples) and W(arnings), and one A(nswer), E(rror of the file) or T(ool's error).
"""

import gc
import json
import os
import queue
import socket
import struct
import sys
import threading
from typing import Any, BinaryIO

from timechroma.audio.decoding import opening, reading
from timechroma.audio.decoding.sources import Slice
from timechroma.errors import AudioError


def main() -> None:
    out = open(int(sys.argv[1]), "wb")  # noqa: SIM115
    requests: queue.SimpleQueue[tuple[dict[str, Any], int]] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests,), daemon=True).start()
    _check_pyav()
    gc.freeze()  # This makes each later collection quick.
    os.dup2(1, 2)  # The parent reads standard error only if we fail to start.
    _send(out, b"R", None)
    while True:
        request, descriptor = requests.get()
        try:
            reply = b"A", _run_job(out, descriptor, **request)
        except ImportError as error:
            reply = b"T", str(error)
        except AudioError as error:
            reply = b"E", str(error)
        except Exception as error:  # A disk may fail, or PyAV may meet a file it did not expect.
            reply = b"E", f"cannot be read ({getattr(error, 'strerror', None) or repr(error)})"
        os.close(descriptor)
        _send(out, *reply)
        gc.collect()  # PyAV's objects refer to each other, and hold large buffers.


def _check_pyav() -> None:
    """Decode a little silence. A broken PyAV must fail now, or every file would get the blame."""
    outlet, inlet = os.pipe()
    os.write(inlet, struct.pack(">4s5I", b".snd", 24, 400, 3, 8000, 1) + bytes(400))
    os.close(inlet)
    list(reading.read_stream(outlet, 8820, None, print))
    os.close(outlet)


def _listen(requests: queue.SimpleQueue[tuple[dict[str, Any], int]]) -> None:
    """Queue the parent's requests. End the process when the parent goes, even if decoding hangs."""
    try:
        parent = socket.socket(fileno=0)
        while True:
            text, (descriptor,), *_ = socket.recv_fds(parent, 4096, 1)
            requests.put((json.loads(text), descriptor))
    finally:
        os._exit(1)


def _run_job(
    out: BinaryIO, descriptor: int, job: str, suffix: str = "", rate: int = 0, track: Any = None
) -> Any:
    """Run the job "stream", "file", "header" or "tags". Send any samples, and return the answer."""

    def warn(text: str) -> None:
        _send(out, b"W", text)

    if job == "stream":
        pieces = reading.read_stream(descriptor, rate, track, warn)
    else:
        file = Slice(descriptor, 0, os.fstat(descriptor).st_size, opening.neutral_name(suffix))
        if job == "header":
            return opening.header(file)
        if job == "tags":
            from timechroma.audio.decoding.tag_formats import read_file_tags

            return read_file_tags(file, track)
        pieces = reading.read_file(file, rate, track, warn)
    for piece in pieces:
        _send(out, b"S", piece)
    return None


def _send(out: BinaryIO, kind: bytes, content: Any) -> None:
    content = content if kind == b"S" else json.dumps(content).encode()
    out.write(struct.pack("<cI", kind, len(content)) + content)
    out.flush()
