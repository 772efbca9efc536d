"""Captures with the analyzer: one range for all the beacon's signals, and overload and lock checked every time."""

import functools
import math
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TypeVar, cast

import numpy as np

from bench.clock import Clock
from bench.control.connections import Connections
from bench.control.stale import StaleCheck
from bench.errors import BenchError, NotTestedError, SpoiledCaptureError
from bench.results.recorder import Recorder
from bench.setup.loading import Carrier
from bench.signals.findings import Estimate
from bench.signals.table import HOMING
from instruments.abilities import Ability, abilities_of
from instruments.roles import AlignmentAlert, Analyzer, IqSetup, SelfAligning, SweepSetup, Trace
from limits.errors import InputError
from reports.captures import Capture, in_16_bits
from reports.names import plain_name

R = TypeVar("R")

NO_IQ = "the analyzer is swept-only, and this needs I/Q captures."
HEADROOM_DB = 6.0
"""The reference level above the declared power of the strongest signal."""
HIGHEST_REFERENCE_DBM = 20
CONNECTED_WITHIN_DB = 30.0
"""Under a carrier's declared power. What is stronger has come through a closed contact of the RF switch."""
RANGE_STEP_DB = 10.0
RANGE_TRIES = 5
COARSE_POLL_S = 0.5
FINE_POLL_S = 0.02
_FINISH_POLL_S = 0.1
_FINISH_GRACE_S = 60.0
"""How long an analyzer may take over a capture that has begun."""
_LONGEST_PAUSE_S = 60.0
"""Between two polls. An alignment that falls between them counts as a gap of that length."""
_LONGEST_ALIGNMENT_S = 900.0
_QUIET_SPANS_KEPT = 256
"""Far more than lie between two bursts. One that is forgotten only counts as time in which nobody listened."""


@dataclass(frozen=True)
class CaptureSetup:
    """One kind of I/Q capture of one carrier."""

    carrier: Carrier
    rate_hz: float
    duration_s: float
    pretrigger_s: float = 0.0
    trigger_below_db: float | None = None
    """The trigger level under the declared power; None captures at once."""


@dataclass(frozen=True)
class TriggerWait:
    """How to wait for a trigger. The polls on either side of it give its time."""

    timeout_s: float
    poll_s: float = COARSE_POLL_S
    from_s: float = -math.inf
    """Before this time on the clock the polls are `early_poll_s` apart."""
    early_poll_s: float = math.inf
    fetch: bool = True

    def pause_s(self, now_s: float) -> float:
        return min(max(self.poll_s, min(self.early_poll_s, self.from_s - now_s)), _LONGEST_PAUSE_S)


@dataclass
class _QuietSpan:
    """A time for which the analyzer was armed for a signal, and was read back as not having triggered."""

    signal: str
    from_s: float
    until_s: float


@dataclass
class _StartBounds:
    """The earliest and the latest time at which a capture can have begun."""

    earliest_s: float
    latest_s: float = math.inf

    def estimate(self) -> Estimate:
        return Estimate((self.earliest_s + self.latest_s) / 2, (self.latest_s - self.earliest_s) / math.sqrt(12))


