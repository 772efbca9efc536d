"""Gaussian noise at the price of a copy: seeded slices of one pool, made on first use."""

import functools

import numpy as np
from numpy.typing import NDArray

_POOL_SIZE = 1 << 20
_LONGEST_SLICE = 1 << 16


@functools.cache
def _pool() -> NDArray[np.float32]:
    return np.random.default_rng(0).standard_normal(_POOL_SIZE, dtype=np.float32)


def add_noise(values: NDArray[np.float32], sigma: float, rng: np.random.Generator) -> None:
    """Add white noise in place."""
    pool = _pool()
    for start in range(0, len(values), _LONGEST_SLICE):
        piece = values[start : start + _LONGEST_SLICE]
        negative, offset = divmod(int(rng.integers(2 * (_POOL_SIZE - _LONGEST_SLICE))), _POOL_SIZE - _LONGEST_SLICE)
        piece += pool[offset : offset + len(piece)] * np.float32(-sigma if negative else sigma)
