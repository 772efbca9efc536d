"""`epirb-bench run`: pytest on the installed procedures, untouched by any pytest settings where it is started."""

from collections.abc import Sequence
from pathlib import Path

import pytest

_USAGE_ERROR, _UNUSABLE_INPUT = 4, 2


def run_pytest(arguments: Sequence[str]) -> int:
    package = Path(__file__).resolve().parent
    procedures = package.parent / "procedures"
    fixed = ["-c", str(package / "launch.ini"), f"--rootdir={package.parent}", f"--confcutdir={procedures}"]
    status = int(pytest.main([str(procedures), *fixed, "-p", "bench.plugin", "-p", "no:cacheprovider", *arguments]))
    return _UNUSABLE_INPUT if status == _USAGE_ERROR else status
