"""Estimates whose uncertainty comes from the data's own scatter."""

import math
from functools import lru_cache
from statistics import NormalDist

import numpy as np

from bench.signals.common.constants import Array
from bench.signals.findings import Estimate

_TWO_SIGMA_SHARE = 0.9545
"""The share of a normal distribution that lies within two standard deviations."""


@lru_cache(maxsize=256)
def student(freedom: float) -> float:
    """Student's widening of a sigma that was itself estimated, so that twice it still covers 95 %."""
    from scipy.special import stdtrit

    return float(stdtrit(max(freedom, 1), (1 + _TWO_SIGMA_SHARE) / 2)) / 2


def mean_of(values: Array, floor: float = 0.0) -> Estimate:
    """The mean of independent readings; `floor` is the method's own error. A single reading shows no scatter."""
    count = len(values)
    scatter = float(values.std(ddof=1)) / math.sqrt(count) * student(count - 1) if count > 1 else 0.0
    return Estimate(float(values.mean()), math.hypot(scatter, floor))


def extreme_of(value: float, sigma: float, count: float) -> Estimate:
    """The most extreme of `count` readings. Noise picks the winner, so its interval must hold for all at once."""
    return Estimate(
        float(value), float(sigma) * NormalDist().inv_cdf((1 + _TWO_SIGMA_SHARE ** (1 / max(count, 1))) / 2) / 2
    )


def regression(design: Array, observed: Array, block: int) -> tuple[Array, Array]:
    """Least-squares coefficients and their sigmas, for errors that may be correlated within `block` rows."""
    inverse = np.linalg.pinv(design.T @ design, rcond=1e-14, hermitian=True)
    coefficients = inverse @ (design.T @ observed)
    residual = observed - design @ coefficients
    pulls = np.add.reduceat(design * residual[:, None], np.arange(0, len(observed), block)) @ inverse
    freedom = max(len(pulls) - 2, 1)
    return coefficients, np.sqrt((pulls**2).sum(axis=0) * len(pulls) / freedom) * student(freedom)
