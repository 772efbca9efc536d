"""Audio frequency against time, and its passages between the low and the high end of the sweep."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import ndimage

from bench.signals.common.estimates import Array, quantile, robust_sigma
from bench.signals.homing.cycles import Cycles

ZONE = 0.3
"""The share of the range, on a logarithmic scale, that counts as being at one end."""
HOLE_CYCLES = 3.5
"""More than this many of the slowest cycles missing, and a fly-back could hide there."""
PAUSE_S = 0.1
"""After a longer hole the sweep may have started afresh."""
SMOOTHING_CYCLES = 8


@dataclass
class Passages:
    """Each goes from track point `left`, the last at one end, to `reached`, the first at the other."""

    left: Array
    reached: Array
    upward: Array
    unbroken: Array
    """No cycles are missing on the way."""

    @property
    def abrupt(self) -> Array:
        return np.asarray(self.unbroken & (self.reached - self.left <= 2))


class Track:
    """One point for each whole audio cycle."""

    def __init__(self, cycles: Cycles) -> None:
        self.cycles = cycles
        self.index = np.flatnonzero(cycles.whole)
        self.at = cycles.centres[self.index]
        self.periods = cycles.periods[self.index]
        self.raw_hz = cycles.envelope.rate_hz / self.periods
        self.hz: Array = ndimage.median_filter(self.raw_hz, 5, mode="mirror")
        self.smooth_hz: Array = 1 / ndimage.uniform_filter1d(1 / self.hz, SMOOTHING_CYCLES)
        self.low_hz, self.high_hz = quantile(self.hz, 0.005), quantile(self.hz, 0.995)
        missing = np.diff(self.at) - (self.periods[1:] + self.periods[:-1]) / 2
        holes = missing > HOLE_CYCLES * cycles.envelope.rate_hz / self.low_hz
        holes |= np.diff(cycles.edge_spans[2 * self.index]) != 0
        self.stretch = np.append(0, np.cumsum(holes))
        """Points with the same number have no hole between them."""
        self.burst = np.append(0, np.cumsum(missing > PAUSE_S * cycles.envelope.rate_hz))

    @cached_property
    def is_steady(self) -> bool:
        """Whether the frequency moves no more than its own noise makes it seem to."""
        moved = quantile(self.smooth_hz, 0.98) - quantile(self.smooth_hz, 0.02)
        noise = robust_sigma(np.diff(self.raw_hz))
        one_sample = self.high_hz**2 / self.cycles.envelope.rate_hz
        unsmoothed = one_sample if self.cycles.envelope.blur == 0 else one_sample / 2
        return moved < max(2 * noise, 0.005 * self.high_hz, 1.1 * unsmoothed)

    @cached_property
    def passages(self) -> Passages:
        margin = (self.high_hz / self.low_hz) ** ZONE
        zone = (self.hz > self.high_hz / margin).astype(np.int8) - (self.hz < self.low_hz * margin)
        inside = np.flatnonzero(zone)
        change = np.flatnonzero(np.diff(zone[inside]))
        left, reached = inside[change], inside[change + 1]
        return Passages(left, reached, zone[reached] > 0, self.stretch[left] == self.stretch[reached])

    def rank(self) -> Array:
        """For every cycle, the share of the time spent at lower frequencies; NaN for those off the track."""
        order = np.argsort(self.hz)
        spent = np.cumsum(self.periods[order])
        rank = np.full(len(self.cycles.periods), np.nan)
        rank[self.index[order]] = spent / spent[-1]
        return rank
