"""Check every request first, for who may ask and for how much they may send."""

import asyncio
import hmac
from contextlib import suppress
from dataclasses import dataclass

from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

ASSETS = (
    "page.css",
    "cards.js",
    "page.js",
    "connection.js",
    "dropped.js",
    "results.js",
    "songs.js",
    "storage.js",
    "uploads.js",
)
PAGE_FILES = {"/": "page.html", **{f"/{name}": name for name in ASSETS}}  # These need no token.
STALL_SECONDS = 30  # An upload may pause for this long.
LINGER_SECONDS = 5  # The rest of a refused upload is read for this long.
HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; connect-src 'self'; "
    "style-src 'self' 'unsafe-inline'; img-src data:; media-src data:; "
    "form-action 'none'; base-uri 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}


@dataclass
class Guard:
    """The guard refuses other sites, wrong tokens, and uploads that are too large or stall."""

    app: ASGIApp
    token: str
    max_bytes: int

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.app(scope, receive, send)
        headers, received_bytes = Headers(scope=scope), 0
        is_sending = "transfer-encoding" in headers or headers.get("content-length", "0") != "0"

        async def receive_limited() -> Message:
            nonlocal received_bytes, is_sending
            try:
                async with asyncio.timeout(STALL_SECONDS if is_sending else None):
                    message = await receive()
            except TimeoutError:
                raise HTTPException(408, f"the upload stalled for {STALL_SECONDS} s") from None
            is_sending = message.get("more_body", False)
            self._check_size(received_bytes := received_bytes + len(message.get("body", b"")))
            return message

        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(HEADERS)
            elif is_sending and not message.get("more_body"):
                # A client that is still sending would see a broken pipe, and not the refusal.
                await send({**message, "more_body": True})
                with suppress(TimeoutError):
                    async with asyncio.timeout(LINGER_SECONDS):
                        while (await receive()).get("more_body"):
                            pass
                message = {"type": "http.response.body"}
            await send(message)

        try:
            if scope["path"] not in PAGE_FILES:
                self._check_sender(headers)
            self._check_size(int(headers.get("content-length", 0)))
        except HTTPException as error:
            await refusal(error)(scope, receive, send_guarded)
        else:
            await self.app(scope, receive_limited, send_guarded)

    def _check_sender(self, headers: Headers) -> None:
        host = headers.get("host", "")
        origin = headers.get("origin", f"://{host}").partition("://")[2]
        is_same_origin = origin == host and headers.get("sec-fetch-site", "none") in (
            "none",
            "same-origin",
        )
        if not is_same_origin:
            raise HTTPException(403, "pages of other sites cannot use this server")
        authorization, expected = headers.get("authorization", ""), f"Bearer {self.token}"
        if not hmac.compare_digest(authorization.encode(), expected.encode()):
            cause = "this server needs its token, as the header Authorization: Bearer TOKEN"
            raise HTTPException(401, cause, {"WWW-Authenticate": "Bearer"})

    def _check_size(self, size: int) -> None:
        if size > self.max_bytes:
            raise HTTPException(413, f"larger than the limit of {self.max_bytes / 1e6:g} MB")


def refusal(error: HTTPException) -> JSONResponse:
    return JSONResponse({"error": error.detail}, error.status_code, error.headers)
