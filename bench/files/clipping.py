"""Telling a converter that clips from one that once touched full scale."""

import numpy as np
from numpy.typing import NDArray

STRAY_SAMPLES = 3
STRETCH_SAMPLES = 1 << 16
"""The allowance is for each stretch, so that one clipped burst shows in an hour of quiet."""


def is_clipped(at_rail: NDArray[np.bool_]) -> bool:
    """Whether any stretch has more than a few stray samples at the rails."""
    return bool((np.bincount(np.flatnonzero(at_rail) // STRETCH_SAMPLES) > STRAY_SAMPLES).any())
