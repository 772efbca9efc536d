"""`epirb-bench run`: pytest on the installed procedures, untouched by any pytest settings where it is started."""

from collections.abc import Sequence
from pathlib import Path

import pytest

from bench.errors import UNUSABLE_INPUT


def run_pytest(arguments: Sequence[str]) -> int:
    here = Path(__file__).resolve()
    root = here.parents[2]
    procedures = root / "procedures"
    fixed = ["-c", str(here.with_suffix(".ini")), f"--rootdir={root}", f"--confcutdir={procedures}"]
    plugins = ["-p", "bench.plugin", "-p", "no:cacheprovider", "--launched"]
    # pytest would rewrite the asserts of a plugin's package, and warns that this one is imported already.
    quiet = ["-W", "ignore::pytest.PytestAssertRewriteWarning"]
    status = int(pytest.main([str(procedures), *fixed, *plugins, *quiet, *arguments]))
    return UNUSABLE_INPUT if status == pytest.ExitCode.USAGE_ERROR else status