class AnalyzerControl:
    """Takes captures and sweeps. The mixer sees every transmitter at once, so all share the range of the strongest."""

    def __init__(
        self,
        connections: Connections,
        clock: Clock,
        recorder: Recorder,
        carriers: Sequence[Carrier],
        correction_db: Callable[[float], float],
        wait: Callable[[float], None],
        note_gap: Callable[[float, str], None],
    ) -> None:
        self._connections = connections
        self._clock = clock
        self._recorder = recorder
        self._carriers = carriers
        self._correction_db = correction_db
        self._wait = wait
        self._note_gap = note_gap
        self._raised_db = 0.0
        self._fitting: set[str] = set()
        """The signals that have been seen to fit the usual range since it was raised."""
        self._lowered = False
        self._prepared: CaptureSetup | None = None
        self._aligning_from_s: float | None = None
        self._stale = StaleCheck("analyzer")
        self._quiet = deque[_QuietSpan](maxlen=_QUIET_SPANS_KEPT)
        self.armed_s = -math.inf
        """When the analyzer began to listen for its last capture."""
        self.heard_s = -math.inf
        """On a bench with an RF switch, when one of the beacon's carriers was last received."""
        self._levels_agree = False

    @property
    def abilities(self) -> Ability:
        """What the analyzer can do."""
        return abilities_of(self._connections.analyzer.driver)

    def measures(self, signal: str) -> bool:
        """Whether the analyzer can measure a signal. A burst needs I/Q, and a homer can do with sweeps."""
        return Ability.IQ in self.abilities or (signal == HOMING.name and Ability.SWEEP in self.abilities)

    @property
    def levels_agree(self) -> bool:
        """Whether this process has checked the I/Q level against the swept level."""
        return self._levels_agree

    def note_levels_agree(self) -> None:
        self._levels_agree = True

    def reset(self) -> None:
        """Between procedures: back to the usual range, and aligned if the analyzer asks for it."""
        self._raised_db, self._lowered = 0.0, False
        self.disarm()
        if "analyzer" in self._connections.links and self._connections.analyzer.use(_align_if_due):
            self._recorder.event("alignment", "The analyzer asked for a full alignment, which was made.")

    def note_alignment_due(self) -> None:
        """At the end of a procedure: say in the report if the analyzer has come to need a full alignment."""
        if "analyzer" not in self._connections.links:
            return
        self.disarm()
        if self._connections.analyzer.use(_wants_alignment):
            self._recorder.caveat(
                f"By the end of “{plain_name(self._recorder.attempt.procedure)}” the analyzer asked for a full "
                "alignment. Its levels may have been out by a few tenths of a decibel more than their budgets allow."
            )

    def prepare(self, capture_setup: CaptureSetup) -> None:
        """Arm the analyzer now for the next `triggered`, so that a burst at the very moment of activation is caught."""
        self._connections.analyzer.use(lambda analyzer: self._arm(analyzer, capture_setup))
        self._prepared = capture_setup

    def is_prepared(self, capture_setup: CaptureSetup) -> bool:
        return self._prepared == capture_setup

    def disarm(self) -> None:
        if self._prepared:
            self._prepared = None
            self._connections.analyzer.use(lambda analyzer: analyzer.abort())

    def forget_prepared(self) -> None:
        """Give up a prepared capture without a word to the analyzer, which may be gone. Any sweep ends it."""
        self._prepared = None

    def quiet_spans(self, signal: str, since_s: float) -> list[tuple[float, float]]:
        """The times since then at which a burst of a signal would have been caught, and none came."""
        return [(each.from_s, each.until_s) for each in self._quiet if each.signal == signal and each.until_s > since_s]

    def expected_dbm(self, carrier: Carrier) -> float:
        """A carrier's level at the analyzer's input, if the beacon has its declared power."""
        return carrier.power_dbm - self._correction_db(carrier.frequency_hz)

    def is_strong(self, carrier: Carrier, level_dbm: float | None) -> bool:
        """Whether a level at the input is that of a carrier which is connected, and not of leakage or noise."""
        return level_dbm is not None and level_dbm > self.expected_dbm(carrier) - CONNECTED_WITHIN_DB

    def usual_reference_dbm(self) -> float:
        """The reference level that suits the beacon's strongest signal."""
        levels_dbm = []
        for carrier in self._carriers:
            with suppress(InputError):  # A radiated path need not be calibrated for signals that it does not measure.
                levels_dbm.append(self.expected_dbm(carrier))
        return min(math.ceil(max(levels_dbm) + HEADROOM_DB), HIGHEST_REFERENCE_DBM)

    def capture(self, capture_setup: CaptureSetup) -> Capture:
        """A capture that starts at once."""
        found = self.triggered(replace(capture_setup, trigger_below_db=None), TriggerWait(_FINISH_GRACE_S))
        if found is None:
            raise BenchError("the analyzer did not start its capture.")
        return found

    def capture_by(self, capture_setup: CaptureSetup, until_s: float) -> Capture | None:
        """An untriggered capture, or None if a second try, as after a lost link, could not end by a time."""

        def take(analyzer: Analyzer) -> Capture | None:
            in_time = self._clock.now_s() + capture_setup.duration_s <= until_s
            return self._acquire(analyzer, capture_setup, TriggerWait(_FINISH_GRACE_S)) if in_time else None

        return self._ranged(capture_setup.carrier, take, _peak_dbm)

    def triggered(self, capture_setup: CaptureSetup, trigger_wait: TriggerWait) -> Capture | None:
        """The next burst, or None when a healthy analyzer has heard none in the time allowed."""
        return self._ranged(
            capture_setup.carrier, lambda analyzer: self._acquire(analyzer, capture_setup, trigger_wait), _peak_dbm
        )

    def sweep(self, carrier: Carrier, setup: SweepSetup) -> Trace:
        """One sweep of this carrier, at the bench's own reference level."""
        self.disarm()
        trace = self._ranged(
            carrier,
            lambda analyzer: analyzer.sweep(replace(setup, reference_dbm=self._reference_dbm())),
            lambda trace: float(trace.level_dbm.max()),
        )
        self._stale.require_fresh(trace.level_dbm)
        return trace

    def trace(self, carrier: Carrier, setup: SweepSetup) -> Capture:
        """A sweep in the form in which it is stored."""
        start_s = self._clock.now_s()
        trace = self.sweep(carrier, setup)
        start_s = start_s if trace.started_s is None else trace.started_s
        per_x = (len(trace.x) - 1) / float(trace.x[-1] - trace.x[0])
        return Capture(trace.level_dbm.astype(np.float32), per_x, "dBm", setup.center_hz, start_s)

    def _ranged(self, carrier: Carrier, take: Callable[[Analyzer], R], peak_dbm: Callable[[R], float]) -> R:
        """Take a capture again on a higher range after an overload."""
        raised_before_db = self._raised_db
        for _ in range(RANGE_TRIES):
            start_s = self._clock.now_s()
            result, health = self._connections.analyzer.use(lambda analyzer: (take(analyzer), analyzer.health()))
            if health.locked is None or health.overloaded is None:
                self._recorder.caveat(
                    "The analyzer cannot report overload or reference lock; neither is known to be good."
                )
            if health.locked is False:
                self._note_gap(start_s, "the analyzer's reference was unlocked")
                raise SpoiledCaptureError("the analyzer's frequency reference is not locked.")
            if not (health.overloaded or (health.overloaded is None and peak_dbm(result) > self._reference_dbm())):
                if "switch" in self._connections.links and self.is_strong(carrier, peak_dbm(result)):
                    self.heard_s = self._clock.now_s()
                if self._raised_db and self._raised_db == raised_before_db:
                    self._lower_if_all_fit(carrier, peak_dbm(result))
                return result
            self._fitting.clear()
            self._change_range(self._raised_db + RANGE_STEP_DB)
            self._note_gap(start_s, "the analyzer was overloaded")
        self._raised_db = raised_before_db
        raise SpoiledCaptureError("the analyzer stays overloaded; check the attenuator and the declared power.")

    def _lower_if_all_fit(self, carrier: Carrier, peak_dbm: float) -> None:
        """Go back to the usual range when no signal needs more. Once only: the cause may be none of them."""
        if -math.inf < peak_dbm < self.usual_reference_dbm():
            self._fitting.add(carrier.signal)
        if not self._lowered and self._fitting >= {each.signal for each in self._carriers}:
            self._lowered = True
            self._change_range(0.0)

    def _change_range(self, raised_db: float) -> None:
        self._raised_db = raised_db
        self._recorder.event("range", f"Reference level changed to {self._reference_dbm():g} dBm.")

    def _reference_dbm(self) -> float:
        return min(self.usual_reference_dbm() + self._raised_db, HIGHEST_REFERENCE_DBM)

    def _iq_setup(self, capture_setup: CaptureSetup) -> IqSetup:
        if Ability.IQ not in self.abilities:
            raise NotTestedError(NO_IQ)
        below_db, carrier = capture_setup.trigger_below_db, capture_setup.carrier
        return IqSetup(
            center_hz=carrier.frequency_hz,
            rate_hz=capture_setup.rate_hz,
            duration_s=capture_setup.duration_s,
            reference_dbm=self._reference_dbm(),
            trigger_dbm=None if below_db is None else round(self.expected_dbm(carrier) - below_db),
            pretrigger_s=capture_setup.pretrigger_s,
        )

    def _arm(self, analyzer: Analyzer, capture_setup: CaptureSetup) -> None:
        self.disarm()
        analyzer.arm_iq(self._iq_setup(capture_setup))
        self.armed_s = self._clock.now_s()

    def _acquire(self, analyzer: Analyzer, capture_setup: CaptureSetup, trigger_wait: TriggerWait) -> Capture | None:
        if self.is_prepared(capture_setup):
            self._prepared, earliest_s = None, self.armed_s
            _was_aligning(analyzer)  # That was before there was anything to hear.
        else:
            earliest_s = self._clock.now_s()  # A trigger can come before the driver has seen the arming.
            self._arm(analyzer, capture_setup)
        if capture_setup.trigger_below_db is None:
            start = self._await_untriggered(analyzer, capture_setup.duration_s)
        elif (found := self._await_triggered(analyzer, capture_setup, trigger_wait, earliest_s)) is None:
            analyzer.abort()
            return None
        else:
            start = found
        if not trigger_wait.fetch:
            return Capture(np.empty(0, np.complex64), capture_setup.rate_hz, "sqrt-mW", 0.0, start.value, start.sigma)
        iq = analyzer.fetch_iq()
        self._stale.require_fresh(iq.samples)
        return in_16_bits(Capture(iq.samples, iq.rate_hz, "sqrt-mW", iq.center_hz, start.value, start.sigma))

    def _await_untriggered(self, analyzer: Analyzer, duration_s: float) -> Estimate:
        """An alignment only puts such a capture off."""
        self._clock.sleep(duration_s)
        due_s = self._clock.now_s()
        while analyzer.acquisition() != "done":
            if _was_aligning(analyzer):
                due_s = min(self._clock.now_s(), self.armed_s + _LONGEST_ALIGNMENT_S) + duration_s
            self._check_not_overdue(due_s)
            self._clock.sleep(_FINISH_POLL_S)
        return _StartBounds(self.armed_s, max(self._clock.now_s() - duration_s, self.armed_s)).estimate()

    def _await_triggered(
        self, analyzer: Analyzer, capture_setup: CaptureSetup, trigger_wait: TriggerWait, earliest_s: float
    ) -> Estimate | None:
        """When the trigger came, once the capture has ended. None if there was none in the time allowed."""
        clock, remaining_s = self._clock, capture_setup.duration_s - capture_setup.pretrigger_s
        start, has_waited = _StartBounds(earliest_s), False
        polled_s, deadline_s = earliest_s, clock.now_s() + trigger_wait.timeout_s
        self._aligning_from_s = None
        quiet = self._begin_quiet_span(capture_setup, self.armed_s)
        while True:
            last_polled_s, polled_s = polled_s, clock.now_s()
            state = analyzer.acquisition()
            if aligning := self._follow_alignment(analyzer, last_polled_s, ended=state == "done"):
                deadline_s = clock.now_s() + trigger_wait.timeout_s  # Silence counts only when heard without a break.
                quiet = self._begin_quiet_span(capture_setup, clock.now_s())
            elif state == "waiting":
                quiet.until_s = polled_s
            if state == "done":
                start.latest_s = min(start.latest_s, max(start.earliest_s, clock.now_s() - remaining_s))
                return start.estimate()
            if state == "waiting":  # Whatever came before it was no trigger.
                if polled_s >= deadline_s and not aligning:
                    return None
                start, has_waited = _StartBounds(polled_s), True
                pause_s = trigger_wait.poll_s if aligning else trigger_wait.pause_s(polled_s)
                self._wait(max(min(pause_s, deadline_s - polled_s), FINE_POLL_S))
                continue
            start.latest_s = min(start.latest_s, clock.now_s())
            self._check_not_overdue(start.latest_s + remaining_s)
            pause_s = max(start.latest_s + remaining_s - clock.now_s(), _FINISH_POLL_S)
            # An analyzer that has not been seen waiting may still be arming.
            clock.sleep(pause_s if has_waited else min(pause_s, trigger_wait.poll_s))

    def _begin_quiet_span(self, capture_setup: CaptureSetup, from_s: float) -> _QuietSpan:
        if self._quiet and self._quiet[-1].until_s <= self._quiet[-1].from_s:
            self._quiet.pop()
        self._quiet.append(_QuietSpan(capture_setup.carrier.signal, from_s, until_s=from_s))
        return self._quiet[-1]

    def _follow_alignment(self, analyzer: Analyzer, last_polled_s: float, *, ended: bool) -> bool:
        """Whether the last poll showed an alignment. Each is noted as one gap, when it or the capture has ended."""
        if (aligning := _was_aligning(analyzer)) and self._aligning_from_s is None:
            self._aligning_from_s = last_polled_s
        if (from_s := self._aligning_from_s) is not None:
            endless = self._clock.now_s() > from_s + _LONGEST_ALIGNMENT_S
            if ended or endless or not aligning:
                self._aligning_from_s = None
                self._note_gap(from_s, "the analyzer was aligning itself")
            if endless:
                raise BenchError("the analyzer does not finish its alignment.")
        return aligning

    def _check_not_overdue(self, due_s: float) -> None:
        if self._clock.now_s() > due_s + _FINISH_GRACE_S:
            raise BenchError("the analyzer did not finish its capture.")


def _was_aligning(analyzer: Analyzer) -> bool:
    return _aligns(type(analyzer)) and cast(SelfAligning, analyzer).was_aligning()


def _align_if_due(analyzer: Analyzer) -> bool:
    return isinstance(analyzer, SelfAligning) and analyzer.align_if_due()


def _wants_alignment(analyzer: Analyzer) -> bool:
    return isinstance(analyzer, AlignmentAlert) and analyzer.wants_alignment()


@functools.cache
def _aligns(kind: type) -> bool:
    """Checking against a protocol is too slow to be done at every poll."""
    return issubclass(kind, SelfAligning)


def _peak_dbm(capture: Capture | None) -> float:
    peak = float(np.abs(capture.samples).max(initial=0.0)) if capture else 0.0
    return 20 * math.log10(peak) if peak else -math.inf
