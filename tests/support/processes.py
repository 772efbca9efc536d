"""Running the product as a process of its own, as a user does."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PYTEST = [sys.executable, "-m", "pytest", str(ROOT / "procedures"), "-p", "no:cacheprovider"]
BENCH = [sys.executable, "-m", "bench"]
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and terminals")


def call(folder, *command):
    environment = os.environ | {"PYTHONPATH": str(ROOT), "PYTHONUTF8": "1"}
    options = {"capture_output": True, "encoding": "utf-8", "stdin": subprocess.DEVNULL, "timeout": 600}
    return subprocess.run(command, cwd=folder, env=environment, **options)


def results(folder):
    return json.loads((folder / "results.json").read_text("utf-8"))
