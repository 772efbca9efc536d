"""The DSC alert of a VHF EPIRB."""

from bench.control.analyzer import CaptureSetup
from bench.measure.burst_tracker import TRIGGER_BELOW_DB, Burst, BurstTracker, Window
from bench.results import ids
from bench.results.entry import Entry
from bench.results.methods import DscBurst
from bench.results.observation import Observation
from bench.results.series import dsc_conditions, dsc_interval_s
from bench.signals.findings import Estimate
from reports.captures import Capture

RATE_HZ = 50e3
CAPTURE_S = 3.4
"""Holds seven sequences, so that a burst with too many is counted right."""


class DscTracker(BurstTracker):
    signal = "dsc"
    _burst_s = 0.0

    def window(self, count: int) -> Window:
        nominal_s = dsc_interval_s(self._bench.setup.limits, count - 1)
        limits = self._bench.setup.limits.applying("dsc.interval_s", {})
        reach_s = max(limit.within or nominal_s * (limit.within_ratio or 0.0) for limit in limits)
        return Window(nominal_s - reach_s, nominal_s + reach_s, dsc_conditions(self._bench.setup.limits, count - 1))

    def capture_setup(self, *, full: bool) -> CaptureSetup:
        return CaptureSetup(self._carrier, RATE_HZ, CAPTURE_S, 0.02, TRIGGER_BELOW_DB)

    def ids(self, *, full: bool) -> tuple[str, ...]:
        return ids.DSC

    def observe(self, capture: Capture, *, full: bool) -> Observation:
        assert self._bench.setup.beacon.dsc is not None
        observation = self._bench.observe(capture, DscBurst(), "dsc")
        observation.references["dsc.frequency_hz"] = {"nominal_hz": self._carrier.frequency_hz}
        observation.references["dsc.mmsi"] = {"declared": self._bench.setup.beacon.dsc.mmsi}
        return observation

    def derive(self, burst: Burst, *, timed: bool) -> list[Entry]:
        """The interval start to start, which is judged, and end to start, which the standard might mean instead."""
        before_s = self._burst_s
        if burst.observation and "dsc.burst_s" in burst.observation.findings.values:
            self._burst_s = burst.observation.findings.number("dsc.burst_s")
        if not (burst.interval and burst.due):
            return []
        if not self.counted:
            return self._outside_every_window(burst.interval, burst.due)
        entries = [Entry("dsc.interval_s", burst.interval, conditions=burst.due.conditions)]
        if timed:
            pause = Estimate(burst.interval.value - before_s, burst.interval.sigma)
            entries.append(Entry("dsc.pause_s", pause, conditions=burst.due.conditions))
        return entries

    def _outside_every_window(self, elapsed: Estimate, due: Window) -> list[Entry]:
        """An interval whose number is not known, if it is wrong for every number that the beacon's age allows."""
        nearest_s = min(max(elapsed.value, due.shortest_s), due.longest_s)
        if nearest_s == elapsed.value:
            return []
        limits = self._bench.setup.limits
        number = max(round((nearest_s - dsc_interval_s(limits, 0)) / limits.number("dsc.interval_step_s")), 0)
        return [Entry("dsc.interval_s", elapsed, conditions=dsc_conditions(limits, number))]
