"""Robust statistics, and sums on estimates."""

import math
from collections.abc import Sequence

import numpy as np

from bench.signals.common.constants import DB_PER_RATIO, Array
from bench.signals.findings import Estimate

MEDIAN_TO_SIGMA = 1.4826
APART_SIGMAS = 4.0
"""Estimates further apart than this differ in truth, not by chance."""
CLEAR_SIGMAS = 5.0
"""The worst of thousands of stretches stands clear of the noise when it lies further out than this."""


def quantile(values: Array, share: float) -> float:
    """The nearest-rank quantile: several times quicker than numpy's on the short arrays met here."""
    rank = round(share * (len(values) - 1))
    return float(np.partition(values, rank)[rank])


def median(values: Array) -> float:
    return quantile(values, 0.5)


def robust_sigma(deviations: Array) -> float:
    """The standard deviation of zero-mean normal values with a few wild ones among them."""
    return MEDIAN_TO_SIGMA * median(np.abs(deviations))


def widened(estimate: Estimate, *sigmas: float) -> Estimate:
    return Estimate(float(estimate.value), math.hypot(estimate.sigma, *sigmas))


def square_root(square: Estimate) -> Estimate:
    """The root of a noisy square that may be near or below zero, with an interval that maps onto the square's."""
    centre = max(square.value, 0.0)
    root, reach = math.sqrt(centre), 2 * square.sigma
    return Estimate(root, max(math.sqrt(centre + reach) - root, root - math.sqrt(max(centre - reach, 0.0))) / 2)


def decibels(power: Estimate) -> Estimate:
    value = max(power.value, 1e-60)
    return Estimate(10 * math.log10(value), DB_PER_RATIO * min(power.sigma / value, 10.0))


def pooled(estimates: Sequence[Estimate], worse: int = 0) -> Estimate:
    """One figure from the pieces of a long capture, such that a bad stretch is never averaged away.

    Pieces that agree give their mean. Of those that stand apart, the worst is reported when `worse` says which way
    is bad (−1 lower, +1 higher); otherwise the interval grows to hold them.
    """
    if len(estimates) == 1:
        return estimates[0]
    values, sigmas = np.array(estimates).T
    sigmas = np.maximum(sigmas, 1e-12)
    centre, typical = float(np.average(values, weights=sigmas**-2)), median(sigmas)
    apart = np.abs(values - centre) > APART_SIGMAS * sigmas
    if (apart & (worse * (values - centre) > 0)).any():
        return estimates[int(np.argmax(np.where(apart, worse * values, -np.inf)))]
    return Estimate(centre, max(typical, float(np.abs(values - centre)[apart].max(initial=0)) / 2))
