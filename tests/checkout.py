"""A copy of the checkout, in which the workflow can run."""

import os
import re
import shutil
import subprocess
import sys
from collections import Counter

import pandas as pd
from helpers import ROOT

PARTS = ["src", "scripts", "workflow", "config", "benchmarks"]


class Checkout:
    def __init__(self, folder):
        for part in PARTS:
            shutil.copytree(ROOT / part, folder / part)
        for name in ("Snakefile", "environment.yml"):
            shutil.copy(ROOT / name, folder)
        (folder / ".venv").symlink_to(sys.prefix)  # a Python whose path has a space
        launch = 'exec "$PWD/.venv/bin/python" -m timechroma.orchestration.launch "$@"'
        (folder / "run").write_text(f"#!/bin/sh\n{launch}\n")
        (folder / "run").chmod(0o755)
        self.folder = folder
        self.options = {
            "cwd": folder,
            "env": os.environ
            | {
                "PYTHONPATH": str(folder / "src"),
                "PATH": f"{os.path.dirname(sys.executable)}:{os.environ['PATH']}",
            },
        }

    def shell(self, line):
        done = subprocess.run(["bash", "-c", line], capture_output=True, text=True, **self.options)
        assert done.returncode == 0, done.stderr[-3000:]
        return done.stdout + done.stderr

    def planned(self, arguments=""):
        return Counter(
            re.findall(r"^(?:local)?rule (\w+):", self.shell(f"./run {arguments} -n"), re.M)
        )

    def table(self, name, run="quick"):
        return pd.read_csv(self.folder / f"results/{run}/tables/{name}.csv")
