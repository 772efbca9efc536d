"""The rows of the benchmark's tables, and the sums behind them."""

import statistics
import time
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Speed:
    work: str
    measured: str
    peer: str = ""  # another program on the same work, in the same run


@dataclass(frozen=True)
class Accuracy:
    quantity: str
    snr_db: float  # peak signal over the noise in 100 kHz
    bias: float
    scatter: float
    bound: float | None  # Cramér-Rao, where there is one
    coverage: float  # share of trials whose stated interval (k = 2) held the truth
    trials: int


def accuracy_row(quantity, snr_db, estimates, truths, bound=None):
    errors = np.array([estimate.value for estimate in estimates]) - truths
    held = np.abs(errors) <= [2 * estimate.sigma for estimate in estimates]
    return Accuracy(quantity, snr_db, errors.mean(), errors.std(ddof=1), bound, held.mean(), len(errors))


def median_s(work, repeats=5):
    """The median wall time of a call, after one that warms the caches."""
    work()
    times_s = []
    for _ in range(repeats):
        start_s = time.perf_counter()
        work()
        times_s.append(time.perf_counter() - start_s)
    return statistics.median(times_s)


def call_row(work, call):
    return Speed(work, f"{1e3 * median_s(call, repeats=21):.3g} ms")
