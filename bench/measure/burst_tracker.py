"""Catching every burst of a beacon's alerting signal, 406 MHz or DSC, and timing each from the one before."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from bench.control.analyzer import COARSE_POLL_S, FINE_POLL_S, CaptureSetup, TriggerWait
from bench.control.bench import Bench
from bench.measure.unheard_bursts import Span, unheard_counts
from bench.results.entry import Entry
from bench.results.observation import Observation
from bench.results.series import interval
from bench.signals.findings import Estimate
from limits.model import Scalar
from reports.captures import Capture

TRIGGER_BELOW_DB = 20.0
FIRST_BURST_S = 300.0
"""How long a beacon is given for its first burst."""
REARM_S = 5.0
"""Kept free before a burst is due, for a real analyzer to change its set-up."""
_EARLY_S = 1.0
_EARLY_POLL_SHARE = 0.02
"""Of the shortest period: fine enough for a burst that is too early by more than `_EARLY_S`."""
_RARE_POLL_SHARE = 0.2
"""The same where such a burst need only be shown to be too early."""


class Window(NamedTuple):
    """When the next burst is due, counted from the last."""

    shortest_s: float
    longest_s: float
    conditions: dict[str, Scalar]


@dataclass
class Burst:
    """One burst that a tracker caught."""

    start: Estimate
    observation: Observation | None
    """None for one that was only counted."""
    interval: Estimate | None = None
    """From the burst before, or from activation; None if a burst can have come unheard in between."""
    due: Window | None = None
    """None for the first burst."""
    expected: int = 1
    """How many bursts were due since the last one seen, this one included."""
    derived: list[Entry] = field(default_factory=list)
    """The values that rest on this burst and earlier ones."""

    @property
    def measured(self) -> Observation:
        assert self.observation is not None, "this burst was counted but not analysed"
        return self.observation


class BurstTracker(ABC):
    """Catches each burst of one activation and times it. A subclass gives the schedule and the analysis."""

    signal: str
    fine_poll_s = FINE_POLL_S
    widest = False
    """Whether a full capture is as wide as the signal's standard asks, however large that makes it."""

    def __init__(self, bench: Bench) -> None:
        self._bench = bench
        self._carrier = bench.setup.carriers(self.signal)[0]
        self.count = 0
        """The bursts sent since activation."""
        self.counted = not bench.beacon.active
        """Whether `count` is certain, which takes listening from activation and no gap that leaves it open."""
        self.last: Estimate | None = None

    @abstractmethod
    def window(self, count: int) -> Window:
        """The interval that follows burst number `count`, counted from 1."""

    @abstractmethod
    def capture_setup(self, *, full: bool) -> CaptureSetup: ...

    @abstractmethod
    def ids(self, *, full: bool) -> tuple[str, ...]: ...

    @abstractmethod
    def observe(self, capture: Capture, *, full: bool) -> Observation: ...

    @abstractmethod
    def derive(self, burst: Burst, *, timed: bool) -> list[Entry]: ...

    def widened_for(self, full: Observation) -> bool:
        """Whether a full capture has shown that a wider one is needed, which the next then is."""
        return False

    def poll_s(self, due: Window) -> float:
        """The longest pause between two polls with which this interval and the next can be judged."""
        return COARSE_POLL_S

    def due(self) -> Window:
        """When the next burst is due. After a gap, any interval that the beacon's age allows."""
        if self.counted:
            return self.window(max(self.count, 1))
        age_s = self._bench.beacon.age_s()
        fewest, most = (self.window(self._count_by(age_s, longest)) for longest in (True, False))
        return Window(fewest.shortest_s, most.longest_s, fewest.conditions if fewest == most else {})

    def patience_s(self) -> float:
        """Long enough to hear the burst after one that the beacon left out."""
        patience_s = 2.5 * self.due().longest_s
        return patience_s if self.last else max(patience_s, FIRST_BURST_S)

    def soonest_s(self) -> float:
        """When the next burst can come."""
        return self.last.value + self.due().shortest_s if self.last else -math.inf

    def latest_s(self) -> float:
        return self.last.value + self.due().longest_s if self.last else -math.inf

    def free_until_s(self) -> float:
        """Until when the analyzer is free for another signal."""
        return self.soonest_s() - REARM_S

    def next(self, *, full: bool = False, timed: bool = False, analysed: bool = True) -> Burst:
        """Wait for the next burst. `full` captures a band wide enough for the mask; `timed` polls at its finest."""
        bench, due = self._bench, self.due()
        before = self.last or bench.beacon.activated()
        opens_s = before.value + (due.shortest_s if self.last else 0.0) - _EARLY_S
        poll_s, share = (self.fine_poll_s, _EARLY_POLL_SHARE) if timed else (self.poll_s(due), _RARE_POLL_SHARE)
        early_poll_s = max(COARSE_POLL_S, share * due.shortest_s if self.last else 0.0)
        trigger_wait = TriggerWait(self.patience_s(), poll_s, opens_s, early_poll_s, fetch=analysed)
        prepared = bench.analyzer.is_prepared(self.capture_setup(full=full))
        capture = bench.analyzer.triggered(self.capture_setup(full=full), trigger_wait)
        if capture is None:
            level_dbm = self._carrier.power_dbm - TRIGGER_BELOW_DB
            raise bench.silence(self.signal, f"no burst above {level_dbm:g} dBm came in {trigger_wait.timeout_s:.0f} s")

        start = Estimate(capture.start_s, capture.start_sigma_s)
        if self.last:
            burst = self._later_burst(self.last, start, due)
        else:
            listened = prepared and not bench.gaps_s(before.value)
            burst = Burst(start, None, interval(before, start) if listened else None)
            self.counted &= listened
        if self.last and burst.expected > 1 and bench.analyzer.armed_s > opens_s + _EARLY_S:
            bench.gaps.note(opens_s, "the analyzer was not armed in time", until_s=bench.analyzer.armed_s)
        self.count, self.last = self.count + burst.expected, start
        if analysed:
            burst.observation = self.observe(capture, full=full)
            burst.observation.measurement_ids = self.ids(full=full)
        burst.derived = self.derive(burst, timed=timed)
        return burst

    def _later_burst(self, before: Estimate, start: Estimate, due: Window) -> Burst:
        """A burst with its interval from the one before, unless the observation in between leaves that open."""
        elapsed = interval(before, start)
        quiet = self._bench.analyzer.quiet_spans(self.signal, before.value)
        unheard = unheard_counts(_bounds(before), _bounds(start), quiet, partial(self._permitted_s, due))
        expected = max(round(2 * elapsed.value / (due.shortest_s + due.longest_s)), 1)
        if len(unheard) == 1:
            expected = unheard[0] + 1
        self.counted &= len(unheard) <= 1
        is_open = bool(unheard) or self._is_blurred(before, start, due)
        return Burst(start, None, None if is_open else elapsed, due, expected)

    def _permitted_s(self, due: Window, unheard: int) -> Span:
        """The shortest and the longest interval after so many bursts that followed the last one heard."""
        if self.counted:
            window = self.window(self.count + unheard)
            return window.shortest_s, window.longest_s
        return due.shortest_s, self.due().longest_s

    def _is_blurred(self, before: Estimate, start: Estimate, due: Window) -> bool:
        """Whether a gap has left either start so uncertain that the interval may well have been a permitted one."""
        (first_from_s, first_until_s), (second_from_s, second_until_s) = spans = _bounds(before), _bounds(start)
        gaps = self._bench.gaps.since(first_from_s)
        in_gap = any(gap.start_s <= until_s and from_s <= gap.end_s for gap in gaps for from_s, until_s in spans)
        shortest_s, longest_s = second_from_s - first_until_s, second_until_s - first_from_s
        return in_gap and shortest_s <= due.longest_s and longest_s >= due.shortest_s

    def _count_by(self, age_s: float, longest: bool) -> int:
        """How many bursts a beacon has sent at an age if all its intervals are the longest, or the shortest."""
        count, sent_s = 1, FIRST_BURST_S if longest else 0.0
        while True:
            window = self.window(count)
            sent_s += window.longest_s if longest else window.shortest_s
            if sent_s > age_s or window == self.window(count + 1000):
                return count
            count += 1


def _bounds(start: Estimate) -> Span:
    """The earliest and the latest that a burst can have begun: its time is spread evenly between two polls."""
    reach_s = math.sqrt(3) * start.sigma
    return start.value - reach_s, start.value + reach_s
