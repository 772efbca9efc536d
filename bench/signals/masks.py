"""Spectrum masks, symmetric about their centre."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Mask = Sequence[Sequence[float]]
"""Straight segments `(from_hz, to_hz, from_db, to_db)`, each holding above `from_hz` up to and including `to_hz`."""


def ceiling_db(offset_hz: NDArray[np.floating[Any]], mask: Mask) -> NDArray[np.float64]:
    """The mask at each offset; infinite where it sets no limit."""
    distance_hz = np.abs(offset_hz)
    ceiling = np.full(distance_hz.shape, np.inf)
    for from_hz, to_hz, from_db, to_db in mask:
        inside = (distance_hz > from_hz) & (distance_hz <= to_hz)
        line_db = np.interp(distance_hz[inside], (from_hz, to_hz), (from_db, to_db))
        ceiling[inside] = np.minimum(ceiling[inside], line_db)
    return ceiling


def margin_db(offset_hz: NDArray[np.floating[Any]], level_db: NDArray[np.floating[Any]], mask: Mask) -> float | None:
    """How far the worst point stays below the mask, or None when the spectrum does not reach into every segment."""
    reach_hz = min(-offset_hz.min(), offset_hz.max())
    if any(reach_hz <= from_hz for from_hz, *_ in mask):
        return None
    return float(np.min(ceiling_db(offset_hz, mask) - level_db))
