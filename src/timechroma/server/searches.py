"""One upload's way through the server: a place in the queue, a file on disk, and a worker."""

import asyncio
import os
import re
import shutil
import tempfile
import threading
from collections.abc import AsyncIterator, Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass, field
from typing import TypeVar
from urllib.parse import unquote

from starlette.datastructures import UploadFile
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request

from timechroma.common.names import printable
from timechroma.errors import AudioError

Result = TypeVar("Result")
RETRY_SECONDS = 2
SUFFIX = re.compile(r"\.[A-Za-z0-9]{1,8}\Z")
FORM_ESCAPES = re.compile("%(22|0D|0A)")  # how browsers and curl write a file's name in a form


@dataclass
class Upload:
    path: str
    name: str  # only shown, and never opened
    seconds: float = 0  # of audio that have been read
    is_abandoned: threading.Event = field(default_factory=threading.Event)

    def advance(self, seconds: float) -> None:
        """The search's `progress`. It ends the search once the client has gone."""
        if self.is_abandoned.is_set():
            raise ClientDisconnect
        self.seconds += seconds


class Searches:
    def __init__(self, workers: int, queue: int) -> None:
        self._pool, self._places = ThreadPoolExecutor(workers), workers + queue

    @asynccontextmanager
    async def upload(self, request: Request, name: str = "upload") -> AsyncIterator[Upload]:
        """The request's body under `name`, or its form's `file`. It is deleted afterwards."""
        if not self._places:
            retry = {"Retry-After": str(RETRY_SECONDS)}
            raise HTTPException(503, "the queue of searches is full; try again soon", retry)
        self._places -= 1
        try:
            with tempfile.TemporaryDirectory(prefix="timechroma-upload-") as folder:
                await _store(request, upload := Upload(os.path.join(folder, "upload"), name))
                # A format without a header is known by its suffix alone.
                if suffix := SUFFIX.search(upload.name):
                    os.rename(upload.path, named := upload.path + suffix[0])
                    upload.path = named
                yield upload
        finally:
            self._places += 1

    async def run(self, request: Request, upload: Upload, work: Callable[[], Result]) -> Result:
        """Waits for a worker. If the client goes away, the work is dropped or stopped."""
        waiting = self._pool.submit(work)

        async def watch() -> None:
            while (await request.receive())["type"] != "http.disconnect":
                pass
            upload.is_abandoned.set()
            waiting.cancel()

        watching = asyncio.create_task(watch())
        try:
            return await asyncio.wrap_future(waiting)
        except AudioError as error:
            message = str(error).replace(printable(upload.path), printable(upload.name))
            raise AudioError(message) from error
        except asyncio.CancelledError:
            if upload.is_abandoned.is_set():
                raise ClientDisconnect from None
            raise
        finally:
            upload.is_abandoned.set()
            watching.cancel()


async def _store(request: Request, upload: Upload) -> None:
    with open(upload.path, "wb") as file:
        if not request.headers.get("content-type", "").lower().startswith("multipart/form-data"):
            async for piece in request.stream():
                file.write(piece)
            return
        with suppress(ValueError):  # a broken form has no file either
            async with request.form(max_files=1, max_fields=16) as form:
                if isinstance(sent := form.get("file"), UploadFile):
                    if others := sorted(form.keys() - {"file"}):
                        raise HTTPException(400, f"{printable(others[0])}: options go into the URL")
                    name = sent.filename or upload.name
                    upload.name = FORM_ESCAPES.sub(lambda found: unquote(found[0]), name)
                    return await asyncio.to_thread(shutil.copyfileobj, sent.file, file)
    raise HTTPException(400, "the form needs the audio in a file field named file")
