"""A magnitude taken in noise reads high: it follows Rice's distribution."""

import math

import numpy as np
import scipy

from bench.signals.common.constants import Array
from bench.signals.findings import Estimate

NEGLIGIBLE_RATIO = 40


def mean_magnitude(volts: Array, noise: float) -> Array:
    """The mean magnitude of `volts` in complex noise of `noise` a component."""
    half = (volts / noise) ** 2 / 4
    laguerre = (1 + 2 * half) * scipy.special.i0e(half) + 2 * half * scipy.special.i1e(half)
    return np.asarray(noise * math.sqrt(np.pi / 2) * laguerre)


def voltage(magnitude: Estimate, noise: Estimate) -> Estimate:
    """The inverse of `mean_magnitude`, whose interval widens near zero, where the magnitude hardly moves."""
    seen = magnitude.value / noise.value
    if seen > NEGLIGIBLE_RATIO - 1:
        return magnitude
    ratios = np.linspace(0, NEGLIGIBLE_RATIO, 801)
    means = mean_magnitude(ratios, 1.0)
    reach = 2 * math.hypot(magnitude.sigma, noise.sigma * min(means[0], 2 / max(seen, 1))) / noise.value
    centre = max(seen, means[0])
    below, value, above = noise.value * np.interp([centre - reach, centre, centre + reach], means, ratios)
    return Estimate(float(value), float(max(above - value, value - below)) / 2)
