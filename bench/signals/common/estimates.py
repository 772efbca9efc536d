"""Sums on estimates that the homing analyses share."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bench.signals.findings import Estimate

Array = NDArray[Any]

TINY = 1e-30
"""Keeps a divisor from being zero."""
MEDIAN_TO_SIGMA = 1.4826
APART_SIGMAS = 4.0
"""Estimates further apart than this differ in truth, not by chance."""


def quantile(values: Array, share: float) -> float:
    """The nearest-rank quantile: several times quicker than numpy's on the short arrays met here."""
    rank = round(share * (len(values) - 1))
    return float(np.partition(values, rank)[rank])


def median(values: Array) -> float:
    return quantile(values, 0.5)


def robust_sigma(deviations: Array) -> float:
    """The standard deviation of zero-mean normal values with a few wild ones among them."""
    return MEDIAN_TO_SIGMA * median(np.abs(deviations))


def few_readings_factor(freedom: float) -> float:
    """Student's widening of a sigma taken from few readings, so that ± 2 sigma still covers 95 %."""
    return 1 + 1.2 / max(freedom, 1) + 2.0 / max(freedom, 1) ** 2


def mean_of(values: Array) -> Estimate:
    """The mean of independent readings; a single reading shows no scatter."""
    count = len(values)
    scatter = float(values.std(ddof=1)) if count > 1 else 0.0
    return Estimate(float(values.mean()), scatter / math.sqrt(count) * few_readings_factor(count - 1))


def widened(estimate: Estimate, *sigmas: float) -> Estimate:
    return Estimate(float(estimate.value), math.hypot(estimate.sigma, *sigmas))


def square_root(square: Estimate) -> Estimate:
    """The root of a noisy square that may be near or below zero, with an interval that maps onto the square's."""
    centre = max(square.value, 0.0)
    root, reach = math.sqrt(centre), 2 * square.sigma
    return Estimate(root, max(math.sqrt(centre + reach) - root, root - math.sqrt(max(centre - reach, 0.0))) / 2)


def decibels(power: Estimate) -> Estimate:
    value = max(power.value, 1e-60)
    return Estimate(10 * math.log10(value), 10 / math.log(10) * min(power.sigma / value, 10.0))


def lowest(estimates: Iterable[Estimate]) -> Estimate:
    return min(estimates, key=lambda estimate: estimate.value)


def highest(estimates: Iterable[Estimate]) -> Estimate:
    return max(estimates, key=lambda estimate: estimate.value)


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
    bad = np.flatnonzero(apart & (worse * (values - centre) > 0))
    if len(bad):
        return estimates[int(bad[np.argmax(worse * values[bad])])]
    return Estimate(centre, max(typical, float(np.abs(values - centre)[apart].max(initial=0)) / 2))


def runs(flags: Array) -> Array:
    """The start and the end (exclusive) of each run of true flags, one run a row."""
    return np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)
