import os
import subprocess
from contextlib import contextmanager

import httpx
import pytest
from helpers import COMMAND


@pytest.fixture(scope="session")
def serving(tmp_path_factory):
    """Give a context that starts a server on loopback, and yields a client of it.

    The client also has the server's `process`, and its folder of `uploads`.
    """

    @contextmanager
    def start(library, *options):
        folder = tmp_path_factory.mktemp("uploads")
        arguments = [*COMMAND, "serve", library, "--port", "0", *map(str, options)]
        environment = os.environ | {"TMPDIR": str(folder)}
        with subprocess.Popen(
            arguments, stdout=subprocess.PIPE, text=True, env=environment
        ) as process:
            try:
                address = process.stdout.readline().strip()
                with httpx.Client(base_url=address, timeout=120, trust_env=False) as client:
                    client.process, client.uploads = process, folder
                    yield client
            finally:
                process.terminate()

    return start
