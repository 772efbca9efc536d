"""The envelope, whatever instrument it came from, and the stretches of it in which the carrier is on."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bench.signals.common.arrays import runs
from bench.signals.common.constants import Array
from bench.signals.common.estimates import quantile

BLOCK_S = 0.004
QUIET_BLOCKS = 3
"""A shorter silence may be the trough of a slow audio cycle."""
OFF_LEVEL = 0.35
"""The carrier is off while the envelope stays below this share of its peak."""


class Integral:
    """The running sum of a trace, for its mean between any two instants, whole samples or not."""

    def __init__(self, values: Array) -> None:
        self._values = values
        self._sums = values.astype(np.result_type(values, np.float64))
        np.cumsum(self._sums, out=self._sums)

    def __call__(self, at: Array) -> Array:
        nearest = (at + 0.5).astype(np.intp)
        beyond = nearest + 0.5 - at
        return np.asarray(self._sums.take(nearest, mode="clip") - beyond * self._values.take(nearest, mode="clip"))

    def means(self, bounds: Array) -> Array:
        """The means between successive rows of instants."""
        sums = self(bounds)
        return np.asarray((sums[1:] - sums[:-1]) / (bounds[1:] - bounds[:-1]))


@dataclass
class Envelope:
    """Envelope voltage against time. Instants and widths are in samples unless their name says otherwise."""

    volts: Array
    rate_hz: float
    start_s: float = 0.0
    blur: float = 0.0
    """The standard deviation of the Gaussian that has smoothed it."""
    rectified_noise: float = 0.0
    """For a magnitude, the noise before rectification over the noise of this trace; 0 where noise simply adds."""
    phasors: Array | None = None
    """The complex samples whose magnitude it is."""
    outline: Array | None = None
    """A trace on the same time base that shows the edges better."""
    outline_noise: float = 0.0
    """As `rectified_noise`, for the outline."""
    grain: float = 0.0
    """The spacing of the source's samples, when no filter went before them and abrupt edges fall on whole ones."""
    settling: float = 0.0
    """How long the filters ahead of it disturb the slow cycles beside a fly-back."""
    ringing: float = 0.0
    """How much of the analyzer's ringing the smoothing leaves: 1 for a carrier at the very edge of the band."""
    off_level: float = OFF_LEVEL
    cuts: Array | None = None
    """Where separate traces were joined."""

    @cached_property
    def integral(self) -> Integral:
        return Integral(self.volts)

    @cached_property
    def phasor_integral(self) -> Integral | None:
        return None if self.phasors is None else Integral(self.phasors)

    @cached_property
    def edge_integral(self) -> Integral:
        return self.integral if self.outline is None else Integral(self.outline)

    @property
    def edge_trace(self) -> Array:
        return self.volts if self.outline is None else self.outline

    @property
    def spread(self) -> float:
        """The whole blur: `Integral` holds each sample for its period, which adds a box."""
        return math.sqrt(self.blur**2 + 1 / 12)

    @property
    def block(self) -> int:
        """About `BLOCK_S`, and such that little is left over at the end of a short trace."""
        size = round(BLOCK_S * self.rate_hz)
        return len(self.volts) // max(len(self.volts) // size, 1)

    @cached_property
    def blocks(self) -> Array:
        return self.edge_trace[: len(self.volts) // self.block * self.block].reshape(-1, self.block)

    @cached_property
    def block_peaks(self) -> Array:
        return np.asarray(self.blocks.max(axis=1))

    @cached_property
    def peak(self) -> float:
        """The usual height of the crests. A few stray spikes do not raise it, nor do long silences lower it."""
        rank = min(5, len(self.block_peaks) // 2)
        tallest = np.partition(self.block_peaks, -1 - rank)[-1 - rank]
        return quantile(self.block_peaks[self.block_peaks >= min(tallest / 2, tallest)], 0.5)

    @cached_property
    def silences(self) -> Array:
        """The first block and the end of each stretch with the carrier off."""
        quiet = runs(self.block_peaks < self.off_level * self.peak)
        at_an_end = (quiet[:, 0] == 0) | (quiet[:, 1] == len(self.block_peaks))
        return np.asarray(quiet[(quiet[:, 1] - quiet[:, 0] >= QUIET_BLOCKS) | at_an_end])

    @cached_property
    def spans(self) -> Array:
        """The first sample and the end of each stretch in which the carrier is surely on."""
        return self.between_silences(margin=1)

    def between_silences(self, margin: int) -> Array:
        """The first sample and the end of each stretch that keeps `margin` blocks away from a silence."""
        breaks = (self.silences + np.array([-margin, margin])) * self.block
        if self.cuts is not None:
            breaks = np.concatenate([breaks, self.cuts[:, None] + np.array([-1, 1])])
            breaks = breaks[np.argsort(breaks[:, 0])]
        starts = np.maximum.accumulate(np.append(0, breaks[:, 1]))
        spans = np.stack([starts, np.append(breaks[:, 0], self.blocks.size)], axis=1)
        return spans[spans[:, 1] > spans[:, 0]]

    def seconds(self, at: Array) -> Array:
        return np.asarray(self.start_s + at / self.rate_hz)
