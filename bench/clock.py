"""The one clock through which every wait and time stamp goes."""

import math
import time
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any, Protocol

HOUR_S = 3600.0


class Clock(Protocol):
    def now_s(self) -> float:
        """Seconds since the run began. No change of the computer's date or time zone moves it."""

    def sleep(self, duration_s: float) -> None: ...

    def utc(self) -> datetime: ...


class RealClock:
    def __init__(self, start_s: float = 0.0) -> None:
        self._origin_s = _uptime_s() - start_s

    def now_s(self) -> float:
        return _uptime_s() - self._origin_s

    def sleep(self, duration_s: float) -> None:
        time.sleep(max(duration_s, 0.0))

    def utc(self) -> datetime:
        return datetime.now(UTC)


class VirtualClock:
    """Moves only when something sleeps on it."""

    def __init__(self, started: datetime, start_s: float = 0.0) -> None:
        self._started = started
        self._now_s = start_s

    def now_s(self) -> float:
        return self._now_s

    def sleep(self, duration_s: float) -> None:
        self._now_s += max(duration_s, 0.0)

    def utc(self) -> datetime:
        return self._started + timedelta(seconds=self._now_s)


def _uptime_s() -> float:
    """Monotonic seconds that include a suspend, so that one shows as a gap (Linux's plain monotonic clock does not)."""
    if hasattr(time, "CLOCK_BOOTTIME"):
        return time.clock_gettime(time.CLOCK_BOOTTIME)
    return time.monotonic()


def _boot_id() -> str:
    try:
        return Path("/proc/sys/kernel/random/boot_id").read_text(encoding="ascii")
    except OSError:
        return ""


def moment() -> dict[str, Any]:
    """This moment, in a form from which another process can tell how long ago it was."""
    return {"wall_s": time.time(), "uptime_s": _uptime_s(), "boot": _boot_id()}


def seconds_between(earlier: dict[str, Any], later: dict[str, Any]) -> float:
    """The time between two moments, erring long; infinite when the wall clock has gone back across a restart."""
    uptime_s = float(later["uptime_s"] - earlier["uptime_s"])
    if earlier["boot"] and earlier["boot"] == later["boot"]:
        return uptime_s
    wall_s = float(later["wall_s"] - earlier["wall_s"])
    restarted = bool(earlier["boot"]) or uptime_s < 0
    return math.inf if wall_s < 0 else max(wall_s, later["uptime_s"] if restarted else uptime_s)
