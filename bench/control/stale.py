"""Noticing an instrument that hands over an old capture. Every real one holds noise, so no two are the same."""

import zlib
from collections import deque
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bench.errors import BenchError

_REMEMBERED = 64
_COMPARED_SAMPLES = 4096
_LEAST_LEVELS = 8
"""A record with fewer distinct values, such as a dark detector's on a coarse range, can repeat by chance."""


class StaleCheck:
    """Remembers the fingerprints of one instrument's latest captures."""

    def __init__(self, role: str) -> None:
        self._role = role
        self._fingerprints = deque[tuple[int, int]](maxlen=_REMEMBERED)

    def require_fresh(self, samples: NDArray[Any]) -> None:
        """Raise `BenchError` for samples that the instrument has given before."""
        spread = np.ascontiguousarray(samples[:: max(len(samples) // _COMPARED_SAMPLES, 1)])
        fingerprint = len(samples), zlib.crc32(spread.data)
        if fingerprint in self._fingerprints and len(np.unique(spread)) >= _LEAST_LEVELS:
            raise BenchError(
                f"the {self._role} gave the same capture twice, so it is not measuring anew; restart it, and check "
                "that its driver suits its firmware."
            )
        self._fingerprints.append(fingerprint)
