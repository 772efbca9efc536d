"""Watching the homer's keying for long, in captures that are small enough to take by the thousand."""

import math

import numpy as np

from bench.control.analyzer import CaptureSetup
from bench.control.bench import Bench
from bench.measure import homing_iq, homing_swept, pauses
from bench.measure.burst_tracker import BurstTracker
from bench.results.methods import HomingWatch, homing_multiple
from bench.results.observation import Observation
from bench.setup.loading import Carrier

RATE_HZ = 500.0
"""At 121.5 MHz. The band holds the carrier's line, which is a third of the power or more, and times an edge to 2 ms."""
SHORTEST_S, LONGEST_S = 8.0, 60.0
_PACKET_S = 0.045
"""An AIS slot, with room for the homer to give way, and for a remnant of it that is too short to be seen."""
_SET_UP_S = 0.5
_FINDING_S = 1.5
"""Longer than any off time allowed."""
_LINE_BELOW_PEAK_DB = 10.0
_USABLE_OFFSET = 0.3
"""Of the rate. Further off its centre, a carrier may have left the band for a time."""
_WIDENING, _WIDEST_RATE_HZ = 4.0, 32e3


class HomerWatch:
    """Watches one carrier in I/Q. It follows the carrier's drift and widens its band if that is too quick."""

    def __init__(self, bench: Bench, carrier: Carrier, tracker: BurstTracker | None) -> None:
        self._bench, self._carrier, self._tracker = bench, carrier, tracker
        self._rate_hz = RATE_HZ * homing_multiple(carrier.frequency_hz)
        self._tuned_hz: float | None = None
        self._empty: Observation | None = None
        """A capture with nothing in it, which counts once the carrier is found not to have drifted away."""

    def watch(self, until_s: float) -> list[Observation]:
        """One capture that ends by a time. Returns those that can be judged, which may include the one before."""
        bench = self._bench
        found = [] if self._tuned_hz else self._find()
        duration_s = min(math.floor(until_s - bench.now_s() - _SET_UP_S), LONGEST_S)
        if self._tuned_hz is None or duration_s < SHORTEST_S / 2:
            return found
        tuned = self._carrier._replace(frequency_hz=self._tuned_hz)
        capture = bench.analyzer.capture_by(CaptureSetup(tuned, self._rate_hz, duration_s), until_s)
        if capture is None or (bursts_s := pauses.before(bench, self._tracker, capture)) is None:
            return found
        conditions = homing_swept.conditions(self._carrier) | {"method": "watch"}
        packet_s = _PACKET_S if bench.setup.beacon.ais else 0.0
        method = HomingWatch(least_dbm=self._least_dbm(), bursts_s=bursts_s, packet_s=packet_s)
        seen = bench.observe(capture, method, "homing", conditions)
        if "homing.last_offset_hz" not in seen.findings.values:
            self._tuned_hz, self._empty = None, seen
            return found
        self._tuned_hz = round(capture.center_hz + seen.findings.number("homing.last_offset_hz"))
        return [*found, seen] if self._in_band(seen.findings.number("homing.widest_offset_hz")) else found

    def _least_dbm(self) -> float:
        """At the analyzer's input."""
        absent_dbm = self._carrier.power_dbm - homing_swept.ABSENT_BELOW_DB - _LINE_BELOW_PEAK_DB
        return absent_dbm - self._bench.correction_db(self._carrier.frequency_hz)

    def _in_band(self, offset_hz: float) -> bool:
        if not (inside := abs(offset_hz) <= _USABLE_OFFSET * self._rate_hz):
            self._rate_hz = min(self._rate_hz * _WIDENING, _WIDEST_RATE_HZ)
        return inside

    def _find(self) -> list[Observation]:
        """Tune to the strongest line of a wide capture. If there is none, the homer may be silent for good."""
        wide = self._bench.analyzer.capture(CaptureSetup(self._carrier, homing_iq.RATE_HZ, _FINDING_S))
        line_mw = np.abs(np.fft.fft(wide.samples, norm="forward")) ** 2
        if line_mw.max() < 10 ** (self._least_dbm() / 10):
            homing_iq.look(self._bench, self._carrier)
            return []
        self._tuned_hz = round(wide.center_hz + float(np.fft.fftfreq(len(line_mw), 1 / wide.rate_hz)[line_mw.argmax()]))
        empty, self._empty = self._empty, None
        return [empty] if empty and self._in_band(self._tuned_hz - empty.capture.center_hz) else []
