"""Take each upload through the server: to a place in the queue, a file on disk, and a worker."""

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
FORM_ESCAPES = re.compile("%(22|0D|0A)")  # Browsers and curl escape these in a file's name.


@dataclass
class Upload:
    """An upload is stored at `path`. Its `name` is only shown, and never opened.

    `seconds` says how much of its audio has been read, and `plays_drawn` how far its report is.
    """

    path: str
    name: str
    seconds: float = 0
    plays_drawn: int = 0
    is_abandoned: threading.Event = field(default_factory=threading.Event)

    def advance(self, seconds: float) -> None:
        """Count the search's progress, and end the search once the client has gone."""
        if self.is_abandoned.is_set():
            raise ClientDisconnect
        self.seconds += seconds

    def count_play(self) -> None:
        """Count the report's progress, and end the report once the client has gone."""
        self.advance(0)
        self.plays_drawn += 1


class Searches:
    """This pool runs `workers` searches at once, and lets `queue` more uploads wait."""

    def __init__(self, workers: int, queue: int) -> None:
        self._pool, self._free_places = ThreadPoolExecutor(workers), workers + queue

    @asynccontextmanager
    async def upload(self, request: Request, name: str = "upload") -> AsyncIterator[Upload]:
        """Store the request's body under `name`, or its form's `file`, and delete it afterwards."""
        if not self._free_places:
            retry = {"Retry-After": str(RETRY_SECONDS)}
            raise HTTPException(503, "the queue of searches is full; try again soon", retry)
        self._free_places -= 1
        try:
            with tempfile.TemporaryDirectory(prefix="timechroma-upload-") as folder:
                await _store(request, upload := Upload(os.path.join(folder, "upload"), name))
                # A format without a header is known by its suffix alone.
                if suffix := SUFFIX.search(upload.name):
                    os.rename(upload.path, named := upload.path + suffix[0])
                    upload.path = named
                yield upload
        finally:
            self._free_places += 1

    async def run(self, request: Request, upload: Upload, work: Callable[[], Result]) -> Result:
        """Wait for a worker to do the work. If the client goes, the work is dropped or stopped."""
        future = self._pool.submit(work)

        async def watch() -> None:
            while (await request.receive())["type"] != "http.disconnect":
                pass
            upload.is_abandoned.set()
            future.cancel()

        watcher = asyncio.create_task(watch())
        try:
            return await asyncio.wrap_future(future)
        except AudioError as error:
            message = str(error).replace(printable(upload.path), printable(upload.name))
            raise AudioError(message) from error
        except asyncio.CancelledError:
            if upload.is_abandoned.is_set():
                raise ClientDisconnect from None
            raise
        finally:
            upload.is_abandoned.set()
            watcher.cancel()


async def _store(request: Request, upload: Upload) -> None:
    with open(upload.path, "wb") as file:
        if not request.headers.get("content-type", "").lower().startswith("multipart/form-data"):
            async for piece in request.stream():
                file.write(piece)
            return
        with suppress(ValueError):  # A broken form has no file either.
            async with request.form(max_files=1, max_fields=16) as form:
                if isinstance(form_file := form.get("file"), UploadFile):
                    if other_fields := sorted(form.keys() - {"file"}):
                        raise HTTPException(
                            400, f"{printable(other_fields[0])}: options go into the URL"
                        )
                    name = form_file.filename or upload.name
                    upload.name = FORM_ESCAPES.sub(lambda match: unquote(match[0]), name)
                    return await asyncio.to_thread(shutil.copyfileobj, form_file.file, file)
    raise HTTPException(400, "the form needs the audio in a file field named file")
