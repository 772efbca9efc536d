"""What the two generations of 406 MHz transmitter share: keying, self-test, drift and leakage."""

import heapq
import itertools
import math
from abc import abstractmethod
from collections.abc import Iterator
from functools import partial

from bench.simulator.beacon.emission import Emission, Span, Transmitter, from_db, gaps
from bench.simulator.beacon.navigator import Fix, Navigator
from bench.simulator.beacon.waveforms import Complex, Gate, Grid
from bench.simulator.installation import track_position
from bench.simulator.numerics import first_index, uniform
from bench.simulator.plant.state import Run, State
from bench.simulator.plant.timeline import Conditions, Timeline
from bench.simulator.truth import Truth

SELF_TEST_DELAYS_S = {1: 2.0, 2: 6.0}
"""By generation. The second sends its other signals first."""
GNSS_SELF_TEST_LAG_S = 3.0
SELF_TEST_SPACING_S = 5.0
HOLD_H = 4.0
DRIFT_PER_OVERVOLTAGE = 1e-8
WARM_UP_S = 120.0

_LEAK_RAMP_S = 1e-4


class Satellite(Transmitter):
    """A burst's time is that of its 90 % power point."""

    current_a = 1.6
    scope_channel = 2
    one_volt_dbm = 37.0
    half_width_hz: float

    def __init__(self, truth: Truth, navigator: Navigator, length_s: float, rise_s: float, fall_s: float) -> None:
        super().__init__(truth, "406", (truth.design.satellite_hz,))
        self.navigator = navigator
        self.length_s = truth.number("406.burst_s", length_s)
        self.gate = Gate.between_90_percent(self.length_s, rise_s, fall_s)
        self._stuck_s = max(truth.number("406.stuck"), self.length_s)
        self._stuck_gate = Gate.between_90_percent(self._stuck_s, rise_s, fall_s)
        self._warm_up = truth.number("406.warm_up", 0.0 if truth.given("406.offset_hz") else 2e-8)
        self._leak_dbm = truth.optional("406.leak_dbm")
        self._missing_burst = truth.optional("406.missing_burst")

    @abstractmethod
    def delay_s(self, run_number: int, index: int) -> float:
        """From activation to a burst."""

    @abstractmethod
    def modulation(self, run: Run, index: int, conditions: Conditions, grid: Grid) -> Complex: ...

    def instability(self, run: Run, index: int) -> float:
        """A burst's own fractional frequency error."""
        return 0.0

    def time_s(self, run: Run, index: int) -> float:
        truth = self.truth
        if run.variant == "cancel":
            return run.start_s + truth.number("406.cancel_first_s") + index * truth.number("406.cancel_interval_s")
        if run.variant == "gnss":
            return run.start_s + truth.number("gnss.first_fix_s") + GNSS_SELF_TEST_LAG_S + index * SELF_TEST_SPACING_S
        if run.self_test:
            delay_s = truth.number("406.self_test_delay_s", SELF_TEST_DELAYS_S[truth.design.generation or 1])
            return run.start_s + delay_s + index * SELF_TEST_SPACING_S
        return run.start_s + self.delay_s(run.number, index)

    def keyed(self, run: Run, start_s: float, end_s: float) -> Iterator[Span]:
        for index, time_s in self._bursts(run, start_s, end_s):
            yield time_s, time_s + (self.length_s if index else self._stuck_s)

    def emissions(self, run: Run, start_s: float, end_s: float, timeline: Timeline) -> Iterator[Emission]:
        bursts = self._burst_emissions(run, start_s, end_s, timeline)
        if self._leak_dbm is None or run.self_test:
            return bursts
        leaks = self._leaks(run, start_s, end_s, timeline, from_db(self._leak_dbm))
        return heapq.merge(bursts, leaks, key=lambda emission: emission.start_s)

    def marks_self_test(self, run: Run) -> bool:
        return self.truth.flag("406.self_test_sync") if run.self_test else not self.truth.flag("406.distress_sync")

    def fix(self, run: Run, state: State, time_s: float, *, fresh: bool = False) -> Fix | None:
        if run.self_test and self.truth.flag("406.self_test_position"):
            return Fix(time_s, track_position(0.0))
        fix = self.navigator.fix(run, state, time_s, self.truth.number("406.position_error_m"), fresh=fresh)
        held_h = self.truth.number("gnss.hold_h", HOLD_H if self.truth.design.generation == 1 else math.inf)
        if fix and time_s - fix.time_s < 3600 * held_h:
            return fix
        if run.alerting and state.had_sky and not self.truth.flag("gnss.cold_start"):
            return Fix(run.start_s, track_position(0.0))
        return Fix(time_s, (0.0, 0.0)) if run.alerting and not self.truth.flag("gnss.default_position") else None

    def spoiled(self, bits: str) -> str:
        if not self.truth.given("406.bad_bit"):
            return bits
        index = self.truth.whole("406.bad_bit") - 1
        return bits[:index] + "10"[int(bits[index])] + bits[index + 1 :]

    def _bursts(self, run: Run, start_s: float, end_s: float) -> Iterator[tuple[int, float]]:
        """Numbers and times. Those that fall due while the first is stuck on are lost."""
        lead_s, first_ends_s = self.gate.knots_s[0], self.time_s(run, 0) + self._stuck_gate.knots_s[-1]
        from_s = max(start_s - self.gate.knots_s[-1], first_ends_s)
        later = itertools.count(first_index(partial(self.time_s, run), from_s))
        for index in itertools.chain([0] if start_s < first_ends_s else [], later):
            time_s = self.time_s(run, index)
            if time_s + lead_s > end_s or index >= self._most_bursts(run):
                return
            if not (run.alerting and index + 1 == self._missing_burst):
                yield index, time_s

    def _most_bursts(self, run: Run) -> float:
        if run.alerting:
            return math.inf
        return self.truth.whole("406.self_test_bursts" if run.self_test else "406.cancel_messages")

    def _burst_emissions(self, run: Run, start_s: float, end_s: float, timeline: Timeline) -> Iterator[Emission]:
        for index, time_s in self._bursts(run, start_s, end_s):
            conditions = timeline.conditions(time_s)
            warm_up = self._warm_up * math.exp((run.start_s - time_s) / WARM_UP_S)
            emission = Emission(
                origin_s=time_s,
                gate=self.gate if index else self._stuck_gate,
                carrier_hz=self._carrier_hz(conditions, self.instability(run, index) + warm_up),
                power_mw=self.power_mw(conditions),
                turns=uniform(self.truth.seed, "406", run.number, index),
                modulation=partial(self.modulation, run, index, conditions),
                half_width_hz=self.half_width_hz,
            )
            yield from self.with_spur(emission)

    def _leaks(self, run: Run, start_s: float, end_s: float, timeline: Timeline, power_mw: float) -> Iterator[Emission]:
        carrier_hz = self._carrier_hz(timeline.conditions(run.start_s), 0.0)
        for from_s, until_s in gaps(start_s - 1, end_s + 1, self.keyed(run, start_s - 1, end_s + 1)):
            gate = Gate.between_half_amplitudes(from_s - run.start_s, until_s - run.start_s, _LEAK_RAMP_S)
            yield Emission(run.start_s, gate, carrier_hz, power_mw)

    def _carrier_hz(self, conditions: Conditions, instability: float) -> float:
        thermal = self.truth.number("406.drift_per_c") * conditions.warming_c
        drift = thermal + DRIFT_PER_OVERVOLTAGE * conditions.overvoltage + instability
        pull_hz = self.truth.number("beacon.load_pull_hz") if conditions.state.load == "mismatch" else 0.0
        return self.truth.design.satellite_hz * (1 + drift) + self.offset_hz + pull_hz
