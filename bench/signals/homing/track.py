"""Audio frequency against time, and the legs that it travels from one turning point to the next."""

from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import scipy

from bench.signals.common.constants import Array
from bench.signals.common.estimates import median, quantile, robust_sigma
from bench.signals.findings import Value
from bench.signals.homing.cycles import Cycles

TURN = 0.3
"""The share of the range, on a logarithmic scale, that the frequency must go back for a turning point to count."""
ZONE = 0.2
"""The share of a leg that counts as being at one of its ends."""
RETURN_SHARE = 0.12
"""A leg quicker than this share of a sweeping one is a return, not a sweep in the other direction."""
FULL = 0.8
"""Of the usual leg. A smaller jump beside a silence may be to another tone, such as that of a Morse letter."""
HOLE_CYCLES = 3.5
"""More than this many of the slowest cycles missing, and a fly-back could hide there."""
PAUSE_S = 0.1
"""After a longer hole the sweep may have started afresh."""
SMOOTHING_CYCLES = 8


class Legs(NamedTuple):
    """The sweeps and the returns in order of time. Places are the numbers of track points."""

    start: Array
    stop: Array
    left: Array
    """The last point near `start`."""
    reached: Array
    """The first point near `stop`."""
    upward: Array
    quick: Array
    """Whether it is a return."""
    unbroken: Array
    """No cycles are missing on the way, except in a rest that the other returns make too."""
    follows: Array
    """Whether it starts where the one before stopped, and not after a silence. A last False is added."""


class Track:
    """One point for each whole audio cycle."""

    def __init__(self, cycles: Cycles) -> None:
        self.cycles = cycles
        self.index = np.flatnonzero(cycles.whole)
        self.at = cycles.centres[self.index]
        self.periods = cycles.periods[self.index]
        self.raw_hz = cycles.envelope.rate_hz / self.periods
        self.hz: Array = scipy.ndimage.median_filter(self.raw_hz, 5, mode="mirror")
        self.smooth_hz: Array = 1 / scipy.ndimage.uniform_filter1d(1 / self.hz, SMOOTHING_CYCLES)
        self.low_hz, self.high_hz = quantile(self.hz, 0.005), quantile(self.hz, 0.995)
        self.slowest = cycles.envelope.rate_hz / self.low_hz
        missing = np.diff(self.at) - (self.periods[1:] + self.periods[:-1]) / 2
        switched = np.diff(cycles.edge_spans[2 * self.index]) != 0
        self.missing = np.append(0, np.cumsum(missing * (missing > HOLE_CYCLES * self.slowest)))
        """The time lost in holes up to each point."""
        afresh = (missing > PAUSE_S * cycles.envelope.rate_hz) | (switched & (cycles.envelope.cuts is not None))
        self.burst = np.append(0, np.cumsum(afresh))

    @cached_property
    def is_steady(self) -> bool:
        """Whether the frequency moves no more than its own noise makes it seem to."""
        moved = quantile(self.smooth_hz, 0.98) - quantile(self.smooth_hz, 0.02)
        noise = robust_sigma(np.diff(self.raw_hz))
        one_sample = self.high_hz**2 / self.cycles.envelope.rate_hz
        unsmoothed = one_sample if self.cycles.envelope.blur == 0 else one_sample / 2
        return moved < max(2 * noise, 0.005 * self.high_hz, 1.1 * unsmoothed)

    @cached_property
    def legs(self) -> Legs:
        height, rows = np.log(self.hz), []
        # Edges that fall on whole samples move a period by one or two of them.
        rounding = 2.5 * self.cycles.envelope.grain * self.high_hz / self.cycles.envelope.rate_hz
        least = max(TURN * np.log(self.high_hz / self.low_hz), rounding)
        for first, end in pairwise(np.searchsorted(self.burst, np.arange(self.burst[-1] + 2))):
            turns = [first + turn for turn in _turning_points(height[first:end], least)]
            for start, stop in pairwise(turns):
                done = (height[start : stop + 1] - height[start]) / (height[stop] - height[start])
                reached = np.argmax(done > 1 - ZONE)
                left = np.flatnonzero(done[:reached] < ZONE)[-1]
                rows.append((start, stop, start + left, start + reached, turns[0] < start and stop < turns[-1]))
        start, stop, left, reached, inner = np.array(rows, dtype=int).reshape(-1, 5).T
        size, hole = height[stop] - height[start], self.missing[reached] - self.missing[left]
        duration = self.at[reached] - self.at[left] - hole
        quick = (reached - left <= 2) | (duration < RETURN_SHARE * quantile(np.append(duration, 0), 0.8))
        alike = np.where(size > 0, np.sum(quick & (size > 0)), np.sum(quick & (size < 0)))
        quick &= (alike > 1) | (quick.sum() < 3)  # A lone jump against the returns is a sweep that has lost samples.
        usual = median(np.abs(size[inner > 0])) if inner.any() else least / TURN
        rest = quick & (np.abs(hole - median(hole[quick])) < HOLE_CYCLES * self.slowest) if quick.sum() > 1 else False
        keep = (inner > 0) | ~quick | (np.abs(size) > FULL * usual)
        follows = np.concatenate([[False], start[keep][1:] == stop[keep][:-1], [False]])
        columns = (start, stop, left, reached, size > 0, quick, (hole == 0) | rest)
        return Legs._make([*(column[keep] for column in columns), follows])

    def order(self, direction: Value | None) -> Array:
        """The cycles of all the sweeps together, from the start of a sweep to its end."""
        return (
            self.index if direction == "none" else self.index[np.argsort(-self.hz if direction == "down" else self.hz)]
        )


def _turning_points(heights: Array, least: float) -> list[int]:
    """The lows and highs in turn, each at least `least` from the last."""
    turns, heading = [], 0
    places = np.flatnonzero(np.diff(np.diff(heights) > 0, prepend=2, append=2))  # Only these can be extremes.
    low = high = float(heights[0]), 0
    for point in zip(heights[places].tolist(), places.tolist(), strict=True):
        low, high = min(low, point), max(high, point)
        if heading <= 0 and point[0] - low[0] > least:
            turns.append(low[1])
            heading, high = 1, point
        elif heading >= 0 and high[0] - point[0] > least:
            turns.append(high[1])
            heading, low = -1, point
    return [*turns, (high if heading > 0 else low)[1]]
