import os
import subprocess
from contextlib import contextmanager

import httpx
import pytest
from helpers import COMMAND


@pytest.fixture(scope="session")
def serving(tmp_path_factory):
    """Give a context that starts a server on loopback, and yields a client of it.

    The client also has the server's `process`, its printed `address`, and its folder of `uploads`.
    It sends the token of that address.
    """

    @contextmanager
    def start(library, *options):
        folder = tmp_path_factory.mktemp("uploads")
        arguments = [*COMMAND, "serve", library, "--port", "0", *map(str, options)]
        environment = os.environ | {"TMPDIR": str(folder), "TIMECHROMA_TOKEN": ""}
        with subprocess.Popen(
            arguments, stdout=subprocess.PIPE, text=True, env=environment
        ) as process:
            try:
                address = process.stdout.readline().strip()
                base, _, token = address.partition("?token=")
                with httpx.Client(base_url=base, timeout=120, trust_env=False) as client:
                    client.address = address
                    if token:
                        client.headers["Authorization"] = f"Bearer {token}"
                    client.process, client.uploads = process, folder
                    yield client
            finally:
                process.terminate()

    return start
