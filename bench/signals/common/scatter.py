"""Estimates whose uncertainty comes from the data's own scatter."""

import math
from statistics import NormalDist

import numpy as np

from bench.signals.findings import Estimate
from bench.signals.vhf.recording import TINY, Array

POWER_BLOCKS = 16
POWER_FLOOR_DB = 5e-5


def student(freedom: int) -> float:
    """Widens a sigma that was itself estimated, so that twice it still covers 95 %."""
    return 1 + 1.3 / freedom + 4 / freedom**2


def mean_of(values: Array, floor: float = 0.0) -> Estimate:
    """The mean of independent readings; `floor` is the method's own error."""
    scatter = float(values.std(ddof=1)) / math.sqrt(len(values)) * student(len(values) - 1)
    return Estimate(float(values.mean()), math.hypot(scatter, floor))


def extreme_of(value: float, sigma: float, count: float) -> Estimate:
    """The most extreme of `count` readings. Noise picks the winner, so its interval must hold for all at once."""
    return Estimate(float(value), float(sigma) * NormalDist().inv_cdf((1 + 0.9545 ** (1 / max(count, 1))) / 2) / 2)


def regression(design: Array, observed: Array, block: int) -> tuple[Array, Array]:
    """Least-squares coefficients and their sigmas, for errors that may be correlated within `block` rows."""
    inverse = np.linalg.pinv(design.T @ design, rcond=1e-14, hermitian=True)
    coefficients = inverse @ (design.T @ observed)
    residual = observed - design @ coefficients
    pulls = np.add.reduceat(design * residual[:, None], np.arange(0, len(observed), block)) @ inverse
    freedom = max(len(pulls) - 2, 1)
    return coefficients, np.sqrt((pulls**2).sum(axis=0) * len(pulls) / freedom) * student(freedom)


def power_dbm(iq: Array) -> Estimate:
    """The mean power of a constant-envelope signal without the noise, from the second and fourth moments."""
    blocks = np.abs(iq[: len(iq) // POWER_BLOCKS * POWER_BLOCKS].reshape(POWER_BLOCKS, -1)).astype(np.float64) ** 2
    power = mean_of(np.sqrt(np.maximum(blocks.mean(axis=1) ** 2 - blocks.var(axis=1), 0)) + TINY)
    sigma_db = 10 / math.log(10) * power.sigma / power.value
    return Estimate(10 * math.log10(power.value), math.hypot(sigma_db, POWER_FLOOR_DB))
