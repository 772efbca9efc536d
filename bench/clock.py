"""The one clock through which every wait and time stamp goes."""

import ctypes
import math
import sys
import time
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any, Protocol

HOUR_S = 3600.0
_HARDWARE_CLOCK = Path("/sys/class/rtc/rtc0/since_epoch")
_CLOCKS_AGREE_S = 10.0
"""A hardware clock counts whole seconds, and drifts from the system's by a few in the days of a soak."""
_TIME_ERROR = 5
"""What adjtimex(2) returns while the clock is not synchronized."""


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


def wall_clock_is_trusted() -> bool:
    """Whether the time of day comes from something that ran on while the computer was off.

    Linux without a clock battery restarts near the last time that it saved, so there a time server or a running
    hardware clock must vouch for it. Other systems offer no such check, and are believed.
    """
    return sys.platform != "linux" or _is_synchronized() or _agrees_with_hardware_clock()


def _is_synchronized() -> bool:
    """Ask the kernel. A `struct timex` of zeros, here longer than on any processor, changes nothing."""
    state = ctypes.CDLL(None).adjtimex(ctypes.create_string_buffer(512))
    return state not in (-1, _TIME_ERROR)


def _agrees_with_hardware_clock() -> bool:
    try:
        hardware_s = int(_HARDWARE_CLOCK.read_text(encoding="ascii"))
    except (OSError, ValueError):
        return False
    return abs(hardware_s - time.time()) <= _CLOCKS_AGREE_S


def moment() -> dict[str, Any]:
    """This moment, in a form from which another process can tell how long ago it was."""
    return {"wall_s": time.time(), "uptime_s": _uptime_s(), "boot": _boot_id(), "trusted": wall_clock_is_trusted()}


def same_boot(first: dict[str, Any], second: dict[str, Any]) -> bool:
    """Whether two moments are known to have no restart between them."""
    return bool(first["boot"]) and first["boot"] == second["boot"]


def seconds_between(earlier: dict[str, Any], later: dict[str, Any]) -> float:
    """The time between two moments, erring long. Infinite when it cannot be known."""
    uptime_s = float(later["uptime_s"] - earlier["uptime_s"])
    if same_boot(earlier, later):
        return uptime_s
    wall_s = float(later["wall_s"] - earlier["wall_s"])
    restarted = bool(earlier["boot"]) or uptime_s < 0
    least_s = float(later["uptime_s"]) if restarted else uptime_s
    # The moments of releases 1.0 and 1.1 do not say whether their clock was trusted.
    trusted = all(each.get("trusted", True) for each in (earlier, later))
    lost_time = wall_s < 0 or (restarted and wall_s < least_s - _CLOCKS_AGREE_S)
    return max(wall_s, least_s) if trusted and not lost_time else math.inf
