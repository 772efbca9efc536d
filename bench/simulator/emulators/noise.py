"""Gaussian noise at the price of a copy: seeded slices of one pool, made on first use."""

import functools

import numpy as np
from numpy.typing import NDArray

_POOL_SIZE = 1 << 20
_LONGEST_SLICE = 1 << 16
_OFFSETS = _POOL_SIZE - _LONGEST_SLICE


@functools.cache
def _pool() -> NDArray[np.float32]:
    return np.random.default_rng(0).standard_normal(_POOL_SIZE, dtype=np.float32)


class Noise:
    """One instrument's white noise, which never makes two records alike.

    The pool has only two million slices, so among a thousand records two may well draw the same one. With no signal
    to tell them apart they would be identical, as only a faulty instrument's are. The second gets noise of its own.
    """

    def __init__(self) -> None:
        self._silent_records: dict[int, tuple[int, ...]] = {}
        """For each slice that a record with no signal began with, that record."""

    def add(self, values: NDArray[np.float32], sigma: float, rng: np.random.Generator, record: tuple[int, ...]) -> None:
        """Add noise in place. `record` tells these values from all others, and is the same if they are read again."""
        for start in range(0, len(values), _LONGEST_SLICE):
            piece = values[start : start + _LONGEST_SLICE]
            choice = int(rng.integers(2 * _OFFSETS))
            begins_silent = start == 0 and piece.min() == piece.max()
            if begins_silent and self._silent_records.setdefault(choice, record) != record:
                piece += np.random.default_rng(record).normal(0, sigma, len(piece))
            else:
                negative, offset = divmod(choice, _OFFSETS)
                piece += _pool()[offset : offset + len(piece)] * np.float32(-sigma if negative else sigma)
