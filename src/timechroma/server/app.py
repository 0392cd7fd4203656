"""Define the server's routes."""

import asyncio
import csv
import io
import json
import threading
from collections.abc import AsyncIterator, Callable
from contextlib import AsyncExitStack
from dataclasses import asdict
from functools import lru_cache, partial
from importlib.metadata import version
from pathlib import Path
from typing import Annotated, Any

from fastapi import FastAPI, Query, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import FileResponse
from pydantic import BaseModel, ConfigDict, Field, create_model
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect
from starlette.types import Receive, Scope, Send

from timechroma.audio.decoder import stated_seconds
from timechroma.audio.folders import MEDIA_NAME, SYSTEM_FOLDER
from timechroma.common.file_warnings import FileWarnings
from timechroma.common.files import NO_ROOM, in_words
from timechroma.common.names import printable
from timechroma.copies import Copy
from timechroma.detector.library import Library, StoredSong
from timechroma.detector.reporting import report
from timechroma.detector.reporting.rows import COPY_COLUMNS, csv_cells, rounded
from timechroma.detector.reporting.tracklists import tracklist
from timechroma.detector.search.settings import THRESHOLD, EffortName
from timechroma.detector.storage.database.connection import DATABASE
from timechroma.errors import AudioError, LibraryError, SettingsError, TimechromaError
from timechroma.server.guard import PAGE_FILES, Guard, refusal
from timechroma.server.listing import Listing
from timechroma.server.searches import Searches, Upload

PROGRESS_SECONDS = 0.3
BYTES_SCHEMA = {"type": "string", "format": "binary"}
FORM_SCHEMA = {"type": "object", "properties": {"file": BYTES_SCHEMA}, "required": ["file"]}
BODY_CONTENT = {
    "application/octet-stream": {"schema": BYTES_SCHEMA},
    "multipart/form-data": {"schema": FORM_SCHEMA},
}
REFUSALS = {
    400: "A wrong option or form",
    401: "The token is missing or wrong",
    403: "The request comes from another site",
    413: "The upload is too large",
    422: "The upload cannot be read as audio",
    503: "The queue is full; Retry-After says for how long to wait",
}
FAILURES = HTTPException, RequestValidationError, TimechromaError, OSError, ClientDisconnect
_drawing_lock = threading.Lock()  # matplotlib's settings are the whole process's.


class Options(BaseModel):
    """These are the options of `timechroma find`."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)
    threshold: float = Field(THRESHOLD, gt=0, le=1, description="The lowest score that is shown")
    start: float = Field(0, ge=0, lt=1e9, description="Search from this second")
    end: float | None = Field(None, gt=0, lt=1e9, description="Search up to this second")
    track: int | None = Field(None, ge=0, lt=64, description="One audio track; by default all")
    all_positions: bool = Field(False, description="Every place in a song that holds the passage")
    effort: EffortName = Field("normal", description="How hard to look")


class Failure(BaseModel):
    error: str


class Songs(BaseModel):
    total: int
    offset: int
    songs: list[StoredSong]


class Health(BaseModel):
    version: str
    songs: int
    largest_upload_bytes: int


Row: Any = create_model(
    "Row", query=(str, ...), **{name: (kind, ...) for name, kind in Copy.__annotations__.items()}
)  # type: ignore[call-overload]


class Json(Response):
    """This response is JSON in ASCII, because a file's name need not be valid Unicode."""

    media_type = "application/json"

    def render(self, content: Any) -> bytes:
        return json.dumps(content).encode()


