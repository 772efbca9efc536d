"""The 406 MHz signal of either generation."""

import math
from collections import deque
from collections.abc import Callable, Sequence
from typing import NamedTuple

from bench.control.analyzer import CaptureSetup, TriggerWait
from bench.control.bench import Bench
from bench.measure.burst_tracker import TRIGGER_BELOW_DB, Burst, BurstTracker, Derived, Window
from bench.results import ids
from bench.results.methods import OUT_OF_BAND_RATE_HZ, burst_method
from bench.results.observation import Observation
from bench.results.plots import plot_curves
from bench.signals.findings import Estimate
from bench.signals.first_generation import stability
from limits.model import Scalar
from reports.captures import Capture

FULL_RATE_HZ = 200e3
"""Reaches both edges of the band from any channel."""
TRACKING_RATE_HZ = 50e3
_FREQUENCIES = ("406.frequency_hz", "406.f2_hz", "406.f3_hz")


class _Frequencies(NamedTuple):
    time_s: float
    readings: Sequence[Estimate]
    changing: bool


class SatelliteTracker(BurstTracker):
    signal = "406"

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        assert bench.setup.beacon.satellite is not None
        self._declared = bench.setup.beacon.satellite
        self._limits = bench.setup.limits
        self._schedule = self._limits.table("406.schedule")
        self.fine_poll_s = bench.number("406.poll_s")
        self.first_generation = self._declared.generation == "1"
        self._recent = deque[_Frequencies](
            maxlen=round(bench.number("406.stability_bursts")) if self.first_generation else 0
        )
        self._heard_at_v = deque[float](maxlen=2)
        """The supply voltage at each of the last two bursts."""

    def free_until_s(self) -> float:
        """Not before one period has been heard whole at this voltage: a burst too many would go unseen meanwhile."""
        heard_whole = self._heard_at_v.count(self._bench.state.beacon.voltage_v) == self._heard_at_v.maxlen
        return super().free_until_s() if heard_whole else -math.inf

    def window(self, count: int) -> Window:
        for stage, (intervals, shortest_s, longest_s) in enumerate(self._schedule, 1):
            if not intervals or count <= intervals:
                return Window(shortest_s, longest_s, {"stage": stage} if len(self._schedule) > 1 else {})
            count -= round(intervals)
        raise ValueError("the last stage of 406.schedule must be without end")

    def capture_setup(self, *, full: bool) -> CaptureSetup:
        if self.first_generation:
            return CaptureSetup(self._carrier, FULL_RATE_HZ if full else TRACKING_RATE_HZ, 0.6, 0.02, TRIGGER_BELOW_DB)
        return CaptureSetup(self._carrier, OUT_OF_BAND_RATE_HZ if full else FULL_RATE_HZ, 1.12, 0.05, TRIGGER_BELOW_DB)

    def ids(self, *, full: bool) -> tuple[str, ...]:
        if self.first_generation:
            return ids.FIRST_GENERATION + (ids.FIRST_GENERATION_SPECTRUM if full else ())
        return ids.SECOND_GENERATION + (ids.SECOND_GENERATION_SPECTRUM if full else ())

    def observe(self, capture: Capture, *, full: bool) -> Observation:
        nominal_hz, load = self._carrier.frequency_hz, self._bench.state.beacon.load
        method = burst_method(self._limits, first=self.first_generation, full=full, nominal_hz=nominal_hz)
        observation = self._bench.observe(capture, method, "406", {"load": load})
        observation.references["406.frequency_hz"] = {"nominal_hz": nominal_hz}
        observation.references["406.hex_id"] = {"declared": self._declared.hex_id}
        if not self.first_generation:
            observation.references["406.power_dbm"] = {"power_declared": True, "nominal_dbm": self._declared.power_dbm}
        if not observation.findings.messages:  # A burst that names no beacon is no alert.
            self._bench.record(observation, "406.burst_s", "406.bch_valid")
            raise self._bench.silence("406", observation.findings.unmeasured["406.hex_id"], observation)
        return observation

    def derive(self, burst: Burst, *, timed: bool) -> list[Derived]:
        self._heard_at_v.append(self._bench.state.beacon.voltage_v)
        derived = self._stability(burst) if self.first_generation else []
        if burst.interval and burst.due:
            derived.append(
                Derived("406.period_s" if timed else "406.coarse_period_s", burst.interval, burst.due.conditions)
            )
        elif burst.interval and timed:
            derived.append(Derived("406.first_burst_s", burst.interval, {}))
        return derived

    def _stability(self, burst: Burst) -> list[Derived]:
        """Over the last 18 bursts, once that many consecutive ones have followed the warm-up."""
        bench = self._bench
        if burst.observation is None:
            bench.recorder.caveat(
                "Some bursts were only counted. Frequency stability is judged only where "
                f"{self._recent.maxlen} in a row were measured."
            )
        values = burst.observation.findings.values if burst.observation else {}
        readings = [value for name in _FREQUENCIES if isinstance(value := values.get(name), Estimate)]
        usable = len(readings) == len(_FREQUENCIES) and bench.beacon.age_s() >= bench.number("406.warm_up_s")
        if not usable or burst.expected > 1:
            self._recent.clear()
        if not usable:
            return []
        changed_s = bench.state.climate.changing_until_s
        changing = changed_s >= 0 and burst.start.value <= changed_s + bench.number("gradient.settling_s")
        self._recent.append(_Frequencies(burst.start.value, readings, changing))
        if len(self._recent) < (self._recent.maxlen or 0):
            return []
        found = stability(
            [each.time_s for each in self._recent], *zip(*(each.readings for each in self._recent), strict=True)
        )
        state: dict[str, Scalar] = {
            "temperature": "changing" if any(each.changing for each in self._recent) else "steady"
        }
        return [Derived(name, found.values[name], state if "slope" in name else {}) for name in ids.STABILITY]


def plot(bench: Bench, observation: Observation) -> None:
    mask = bench.setup.limits.table("406.mask")
    plot_curves(bench.recorder, "406", observation.findings, mask=mask, conditions=observation.conditions)


def first_burst(bench: Bench) -> Observation:
    """Activate the beacon and capture its first burst in full."""
    tracker = SatelliteTracker(bench)
    bench.analyzer.prepare(tracker.capture_setup(full=True))
    bench.beacon.activate()
    return tracker.next(full=True).measured


def listen(bench: Bench, duration_s: float, start: Callable[[], None]) -> list[Observation]:
    """Every burst that comes in a time after `start` has been called, whether or not the beacon is active."""
    tracker, found = SatelliteTracker(bench), []
    bench.analyzer.prepare(tracker.capture_setup(full=False))
    start()
    end_s = bench.clock.now_s() + duration_s
    with bench.unbroken():
        while capture := bench.analyzer.triggered(
            tracker.capture_setup(full=False), TriggerWait(end_s - bench.clock.now_s())
        ):
            found.append(tracker.observe(capture, full=False))
    return found
