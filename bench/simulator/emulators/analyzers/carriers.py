"""Where and when there is anything to sample, found from the input's peak powers alone."""

import math
from dataclasses import dataclass

import numpy as np

from bench.simulator.emulators.analyzers.sweeps import Powers
from bench.simulator.ports import RfPort

_STEP_S = 0.02
_MOST_STEPS = 50_000


@dataclass(frozen=True)
class Carrier:
    frequency_hz: float
    start_s: float
    step_s: float
    peaks_mw: Powers
    """In each step."""

    def strongest(self, start_s: float, end_s: float) -> tuple[float, float]:
        """The highest power in a span, and the time nearest its middle that has about that power."""
        first = min(max(math.floor((start_s - self.start_s) / self.step_s), 0), len(self.peaks_mw) - 1)
        peaks_mw = self.peaks_mw[first : max(math.ceil((end_s - self.start_s) / self.step_s), first + 1)]
        highest_mw = float(peaks_mw.max())
        steps = np.flatnonzero(peaks_mw >= 0.99 * highest_mw)
        return highest_mw, self.start_s + (first + int(steps[len(steps) // 2]) + 0.5) * self.step_s


def find_carriers(
    rf: RfPort, low_hz: float, high_hz: float, start_s: float, duration_s: float, within_hz: float
) -> list[Carrier]:
    """Each carrier is closed in on by halving the band at its strongest moment; then the rest is searched."""
    steps = min(max(int(duration_s / _STEP_S), 1), _MOST_STEPS)
    step_s = duration_s / steps
    carriers, bands = [], [(low_hz, high_hz)]
    while bands:
        low_hz, high_hz = bands.pop()
        if high_hz <= low_hz:
            continue
        center_hz, width_hz = (low_hz + high_hz) / 2, high_hz - low_hz
        peaks_mw = rf.peak_mw(center_hz, width_hz, start_s, step_s, steps)
        if not peaks_mw.any():
            continue
        moment_s = start_s + int(peaks_mw.argmax()) * step_s
        while width_hz > within_hz:
            width_hz /= 2
            lower, upper = center_hz - width_hz / 2, center_hz + width_hz / 2
            lower_mw, upper_mw = (rf.peak_mw(half, width_hz, moment_s, step_s, 1)[0] for half in (lower, upper))
            center_hz = lower if lower_mw >= upper_mw else upper
        carriers.append(
            Carrier(center_hz, start_s, step_s, rf.peak_mw(center_hz, 2 * within_hz, start_s, step_s, steps))
        )
        bands += [(low_hz, center_hz - within_hz), (center_hz + within_hz, high_hz)]
    return carriers
