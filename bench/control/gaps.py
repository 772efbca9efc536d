"""Time in which nothing was observed: finding it, wherever the process lost it, and keeping account of it."""

from collections.abc import Callable
from datetime import datetime

from bench.clock import Clock
from bench.control.state import Gap
from bench.results.recorder import Recorder

STALL_S = 30.0
"""No exchange with an instrument and no analysis takes this long, so the process was frozen or suspended."""
_SAME_GAP_S = 10.0
"""Gaps this close together count as one."""


class WatchedClock:
    """The run's clock for the code that attends to the bench: drivers, captures and waits.

    That code reads the clock at every exchange and sleeps only through it. Any other stretch of time is a stall,
    whether the computer slept, a terminal blocked the output or the process was stopped.
    """

    def __init__(self, clock: Clock) -> None:
        self.unwatched = clock
        self._read_s = clock.now_s()
        self._stalls: list[Gap] = []

    def now_s(self) -> float:
        return self._read(slept_s=0.0)

    def sleep(self, duration_s: float) -> None:
        self._read(slept_s=0.0)
        try:
            self.unwatched.sleep(duration_s)
        finally:
            self._read(slept_s=max(duration_s, 0.0))

    def utc(self) -> datetime:
        return self.unwatched.utc()

    def take_stalls(self) -> list[Gap]:
        """The stalls up to now that have not been taken yet."""
        self.now_s()
        stalls, self._stalls = self._stalls, []
        return stalls

    def _read(self, slept_s: float) -> float:
        earlier_s, now_s = self._read_s, self.unwatched.now_s()
        self._read_s = now_s
        if now_s - earlier_s > slept_s + STALL_S:
            self._stalls.append(Gap(start_s=earlier_s, end_s=now_s))
        return now_s


class Gaps:
    """The account of one unit's gaps in observation. It is kept in the unit's state, and each gap is an event too."""

    def __init__(
        self, clock: WatchedClock, recorder: Recorder, gaps: list[Gap], note_stalls: Callable[[], None]
    ) -> None:
        """`note_stalls` has the station add the stalls that it has not yet told of."""
        self._clock = clock
        self._recorder = recorder
        self._gaps = gaps
        self._note_stalls = note_stalls

    def note(self, start_s: float, cause: str, until_s: float | None = None) -> None:
        """Record that nothing was observed from a time until now, or until a time that has just passed."""
        self._note_stalls()
        end_s = self._clock.now_s() if until_s is None else until_s
        self.add(Gap(start_s=start_s, end_s=end_s), cause)

    def since(self, time_s: float) -> list[Gap]:
        """The gaps that reach past a time."""
        self._note_stalls()
        return [gap for gap in self._gaps if gap.end_s > time_s]

    def add(self, gap: Gap, cause: str) -> None:
        """Record a gap, and join it to those that it touches."""
        joined = gap
        while self._gaps and joined.start_s <= self._gaps[-1].end_s + _SAME_GAP_S:
            earlier = self._gaps.pop()
            joined = Gap(start_s=min(joined.start_s, earlier.start_s), end_s=max(joined.end_s, earlier.end_s))
        self._gaps.append(joined)
        self._recorder.event("gap", f"{gap.length_s:.0f} s not observed: {cause}.")
