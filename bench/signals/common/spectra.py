"""Windows, and the spectrum that a swept analyzer holds."""

import math
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from bench.signals.common.arrays import three_point_peak
from bench.signals.common.constants import Array
from bench.signals.findings import Curve

GAUSSIAN_NOISE_BANDWIDTH = math.sqrt(math.pi / (4 * math.log(2)))
"""A Gaussian filter's noise bandwidth over its width at −3 dB."""
_REACH_SIGMAS = 3.6
_FRAMES_AT_ONCE = 16
"""Few enough to stay in the processor's cache."""
_FLOOR = 1e-10
_MOST_LIFT_DB = 1.1
"""What an impulse loses halfway between two frames that are one sigma apart."""


@lru_cache(maxsize=8)
def hann(length: int) -> Array:
    """A Hann window whose weights add up to 1. It is shared, so it cannot be written to."""
    window = np.sin(np.pi * (np.arange(length) + 0.5) / length) ** 2
    weights: Array = (window / window.sum()).astype(np.float32)
    weights.flags.writeable = False
    return weights


def gaussian_reach_s(resolution_hz: float) -> float:
    """How far either side of a moment the filter of `peak_hold` looks."""
    return _REACH_SIGMAS * math.sqrt(math.log(2)) / (math.pi * resolution_hz)


def peak_hold(iq: Array, rate_hz: float, resolution_hz: float, reference_mw: float, *, widest_bin_hz: float) -> Curve:
    """The highest level through a Gaussian filter, in dB over `reference_mw`, against offset from the centre.

    Through that filter a line between two bins, and a short event between two frames, is a parabola in decibels.
    Each is read at its top.
    """
    from scipy import fft

    sigma = gaussian_reach_s(resolution_hz) / _REACH_SIGMAS * rate_hz
    reach = round(_REACH_SIGMAS * sigma)
    window = np.exp(-0.5 * (np.arange(-reach, reach + 1) / sigma) ** 2)
    window = (window / (window.sum() * math.sqrt(reference_mw))).astype(np.complex64)
    frames = sliding_window_view(iq, len(window))[:: round(sigma)]
    size = fft.next_fast_len(max(len(window), round(rate_hz / widest_bin_hz)), real=True)
    amplitude = np.empty((len(frames), size), np.float32)
    for first in range(0, len(frames), _FRAMES_AT_ONCE):
        some = slice(first, first + _FRAMES_AT_ONCE)
        np.abs(fft.fft(frames[some] * window, size, overwrite_x=True), out=amplitude[some])
    best = np.zeros(size, np.intp)
    frame, column = np.divmod(np.flatnonzero(amplitude == amplitude.max(axis=0)), size)  # faster than argmax
    best[column] = frame

    around = np.clip(best, 1, len(frames) - 2) + np.array([[-1], [0], [1]])
    before, at, after = 20 * np.log10(amplitude[around, np.arange(size)].astype(np.float64) + _FLOOR)
    top = np.minimum(three_point_peak(before, at, after)[1], at + _MOST_LIFT_DB)
    level_db = fft.fftshift(np.where(at >= np.maximum(before, after), top, np.maximum(before, after)))
    lines = 1 + np.flatnonzero((level_db[1:-1] > level_db[:-2]) & (level_db[1:-1] >= level_db[2:]))
    level_db[lines] = three_point_peak(level_db[lines - 1], level_db[lines], level_db[lines + 1])[1]
    return Curve(fft.fftshift(fft.fftfreq(size, 1 / rate_hz)), level_db)