def make_app(library: Library, searches: Searches, *, token: str, max_bytes: int) -> Guard:
    app = FastAPI(title="timechroma", version=version("timechroma"), docs_url=None, redoc_url=None)
    for kind in FAILURES:
        app.add_exception_handler(kind, lambda request, error: refusal(_as_http(error)))
    for path, name in PAGE_FILES.items():
        app.add_route(path, partial(_page_file, name), ["GET"], include_in_schema=False)
    listing_for_version = lru_cache(1)(lambda store_version: Listing(library.songs()))

    def check_library() -> None:
        """Refuse to answer from a library that is gone, though its database is still open."""
        if not (library.store.folder / DATABASE).is_file():
            raise LibraryError("the library is missing: its folder was moved or deleted")

    def listing() -> Listing:
        check_library()
        return listing_for_version(library.store.version())

    def copies_in(upload: Upload, options: Options) -> list[Copy]:
        check_library()
        return library.find(upload.path, progress=upload.advance, **options.model_dump())

    @app.post(
        "/find",
        response_model=list[Row],
        responses={
            code: {"model": Failure, "description": text} for code, text in REFUSALS.items()
        },
        openapi_extra={"requestBody": {"required": True, "content": BODY_CONTENT}},
    )
    async def find(request: Request, options: Annotated[Options, Query()]) -> Response:
        """The library's songs in one recording, as the rows of `timechroma find`."""
        async with searches.upload(request) as upload:
            copies = await searches.run(request, upload, partial(copies_in, upload, options))
        return Json(_rows(upload, copies))

    @app.post("/page/find", include_in_schema=False)
    async def find_for_page(request: Request, name: str = "upload") -> Response:
        """Send all that the page shows at once, because the upload is not kept."""

        def work() -> dict[str, Any]:
            if not listing().songs:
                raise LibraryError("the library is empty; add songs to it with timechroma add")
            with FileWarnings() as warnings:
                copies = copies_in(upload, Options())  # type: ignore[call-arg]
            return _documents(upload, copies, warnings.for_file(upload.path), library)

        async with AsyncExitStack() as stack:
            upload = await stack.enter_async_context(searches.upload(request, name))
            return ProgressResponse(
                upload, partial(searches.run, request, upload, work), stack.pop_all()
            )

    @app.get("/page/names", include_in_schema=False)
    def names() -> dict[str, str]:
        """Give the patterns by which the commands, and so the page, look through a folder."""
        return {"media": MEDIA_NAME.pattern, "system_folder": SYSTEM_FOLDER.pattern}

    @app.get("/songs", response_model=Songs)
    def songs(
        offset: Annotated[int, Query(ge=0)] = 0,
        limit: Annotated[int, Query(ge=1, le=1000)] = 100,
        search: Annotated[str, Query(description="Words that the path or tags must hold")] = "",
    ) -> Response:
        """A page of the library's songs, in the order of adding."""
        matches = listing().matching(search)
        page = [rounded(asdict(song)) for song in matches[offset : offset + limit]]
        return Json({"total": len(matches), "offset": offset, "songs": page})

    @app.get("/health")
    def health() -> Health:
        """The version, and the number of songs."""
        count = len(listing().songs)
        return Health(version=app.version, songs=count, largest_upload_bytes=max_bytes)

    return Guard(app, token, max_bytes)


class ProgressResponse(Response):
    """This response is lines of JSON: the progress so far, and then the result or an `error`."""

    def __init__(self, upload: Upload, search: Callable[[], Any], cleanup: AsyncExitStack) -> None:
        super().__init__()
        self._upload, self._search, self._cleanup = upload, search, cleanup

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async with self._cleanup:
            headers = [(b"content-type", b"application/x-ndjson")]
            await send({"type": "http.response.start", "status": 200, "headers": headers})
            async for update in self._updates():
                line = json.dumps(update).encode() + b"\n"
                await send({"type": "http.response.body", "body": line, "more_body": True})
        await send({"type": "http.response.body"})

    async def _updates(self) -> AsyncIterator[dict[str, Any]]:
        search = asyncio.ensure_future(self._search())
        while not (await asyncio.wait([search], timeout=PROGRESS_SECONDS))[0]:
            yield {"seconds": self._upload.seconds, "plays_drawn": self._upload.plays_drawn}
        try:
            yield search.result()
        except FAILURES as error:
            yield {"error": _as_http(error).detail, "is_unreadable": isinstance(error, AudioError)}


async def _page_file(name: str, request: Request) -> Response:
    return FileResponse(Path(__file__).with_name(name))


def _rows(upload: Upload, copies: list[Copy]) -> list[dict[str, Any]]:
    return [rounded({"query": upload.name, **asdict(copy)}) for copy in copies]


def _documents(
    upload: Upload, copies: list[Copy], warnings: list[str], library: Library
) -> dict[str, Any]:
    """Return the page's result: the report, the tracklist and the CSV of an upload's copies."""
    csv.writer(table := io.StringIO()).writerows(
        [COPY_COLUMNS, *map(csv_cells, _rows(upload, copies))]
    )
    with _drawing_lock:
        page = report.page(
            {upload.path: copies},
            str(library.store.folder),
            name=lambda path: printable(upload.name),
            progress=upload.count_play,
            warnings=lambda path: warnings,
        )
    # The header of a file that was cut off states more than there is.
    end = min(stated_seconds(upload.path), upload.seconds)
    texts = {"report": page, "tracklist": tracklist(copies, end=end)}
    return {"rows": len(copies), "is_whole": not warnings, "csv": table.getvalue(), **texts}


def _as_http(error: Exception) -> HTTPException:
    match error:
        case HTTPException():
            return error
        case RequestValidationError():
            causes = (
                f"{printable(str(problem['loc'][-1]))}: {problem['msg']}"
                for problem in error.errors()
            )
            return HTTPException(400, "; ".join(causes))
        case OSError() if error.errno in NO_ROOM:
            return HTTPException(507, in_words(error))
        case OSError():
            return HTTPException(500, f"the server cannot use one of its files ({error.strerror})")
    statuses = {AudioError: 422, SettingsError: 400, ClientDisconnect: 400}
    return HTTPException(statuses.get(type(error), 500), str(error))
