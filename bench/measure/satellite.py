"""The 406 MHz signal of either generation."""

import math
from collections import deque

from bench.control.analyzer import CaptureSetup
from bench.control.bench import Bench
from bench.measure.burst_tracker import TRIGGER_BELOW_DB, Burst, BurstTracker, Window
from bench.measure.period_polling import PeriodPolling
from bench.results import ids
from bench.results.entry import Entry
from bench.results.methods import OUT_OF_BAND_RATE_HZ, burst_method
from bench.results.observation import Observation
from bench.results.series import Frequencies, frequencies_of, frequency_stability
from bench.signals.findings import Estimate
from reports.captures import Capture

FULL_RATE_HZ = 200e3
"""Reaches both edges of the band from any channel."""
TRACKING_RATE_HZ = 50e3
SPREAD_FULL_RATE_HZ = 300e3
SPREAD_RATE_HZ = 144e3
"""For tracking the second generation: it passes the 100 kHz of the band with room to spare."""
_LEAST_SEEN_SHARE = 0.7
"""Of the power out of band in the widest capture, a full one holds 74 % if the chips are unfiltered, and else more."""
LOOK_BACK_S = 0.14
"""Before a full first-generation burst, for power that escapes as the transmitter wakes. An X-Series gives 150 ms."""


class SatelliteTracker(BurstTracker):
    signal = "406"

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        assert bench.setup.beacon.satellite is not None
        self._declared = bench.setup.beacon.satellite
        self._limits = bench.setup.limits
        self._schedule = self._limits.table("406.schedule")
        self.fine_poll_s = bench.number("406.poll_s")
        self._polling = PeriodPolling(bench)
        self.first_generation = self._declared.generation == "1"
        self._recent = deque[Frequencies](
            maxlen=round(bench.number("406.stability_bursts")) if self.first_generation else 0
        )
        self._changing_s = -math.inf
        """The time of the last burst that came while the temperature was changing."""
        self._heard_at_v = deque[float](maxlen=2)
        """The supply voltage at each of the last two bursts."""

    def free_until_s(self) -> float:
        """Not before one period has been heard whole at this voltage: a burst too many would go unseen meanwhile."""
        heard_whole = self._heard_at_v.count(self._bench.beacon.state.voltage_v) == self._heard_at_v.maxlen
        return super().free_until_s() if heard_whole else -math.inf

    def widened_for(self, full: Observation) -> bool:
        """A narrower band misses a little of the power out of band, which matters near the limit."""
        share = full.findings.values.get("406.out_of_band")
        _, most = self._bench.setup.limits.bounds("406.out_of_band")
        widened = not self.widest and isinstance(share, Estimate) and share.value > _LEAST_SEEN_SHARE * most
        self.widest |= widened
        return widened

    def poll_s(self, due: Window) -> float:
        return self._polling.pause_s(due)

    def window(self, count: int) -> Window:
        for stage, (intervals, shortest_s, longest_s) in enumerate(self._schedule, 1):
            if not intervals or count <= intervals:
                return Window(shortest_s, longest_s, {"stage": stage} if len(self._schedule) > 1 else {})
            count -= round(intervals)
        raise ValueError("the last stage of 406.schedule must be without end")

    def capture_setup(self, *, full: bool) -> CaptureSetup:
        if self.first_generation:
            rate_hz, before_s = (FULL_RATE_HZ, LOOK_BACK_S) if full else (TRACKING_RATE_HZ, 0.02)
            return CaptureSetup(self._carrier, rate_hz, 0.58 + before_s, before_s, TRIGGER_BELOW_DB)
        full_hz = OUT_OF_BAND_RATE_HZ if self.widest else SPREAD_FULL_RATE_HZ
        return CaptureSetup(self._carrier, full_hz if full else SPREAD_RATE_HZ, 1.12, 0.05, TRIGGER_BELOW_DB)

    def ids(self, *, full: bool) -> tuple[str, ...]:
        if self.first_generation:
            return ids.FIRST_GENERATION + (ids.FIRST_GENERATION_SPECTRUM if full else ())
        return ids.SECOND_GENERATION + (ids.SECOND_GENERATION_SPECTRUM if full else ())

    def observe(self, capture: Capture, *, full: bool) -> Observation:
        nominal_hz, load = self._carrier.frequency_hz, self._bench.beacon.state.load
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

    def derive(self, burst: Burst, *, timed: bool) -> list[Entry]:
        self._heard_at_v.append(self._bench.beacon.state.voltage_v)
        derived = self._stability(burst) if self.first_generation else []
        if burst.interval and burst.due:
            derived.append(Entry("406.period_s", burst.interval, conditions=burst.due.conditions))
        elif burst.interval:
            derived.append(Entry("406.first_burst_s", burst.interval))
        self._polling.learn(burst)
        return derived

    def _stability(self, burst: Burst) -> list[Entry]:
        """Over the last 18 bursts, once that many consecutive ones have followed the warm-up."""
        bench = self._bench
        if burst.observation is None:
            bench.recorder.caveat(
                "Some bursts were counted but not analysed. Frequency stability is judged only where "
                f"{self._recent.maxlen} in a row were measured."
            )
        found = frequencies_of(burst.observation.findings, burst.start.value) if burst.observation else None
        warm = bench.beacon.age_s() >= bench.number("406.warm_up_s")
        if found is None or not warm or burst.expected > 1:
            self._recent.clear()
        if found is None or not warm:
            return []
        self._recent.append(found)
        changed_s = bench.chamber.state.changing_until_s
        if changed_s >= 0 and found.time_s <= changed_s + bench.number("gradient.settling_s"):
            self._changing_s = found.time_s
        if len(self._recent) < (self._recent.maxlen or 0):
            return []
        return frequency_stability(self._recent, temperature_changing=self._recent[0].time_s <= self._changing_s)
