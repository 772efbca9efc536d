"""Estimates whose uncertainty comes from the data's own scatter."""

import math
from statistics import NormalDist

import numpy as np

from bench.signals.findings import Estimate
from bench.signals.vhf.recording import TINY, Array, carrier_and_noise

POWER_BLOCKS = 16
POWER_FLOOR_DB = 0.001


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
    inverse = np.linalg.pinv(design.T @ design, hermitian=True)
    coefficients = inverse @ (design.T @ observed)
    residual = observed - design @ coefficients
    pulls = np.add.reduceat(design * residual[:, None], np.arange(0, len(observed), block)) @ inverse
    freedom = max(len(pulls) - 2, 1)
    return coefficients, np.sqrt((pulls**2).sum(axis=0) * len(pulls) / freedom) * student(freedom)


def power_dbm(iq: Array) -> Estimate:
    """The mean power of a constant-envelope signal, less the noise."""
    blocks = iq[: len(iq) // POWER_BLOCKS * POWER_BLOCKS].reshape(POWER_BLOCKS, -1)
    power = mean_of(np.array([carrier_and_noise(block)[0] for block in blocks]) + TINY)
    sigma_db = 10 / math.log(10) * power.sigma / power.value
    return Estimate(10 * math.log10(power.value), math.hypot(sigma_db, POWER_FLOOR_DB))
