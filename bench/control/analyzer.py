"""Captures with the analyzer: levels set by themselves, and overload and lock checked every time."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from bench.clock import Clock
from bench.control.connections import Connections
from bench.errors import BenchError, NotTestedError, SpoiledCaptureError
from bench.results.recorder import Recorder
from bench.setup.loading import Carrier
from instruments.roles import Acquisition, Analyzer, IqSetup, SweepSetup, Trace
from reports.captures import Capture

R = TypeVar("R")

NO_IQ = "the analyzer is swept-only, and this needs I/Q captures."
HEADROOM_DB = 6.0
"""The reference level above a signal's declared power."""
HIGHEST_REFERENCE_DBM = 20
RANGE_STEP_DB = 10.0
RANGE_TRIES = 5
COARSE_POLL_S = 0.5
FINE_POLL_S = 0.02
_FINISH_POLL_S = 0.1
_FINISH_GRACE_S = 60.0
"""How long an analyzer may take over a capture that has begun, as when it aligns itself."""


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


class AnalyzerControl:
    def __init__(
        self,
        connections: Connections,
        clock: Clock,
        recorder: Recorder,
        correction_db: Callable[[float], float],
        wait: Callable[[float], None],
        note_gap: Callable[[float, str], None],
    ) -> None:
        self._connections = connections
        self._clock = clock
        self._recorder = recorder
        self._correction_db = correction_db
        self._wait = wait
        self._note_gap = note_gap
        self._raised_db: dict[str, float] = {}
        self._prepared: tuple[CaptureSetup, float] | None = None

    @property
    def has_iq(self) -> bool:
        return self._connections.analyzer.driver.max_iq_samples > 0

    def reset(self) -> None:
        self._raised_db.clear()
        self.disarm()

    def prepare(self, capture_setup: CaptureSetup) -> None:
        """Arm the analyzer now for the next `triggered`, so that a burst at the very moment of activation is caught."""
        self._connections.analyzer.use(lambda analyzer: self._arm(analyzer, capture_setup))
        self._prepared = capture_setup, self._clock.now_s()

    def is_prepared(self, capture_setup: CaptureSetup) -> bool:
        return self._prepared is not None and self._prepared[0] == capture_setup

    def disarm(self) -> None:
        if self._prepared:
            self._prepared = None
            self._connections.analyzer.use(lambda analyzer: analyzer.abort())

    def capture(self, capture_setup: CaptureSetup) -> Capture:
        """A capture that starts at once."""
        found = self.triggered(replace(capture_setup, trigger_below_db=None), TriggerWait(_FINISH_GRACE_S))
        if found is None:
            raise BenchError("the analyzer did not start its capture.")
        return found

    def triggered(self, capture_setup: CaptureSetup, trigger_wait: TriggerWait) -> Capture | None:
        """The next burst, or None when a healthy analyzer has heard none in the time allowed."""
        return self._ranged(
            capture_setup.carrier, lambda analyzer: self._acquire(analyzer, capture_setup, trigger_wait), _peak_dbm
        )

    def sweep(self, carrier: Carrier, setup: SweepSetup) -> Trace:
        """One sweep, with the reference level chosen for this carrier."""
        self.disarm()
        return self._ranged(
            carrier,
            lambda analyzer: analyzer.sweep(replace(setup, reference_dbm=self._reference_dbm(carrier))),
            lambda trace: float(trace.level_dbm.max()),
        )

    def trace(self, carrier: Carrier, setup: SweepSetup) -> Capture:
        """A sweep in the form in which it is stored."""
        start_s = self._clock.now_s()
        trace = self.sweep(carrier, setup)
        per_x = (len(trace.x) - 1) / float(trace.x[-1] - trace.x[0])
        return Capture(trace.level_dbm.astype(np.float32), per_x, "dBm", setup.center_hz, start_s)

    def _ranged(self, carrier: Carrier, take: Callable[[Analyzer], R], peak_dbm: Callable[[R], float]) -> R:
        """Take a capture again on a higher range after an overload, and on a lower one once that has passed."""
        signal = carrier.signal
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
            raised_db = self._raised_db.get(signal, 0.0)
            if health.overloaded or (health.overloaded is None and peak_dbm(result) > self._reference_dbm(carrier)):
                self._raised_db[signal] = raised_db + RANGE_STEP_DB
            elif raised_db and -math.inf < peak_dbm(result) < self._reference_dbm(carrier) - RANGE_STEP_DB - 3:
                self._raised_db[signal] = 0.0
            else:
                return result
            self._recorder.event("range", f"Reference level changed to {self._reference_dbm(carrier):g} dBm.")
            self._note_gap(start_s, "the analyzer was overloaded or on the wrong range")
        self._raised_db[signal] = 0.0
        raise SpoiledCaptureError("the analyzer stays overloaded; check the attenuator and the declared power.")

    def _expected_dbm(self, carrier: Carrier) -> float:
        return carrier.power_dbm - self._correction_db(carrier.frequency_hz)

    def _reference_dbm(self, carrier: Carrier) -> float:
        raised_db = self._raised_db.get(carrier.signal, 0.0)
        return min(math.ceil(self._expected_dbm(carrier) + HEADROOM_DB + raised_db), HIGHEST_REFERENCE_DBM)

    def _iq_setup(self, capture_setup: CaptureSetup) -> IqSetup:
        if not self.has_iq:
            raise NotTestedError(NO_IQ)
        below_db, carrier = capture_setup.trigger_below_db, capture_setup.carrier
        return IqSetup(
            center_hz=carrier.frequency_hz,
            rate_hz=capture_setup.rate_hz,
            duration_s=capture_setup.duration_s,
            reference_dbm=self._reference_dbm(carrier),
            trigger_dbm=None if below_db is None else round(self._expected_dbm(carrier) - below_db),
            pretrigger_s=capture_setup.pretrigger_s,
        )

    def _arm(self, analyzer: Analyzer, capture_setup: CaptureSetup) -> None:
        self.disarm()
        analyzer.arm_iq(self._iq_setup(capture_setup))

    def _acquire(self, analyzer: Analyzer, capture_setup: CaptureSetup, trigger_wait: TriggerWait) -> Capture | None:
        if self._prepared and self.is_prepared(capture_setup):
            before_s, self._prepared = self._prepared[1], None
        else:
            self._arm(analyzer, capture_setup)
            before_s = self._clock.now_s()
        after_s = self._clock.now_s()
        deadline_s = after_s + trigger_wait.timeout_s
        remaining_s = capture_setup.duration_s - capture_setup.pretrigger_s
        state: Acquisition = "acquiring"
        while capture_setup.trigger_below_db is not None:
            polled_s = self._clock.now_s()
            state = analyzer.acquisition()
            if state != "waiting":
                after_s = max(before_s, self._clock.now_s() - (remaining_s if state == "done" else 0.0))
                break
            if polled_s >= deadline_s:
                analyzer.abort()
                return None
            before_s = polled_s
            pause_s = max(trigger_wait.poll_s, min(trigger_wait.early_poll_s, trigger_wait.from_s - polled_s))
            self._wait(max(min(pause_s, deadline_s - polled_s), FINE_POLL_S))
        self._clock.sleep(after_s + remaining_s - self._clock.now_s())
        while state != "done" and (state := analyzer.acquisition()) != "done":
            if self._clock.now_s() > after_s + remaining_s + _FINISH_GRACE_S:
                raise BenchError("the analyzer did not finish its capture.")
            self._clock.sleep(_FINISH_POLL_S)
        start_s, sigma_s = (before_s + after_s) / 2, (after_s - before_s) / math.sqrt(12)
        if not trigger_wait.fetch:
            return Capture(np.empty(0, np.complex64), capture_setup.rate_hz, "sqrt-mW", 0.0, start_s, sigma_s)
        iq = analyzer.fetch_iq()
        return Capture(iq.samples, iq.rate_hz, "sqrt-mW", iq.center_hz, start_s, sigma_s)


def _peak_dbm(capture: Capture | None) -> float:
    peak = float(np.abs(capture.samples).max(initial=0.0)) if capture else 0.0
    return 20 * math.log10(peak) if peak else -math.inf
