"""Start and stop the server."""

import ipaddress
import os
import secrets
import signal
import socket
from contextlib import closing, suppress

import numpy as np
import python_multipart  # noqa: F401  (Starlette would miss it only at the first form)
import uvicorn

from timechroma.audio.process import start_early
from timechroma.common.parallel import usable_cores
from timechroma.detector.library import Library
from timechroma.errors import SettingsError, TimechromaError
from timechroma.server.app import make_app
from timechroma.server.searches import Searches

TOKEN_VARIABLE = "TIMECHROMA_TOKEN"


def serve(
    path: str, *, host: str, port: int, token: str, threads: int | None, queue: int, megabytes: int
) -> None:
    """Serve until SIGTERM or Ctrl-C, and return once the requests under way are answered."""
    if not (token := token or os.environ.get(TOKEN_VARIABLE, "")) and not _is_loopback(host):
        raise SettingsError(
            f"--host {host} lets other machines in, so it needs --token, or {TOKEN_VARIABLE}"
        )
    if not all("!" <= letter <= "~" for letter in token):
        raise SettingsError("the token must be of ASCII letters, digits and signs, without spaces")
    # Loopback is open to every user of the machine. A token that the user chose is never printed.
    query = "" if token else f"?token={(token := secrets.token_hex(24))}"
    with (
        Library(path, threads=1, read_only=True) as library,
        closing(_bind(host, port)) as listener,
    ):
        start_early()
        # This search spares the first request the wait for the index and the compiled loops.
        library.find(np.random.default_rng(0).normal(0, 0.1, 30_000), sample_rate=8820)
        searches = Searches(threads or usable_cores(), queue)
        app = make_app(library, searches, token=token, max_bytes=megabytes * 10**6)
        options = {"log_level": "warning", "access_log": False, "proxy_headers": False}
        server = uvicorn.Server(uvicorn.Config(app, ws="none", lifespan="off", **options))  # type: ignore[arg-type]
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, server.handle_exit)
        name = f"[{host}]" if ":" in host else host
        print(f"http://{name}:{listener.getsockname()[1]}/{query}", flush=True)
        server.run([listener])


def _is_loopback(host: str) -> bool:
    with suppress(ValueError):
        return ipaddress.ip_address(host).is_loopback
    return host.lower() == "localhost"


def _bind(host: str, port: int) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family)
    except OSError as error:
        raise TimechromaError(f"cannot listen on {host}, port {port}: {error.strerror}") from error
    # Without this option, small answers wait 40 ms.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
