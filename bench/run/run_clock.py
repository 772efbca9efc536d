"""The clock of a run, which goes on from where an earlier process left it."""

import math
from datetime import UTC, datetime

from bench.clock import Clock, RealClock, moment, seconds_between
from bench.run.left_running import last_time_s
from bench.run.options import RunRequest
from bench.run.simulated_bench import resume_gap_s, simulated_clock
from reports.record import Run


def new_clock(request: RunRequest) -> Clock:
    """A real clock or a virtual one, as the bench is."""
    earlier, gap_s = _latest(request), unattended_s(request)
    start_s = 0.0 if earlier is None else last_time_s(earlier) + (gap_s if math.isfinite(gap_s) else 0.0)
    if request.setup.self_simulated:
        started = earlier.header.started if earlier else request.start or datetime.now(UTC)
        return simulated_clock(started, start_s, request.settings)
    return RealClock(start_s)


def start_of(request: RunRequest) -> datetime:
    """When this process begins, by the run's calendar."""
    return request.start or new_clock(request).utc()


def unattended_s(request: RunRequest) -> float:
    """For how long no process has run. Infinite if that cannot be known."""
    if (earlier := _latest(request)) is None:
        return 0.0
    if request.setup.self_simulated:
        return resume_gap_s(request.settings)
    then = earlier.resume.get("moment")
    return seconds_between(then, moment()) if then else math.inf


def _latest(request: RunRequest) -> Run | None:
    """Of the units' records, the one that the earlier process wrote to last."""
    return max(filter(None, (unit.earlier for unit in request.units)), key=last_time_s, default=None)
