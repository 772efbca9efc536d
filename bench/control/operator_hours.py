"""The operator's working hours on a run's clock, and waiting for them."""

import bisect
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import TYPE_CHECKING, NamedTuple

from bench.setup.working_hours import WorkingHours

if TYPE_CHECKING:
    from bench.control.station import Station

SAME_CALL_S = 900.0
"""Nobody goes far for a shorter pause, so prompts this close together are one call."""
_ROUNDING_S = 1e-3
_SPARE_SHARE, _SPARE_S = 0.1, 300.0
"""A call must fit into the working day even if it takes so much longer than planned."""


class Call(NamedTuple):
    """A time for which a procedure needs the operator."""

    after_s: float
    """From the procedure's start."""
    length_s: float
    text: str
    can_wait: bool = True
    """Whether the procedure can be held just before it without bending its method."""


class WorkingTime:
    """The working days from a moment on, in seconds from that moment.

    With `late_share`, a call must still fit into its day if the run is behind its plan by that share of its time.
    """

    def __init__(self, hours: WorkingHours, origin: datetime, late_share: float = 0.0) -> None:
        self._hours = hours
        self._late_share = late_share
        self._origin = origin
        self._day_s = (hours.end - hours.start).total_seconds()
        self._starts_s: list[float] = []
        self._ends_s: list[float] = []

    def covers(self, from_s: float, length_s: float) -> bool:
        """Whether a time lies wholly within one working day."""
        start_s, end_s = self._day_at(from_s)
        return start_s <= from_s + _ROUNDING_S and from_s + length_s <= end_s

    def wait_s(self, from_s: float, length_s: float) -> float:
        """How long to wait until the operator has time for a call. One that no day can hold starts with a day."""
        needed_s = min(_with_spare_s(length_s), self._day_s - _SPARE_S)
        start_s, end_s = self._day_at(from_s)
        if max((1 + self._late_share) * from_s, start_s) + needed_s > end_s:
            start_s, _ = self._day_at(end_s)
        return max(start_s - from_s, 0.0)

    def delay_s(self, from_s: float, calls: Sequence[Call]) -> float:
        """How long to put a procedure off, so that all its calls fall into one working day, or else its first does."""
        if not calls:
            return 0.0
        first, last = calls[0], calls[-1]
        span_s = last.after_s + last.length_s - first.after_s
        fits_a_day = _with_spare_s(span_s) <= self._day_s
        return self.wait_s(from_s + first.after_s, span_s if fits_a_day else first.length_s)

    def _day_at(self, time_s: float) -> tuple[float, float]:
        """The start and the end of the first working day that has not ended at a time."""
        while not self._ends_s or self._ends_s[-1] <= time_s:
            after = self._origin + timedelta(seconds=self._ends_s[-1] if self._ends_s else 0.0)
            self._starts_s.append((self._hours.next_start(after) - self._origin).total_seconds())
            self._ends_s.append((self._hours.end_after(after) - self._origin).total_seconds())
        number = bisect.bisect_right(self._ends_s, time_s)
        return self._starts_s[number], self._ends_s[number]


def _with_spare_s(length_s: float) -> float:
    return (1 + _SPARE_SHARE) * length_s + _SPARE_S


class OperatorHours:
    """Holds a run until the operator can be called. Without working hours it never waits."""

    def __init__(self, station: "Station", hours: WorkingHours | None) -> None:
        self._station = station
        self._hours = hours
        self._prompted_s = -SAME_CALL_S

    def delay_s(self, calls: Sequence[Call]) -> float:
        """How long to put off a procedure that would otherwise start now."""
        if self._hours is None or self._works_late(self._hours):
            return 0.0
        return WorkingTime(self._hours, self._station.clock.utc()).delay_s(0.0, calls)

    def await_call(self, length_s: float) -> None:
        """Wait until the operator has time for a call of this length."""
        if wait_s := self.delay_s([Call(0.0, length_s, "")]):
            self.announce(wait_s)
            self._station.wait(wait_s)

    def before_prompt(self) -> bool:
        """Wait for working hours, unless the prompt belongs to a call that is under way. Says whether it waited."""
        must_wait = not self._is_at_the_bench() and self.delay_s([Call(0.0, 0.0, "")]) > 0
        if must_wait:
            self.await_call(0.0)
        self._prompted_s = self._station.clock.now_s()
        return must_wait

    def announce(self, wait_s: float) -> None:
        """Say in the record and on the live page until when the run waits."""
        until = (self._station.clock.utc() + timedelta(seconds=wait_s)).astimezone()
        text = f"Waiting for the operator's working hours, until {until:%a %Y-%m-%d %H:%M}"
        self._station.event("waiting", f"{text}.")
        self._station.announce(text, wait_s)

    def _is_at_the_bench(self) -> bool:
        return self._station.clock.now_s() < self._prompted_s + SAME_CALL_S

    def _works_late(self, hours: WorkingHours) -> bool:
        """Whether the operator has just answered outside working hours, and so need not be sent home."""
        since_prompt = timedelta(seconds=self._station.clock.now_s() - self._prompted_s)
        return self._is_at_the_bench() and not hours.cover(self._station.clock.utc() - since_prompt)
