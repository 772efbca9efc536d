"""An active beacon under observation. The performance check is the shortest case: no time, and a check at its end.

One analyzer does it all. It waits for each burst of the alerting signal, and measures the other signals in the
time that must pass before the next.
"""

import math
from collections.abc import Callable
from typing import TypedDict

from pydantic import BaseModel

from bench.clock import HOUR_S
from bench.control.bench import Bench
from bench.errors import BeaconSilentError, SpoiledCaptureError
from bench.measure import homing, light
from bench.measure.burst_tracker import REARM_S, Burst, BurstTracker
from bench.measure.homer_watch import LONGEST_S, SHORTEST_S
from bench.measure.homing import LATEST_START_S
from bench.measure.identity import check_coding, check_elapsed_hours
from bench.measure.trackers import tracker_of
from bench.results.observation import Observation
from bench.signals.findings import Estimate
from bench.signals.table import SIGNALS, Signal
from bench.steps import between_bursts
from bench.steps.conduct import record_conduct
from bench.steps.coverage import Coverage
from bench.steps.fix_check import FixCheck
from bench.steps.homer_modulation import HomerModulation
from bench.steps.period_blocks import PeriodBlocks
from bench.steps.watching import LONG_TEST_S, Watched, Watching
from bench.steps.worst_values import KeptValues, WorstValues

_RETRY_S = 5.0
_LAST_WATCH_S = 2 * SHORTEST_S
_WATCH_REARM_S = 3.0
"""Kept free before a burst is due. After a watch the analyzer has no mode to change, and little to send."""
_CHECK_OBSERVES_S = {"ais": 15.0, "light": light.RECORD_S}
"""What a performance check adds to the time observed. AIS sends eight packets a minute, of which it measures two."""
_PACKET_STANDS_FOR_S = 7.5


class Outcome(TypedDict):
    silent: str | None
    """The signal that stopped, if one did."""
    heard_s: float
    """For how long it, or else every signal, was heard."""
    down_s: float
    """The time meanwhile for which the software was not running; it is not in `heard_s`."""


class _Visits(BaseModel):
    """When the analyzer was with a unit of a batch, in seconds of the test."""

    attended_s: float = 0.0
    left_s: float = 0.0
    """When its latest visit ended."""
    longest_unheard_s: float = 0.0


class _Progress(BaseModel):
    """How far an operation has got, which a resumed run reads back."""

    start_s: float
    """By `Bench.observed_s`."""
    began_s: float
    """The same moment on the run's clock."""
    down_s: float
    checks: int = 0
    heard_s: dict[str, float] = {}
    """By signal, when it was last heard, from the start."""
    bursts_expected: int = 0
    bursts_seen: int = 0
    bursts_analysed: int = 0
    worst: KeptValues = KeptValues()
    homer: Watched = Watched()
    coverage: Coverage = Coverage()
    visits: _Visits = _Visits()


