"""What a whole process costs, from its start to its end, as a user waits for it."""

import os
import subprocess
import sys
import time
from dataclasses import dataclass

BENCH = [sys.executable, "-m", "bench"]


@dataclass(frozen=True)
class Cost:
    wall_s: float
    peak_mb: float
    printed: str


def cost(*command, home=None, statuses=(0,)):
    """With `home`, the program runs in that folder and reads none of the user's settings."""
    environment = os.environ | dict.fromkeys(("HOME", "XDG_CONFIG_HOME") if home else (), str(home))
    streams = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    start_s = time.perf_counter()
    with subprocess.Popen(list(map(str, command)), cwd=home, env=environment, **streams) as process:
        printed = process.stdout.read().decode("latin-1")
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    assert process.returncode in statuses, f"{command} ended with {process.returncode}"
    peak_mb = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    return Cost(time.perf_counter() - start_s, peak_mb, printed)


def median_cost(*command, **options):
    return sorted((cost(*command, **options) for _ in range(3)), key=lambda each: each.wall_s)[1]
