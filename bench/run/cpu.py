"""Keeping a simulated run and its emulators on one processor core, where the system allows it (Linux).

They take strict turns, some 200 000 times in a campaign, and waking another core for each turn takes longer than the
work. The choice of core is made again every second, so that two runs side by side do not stay on the same one.
"""

import os
import threading
import time
from contextlib import suppress
from pathlib import Path

_RECONSIDER_S = 1.0
_PROCESSOR_FIELD = 36
"""In /proc/thread-self/stat, counted from the field after the command's name."""


def keep_numerics_to_one_thread() -> None:
    """Call before numpy is imported. The matrices here are small, and OpenBLAS's idle threads would spin on a core."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


class OneCore:
    def __init__(self) -> None:
        self._allowed = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else set()
        self._chosen_s = -_RECONSIDER_S

    def keep(self) -> None:
        """Move the emulators' threads to the core that the system likes best for this one. New threads inherit it."""
        if len(self._allowed) < 2 or time.monotonic() < self._chosen_s + _RECONSIDER_S:
            return
        self._chosen_s = time.monotonic()
        with suppress(OSError):
            os.sched_setaffinity(0, self._allowed)
            time.sleep(1e-4)
            status = Path("/proc/thread-self/stat").read_text(encoding="ascii", errors="replace")
            core = {int(status.rpartition(")")[2].split()[_PROCESSOR_FIELD])}
            for thread in (0, *(each.native_id for each in threading.enumerate() if each.name.startswith("emulator"))):
                os.sched_setaffinity(thread or 0, core)

    def release(self) -> None:
        if len(self._allowed) > 1:
            with suppress(OSError):
                os.sched_setaffinity(0, self._allowed)