class Operation:
    """Observes an active beacon for a time: every burst, the other signals between bursts, and performance checks."""

    def __init__(self, bench: Bench, duration_s: float, check_every_s: float | None, *, check_at_end: bool) -> None:
        self._bench = bench
        self._duration_s = duration_s
        self._check_every_s = check_every_s
        self._check_at_end = check_at_end
        self._state = bench.journal.state(
            _Progress(start_s=bench.observed_s(), began_s=bench.clock.now_s(), down_s=bench.station.state.down_s)
        )
        self._worst = WorstValues(bench, self._state.worst)
        self._follow(tracker_of(bench))
        self._silent: str | None = None
        self._periods = PeriodBlocks(bench) if bench.setup.beacon.satellite else None
        self._fix: FixCheck | None = None
        self._checking: list[between_bursts.Task] = []
        self._looking: list[between_bursts.Task] = []
        self._full_burst_due = False
        self._looked_s = self._elapsed_s()
        self._hour = (-1, 0)
        """The hour of the test, and how many of its bursts were analysed."""

    def _follow(self, tracker: BurstTracker | None) -> None:
        """Time the work on the other signals by this tracker's bursts."""
        bench, state = self._bench, self._state
        watched = self._duration_s and bench.setup.beacon.homing
        self._tracker = tracker
        self._watching = Watching(bench, tracker, self._worst, state.homer) if watched else None
        self._modulation = HomerModulation(bench, tracker, self._worst, state.coverage) if watched else None

    def run(self, label: str) -> Outcome:
        """Observe for the whole time, with the analyzer to itself."""
        self.announce(label)
        self._guarded(self._observe)
        return self.finish()

    def announce(self, label: str) -> None:
        self._bench.announce(label, max(self._duration_s - self._elapsed_s(), 0.0) or None)

    def flush(self) -> None:
        """Record the worst values so far, since the operation is being given up."""
        self._worst.flush()

    def _guarded(self, observe: Callable[[], None]) -> None:
        """Observe until a signal falls silent, if one does. However else that ends, the worst values are recorded."""
        try:
            try:
                observe()
            except BeaconSilentError as error:
                self._silent = error.signal
                self._date_silence(error.signal)
            self._end_fix()
        except BaseException:
            self.flush()
            raise

    def finish(self) -> Outcome:
        """Record the worst values, what was observed, and the conduct."""
        bench, silent = self._bench, self._silent
        # A check by itself has recorded one burst in full. The others came only while it waited.
        self._worst.flush(self._tracker.ids(full=True) if self._tracker and not (self._duration_s or silent) else ())
        if self._duration_s and self._tracker:
            bench.record_value("soak.bursts_expected", self._state.bursts_expected)
            bench.record_value("soak.bursts_seen", self._state.bursts_seen)
            bench.record_value("soak.bursts_analysed", self._state.bursts_analysed)
        if self._duration_s:
            self._record_coverage()
        record_conduct(bench, self._state.began_s, always=bool(self._duration_s))
        heard_s = self._state.heard_s.get(silent, 0.0) if silent else self._elapsed_s()
        return Outcome(silent=silent, heard_s=heard_s, down_s=bench.station.state.down_s - self._state.down_s)

    def _record_coverage(self) -> None:
        state, elapsed_s = self._state, self._elapsed_s()
        state.coverage.observed_s["homing"] = state.homer.watched_s
        if self._tracker and state.bursts_expected:
            analysed_share = state.bursts_analysed / state.bursts_expected
            state.coverage.observed_s[self._tracker.signal] = self._tracked_s() * analysed_share
        state.coverage.record(self._bench, elapsed_s)

    def _tracked_s(self) -> float:
        """For how long the bursts have been followed."""
        return self._elapsed_s()

    def _elapsed_s(self) -> float:
        return float(self._bench.observed_s() - self._state.start_s)

    def _observe(self) -> None:
        while self._elapsed_s() < self._duration_s:
            if self._is_periodic_check_due():
                self._periodic_check()
            else:
                self._turn()
        if self._watching and self._duration_s >= LONG_TEST_S:
            self._watching.record_share(self._elapsed_s())
        while self._periods and self._periods.awaits_extremes:
            self._turn()
        if self._check_at_end:
            self._check()

    def _is_periodic_check_due(self) -> bool:
        every_s = self._check_every_s
        return every_s is not None and self._elapsed_s() >= self._state.checks * every_s

    def _periodic_check(self) -> None:
        self._check()
        self._state.checks = math.floor(self._elapsed_s() / (self._check_every_s or math.inf)) + 1

    def _check(self) -> None:
        bench, start_s = self._bench, self._elapsed_s()
        self._fix = FixCheck(bench) if bench.setup.beacon.gnss and bench.setup.beacon.satellite else None
        self._checking = between_bursts.check(bench, self._tracker, self._fix)
        self._looking, self._full_burst_due = [], self._tracker is not None
        if self._tracker is None:
            for signal in {carrier.signal for carrier in bench.setup.carriers()} - {"homing"}:
                bench.record_value(
                    SIGNALS[signal].present_id, None, note="A swept-only analyzer cannot check this signal."
                )
        while self._checking or self._full_burst_due or (self._fix and self._fix.awaits_burst):
            self._turn()
        self._end_fix()
        self._looked_s = self._elapsed_s()
        for signal, observed_s in _CHECK_OBSERVES_S.items():
            if self._state.coverage.measured_s.get(signal, -math.inf) >= start_s:
                self._state.coverage.observed(signal, observed_s)

    def _end_fix(self) -> None:
        if self._fix:
            self._fix.end()
        self._fix = None

    def _turn(self) -> None:
        """Catch one burst, and then do what fits before the next. Without bursts, a wait takes its place."""
        bench, visit_every_s = self._bench, self._bench.number("soak.visit_every_s")
        try:
            if self._tracker:
                self._measure_modulation_in_a_long_interval()
                self._take(self._tracker)
            elif not self._checking:
                self._wait_for_work()
            if not (self._checking or self._looking) and self._elapsed_s() >= self._looked_s + visit_every_s - 1e-3:
                self._looking, self._looked_s = between_bursts.look(bench, self._seen), self._elapsed_s()
            self._measure_modulation(by_s=self._next_free_s())
            self._make_what_fits(self._checking or self._looking)
            bench.station.poll_before(
                self._tracker.latest_s() if self._tracker and self._free_until_s() > bench.now_s() else 0.0
            )
            self._watch()
        except SpoiledCaptureError:
            if self._gives_up_on_spoiled_captures():
                raise
            if self._tracker is None:  # Else the next turn waits, and must be armed in time for the burst.
                bench.wait(_RETRY_S)

    def _wait_for_work(self) -> None:
        """With no bursts to wait for, wait until the next look or the homer's watch is due."""
        bench, elapsed_s = self._bench, self._elapsed_s()
        wait_s = min(self._looked_s + bench.number("soak.visit_every_s"), self._duration_s) - elapsed_s
        if self._watching and self._duration_s - elapsed_s > _LAST_WATCH_S:
            wait_s = min(wait_s, self._watching.due_in_s(elapsed_s))
        bench.wait(wait_s)

    def _gives_up_on_spoiled_captures(self) -> bool:
        """Whether to end the attempt. Until its time is up, a long test goes on and records the gap."""
        return self._has_too_long_a_gap() and self._elapsed_s() >= self._duration_s

    def _has_too_long_a_gap(self) -> bool:
        _, longest_s = self._bench.setup.limits.bounds("soak.longest_gap_s")
        return max(self._bench.gaps_s(self._state.began_s), default=math.inf) > longest_s

    def _take(self, source: BurstTracker) -> None:
        bench, full = self._bench, self._full_burst_due
        # The analyzer was armed for a full capture before activation, and arming it anew could lose the first burst.
        fix = self._fix if self._fix and self._fix.awaits_burst else None
        burst = source.next(full=full or source.last is None, analysed=full or fix is not None or self._wanted())
        self._state.bursts_expected += burst.expected
        self._state.bursts_seen += 1
        self._state.bursts_analysed += burst.observation is not None
        self._state.heard_s[source.signal] = self._elapsed_s()
        if burst.observation:
            self._state.coverage.measured(source.signal, self._elapsed_s())
        if full and burst.observation:
            bench.record(burst.observation, *source.ids(full=True))
            bench.recorder.message(burst.observation.findings.messages[0], burst.start.value)
            self._full_burst_due = source.widened_for(burst.observation)
            if bench.setup.beacon.satellite and burst.observation.findings.messages[0].valid:
                check_coding(bench, burst.observation)
                check_elapsed_hours(bench, burst.observation)
        elif burst.observation and bench.setup.bench.soak.keep == "all":
            bench.recorder.keep(burst.observation)
        self._worst.offer_burst(burst, () if full else source.ids(full=False))
        for entry in self._periods.add(burst) if self._periods else ():
            self._worst.offer_entry(entry)
        if fix:
            fix.offer_burst(burst)
        if self._duration_s:
            self._chart(burst, SIGNALS[source.signal])

    def _wanted(self) -> bool:
        """Whether the bench file's share of this hour's bursts has room for another."""
        most = self._bench.setup.bench.soak.bursts_per_hour
        hour = math.floor(self._elapsed_s() / HOUR_S)
        self._hour = hour, 1 + (self._hour[1] if hour == self._hour[0] else 0)
        return most == "all" or self._hour[1] <= most

    def _chart(self, burst: Burst, signal: Signal) -> None:
        values = (burst.observation.findings.values if burst.observation else {}) | {
            entry.id: entry.value for entry in burst.derived
        }
        row = {name: value.value for name in signal.history_ids if isinstance(value := values.get(name), Estimate)}
        if row:
            self._bench.recorder.history(burst.start.value, row)

    def _free_until_s(self) -> float:
        return self._tracker.free_until_s() if self._tracker else math.inf

    def _homer_started(self) -> bool:
        """Listens for it, if need be, for as long as the analyzer is free."""
        homer, bench = self._state.homer, self._bench
        if homer.from_s is None and homing.await_start(bench, self._free_until_s()):
            homer.from_s = min(self._elapsed_s(), max(self._elapsed_s() - bench.beacon.age_s() + LATEST_START_S, 0.0))
        return homer.from_s is not None

    def _make_what_fits(self, pending: list[between_bursts.Task]) -> None:
        until_s = self._free_until_s()
        while pending and self._homer_started() and self._bench.now_s() + pending[0].needs_s <= until_s:
            if not pending[0].make(until_s):
                return
            signal = pending.pop(0).signal
            self._state.heard_s[signal] = self._elapsed_s()
            if pending is self._checking and (signal != "light" or self._bench.oscilloscope.has("light")):
                self._state.coverage.measured(signal, self._elapsed_s())

    def _next_free_s(self) -> float:
        """The latest time at which the analyzer is next free, once it has been handed back."""
        return self._tracker.latest_s() + REARM_S if self._tracker else self._bench.now_s() + LONGEST_S + REARM_S

    def _modulation_due_in_s(self) -> float:
        return self._modulation.due_s() - self._elapsed_s() if self._modulation else math.inf

    def _measure_modulation(self, by_s: float) -> None:
        """Measure the homer's modulation now if that falls due before a time on the run's clock."""
        if self._modulation is None or self._checking or not self._homer_started():
            return
        is_due = self._bench.now_s() + self._modulation_due_in_s() <= by_s
        if is_due and self._modulation.measure(self._free_until_s()):
            self._state.heard_s["homing"] = self._elapsed_s()
            self._state.coverage.measured("homing", self._elapsed_s())

    def _measure_modulation_in_a_long_interval(self) -> None:
        """Wait for each measurement of the modulation that falls due before the next burst, as it can with DSC."""
        bench = self._bench
        while self._tracker and self._modulation and not self._checking and self._homer_started():
            due_in_s = max(self._modulation_due_in_s(), 0.0)
            fits = bench.now_s() + due_in_s + self._modulation.needs_s + REARM_S <= self._free_until_s()
            if not fits:
                return
            bench.wait(due_in_s)
            self._measure_modulation(by_s=math.inf)

    def _watch(self) -> None:
        """Give the homer's watch what is left until the next burst, if the watch is due before that."""
        bench = self._bench
        if self._watching is None or self._checking or not self._homer_started():
            return
        left_s = self._duration_s - self._elapsed_s()
        until_s = min(self._free_until_s() + REARM_S - _WATCH_REARM_S, bench.now_s() + left_s)
        within_s = until_s - bench.now_s() if self._tracker else 1e-3
        while self._is_watch_due(within_s) and bench.now_s() + SHORTEST_S <= until_s:
            self._watch_once(until_s)
            if self._tracker is None:
                return
            self._measure_modulation(by_s=min(bench.now_s() + LONGEST_S, until_s))

    def _is_watch_due(self, within_s: float) -> bool:
        return self._watching is not None and self._watching.due_in_s(self._elapsed_s()) <= within_s

    def _watch_once(self, until_s: float) -> None:
        if self._watching and self._watching.watch(until_s):
            self._state.heard_s["homing"] = self._elapsed_s()

    def _seen(self, observation: Observation) -> None:
        """Judge all that a quick look shows, and chart its level."""
        level_id = SIGNALS[observation.signal].power_id
        shown = [name for name in observation.measurement_ids if name in observation.findings.values]
        self._worst.offer(observation, shown or [level_id])
        if observation.signal == "ais":
            self._state.coverage.measured("ais", self._elapsed_s())
            self._state.coverage.observed("ais", _PACKET_STANDS_FOR_S)
        later_homers_mhz = [each.frequency_hz / 1e6 for each in self._bench.setup.carriers("homing")[1:]]
        if observation.conditions.get("carrier_mhz") not in later_homers_mhz:  # A history has one line a measurement.
            self._bench.recorder.history(observation.capture.start_s, {level_id: observation.findings.number(level_id)})

    def _date_silence(self, signal: str) -> None:
        """Date a silence. The homer and AIS are sampled only now and then, so if the bursts have stopped as well,
        take the time at which anything was last heard.
        """
        heard_s = self._state.heard_s
        if self._tracker and signal != self._tracker.signal and self._duration_s:
            try:
                self._tracker.next(analysed=False)
            except BeaconSilentError:
                heard_s[signal] = max(heard_s.values(), default=0.0)
