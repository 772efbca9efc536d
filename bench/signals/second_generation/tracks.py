"""Quantities that vary smoothly through a burst: where the chips lie, and the carrier's phase."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bench.signals.common.arrays import three_point_peak
from bench.signals.second_generation.codes import SYMBOL_CHIPS

Floats = NDArray[np.float64]
MIDDLE_CHIP = (SYMBOL_CHIPS - 1) / 2


@dataclass(frozen=True)
class Track:
    """For each of a run of symbols, a parabola in symbols from its middle: value, slope and half the curvature."""

    terms: Floats

    @classmethod
    def through(cls, values: Floats, window: int) -> "Track":
        """Least-squares parabolas through the `window` values nearest each symbol (Savitzky and Golay's smoother)."""
        window = min(window, len(values))
        symbols = np.arange(len(values))
        first = np.clip(symbols - window // 2, 0, len(values) - window)
        near = values[first[:, None] + np.arange(window)] - values[:, None]
        level, slope, bend = _parabola_fitter(window) @ near.T
        at = symbols - first
        return cls(np.column_stack([values + level + slope * at + bend * at**2, slope + 2 * bend * at, bend]))

    @property
    def middles(self) -> Floats:
        return self.terms[:, 0]

    def dense(self, per_chip: int = 1) -> Floats:
        """The value at every chip, or part of a chip, with a row for each symbol."""
        offsets = (np.arange(SYMBOL_CHIPS * per_chip) / per_chip - MIDDLE_CHIP) / SYMBOL_CHIPS
        return self.terms @ np.vander(offsets, 3, increasing=True).T

    def line(self, symbol: int, chips: Any) -> Any:
        """The value some chips from one symbol's middle, carried on at that symbol's slope."""
        return self.terms[symbol, 0] + self.terms[symbol, 1] * chips / SYMBOL_CHIPS


@cache
def _parabola_fitter(window: int) -> Floats:
    return np.linalg.pinv(np.vander(np.arange(window), 3, increasing=True)).astype(np.float64)


def peak_positions(rows: NDArray[Any]) -> Floats:
    """Where each row peaks, between its points, from a parabola through the highest three."""
    top = rows[:, 1:-1].argmax(axis=1) + 1
    before, peak, after = (rows[np.arange(len(rows)), top + step].astype(np.float64) for step in (-1, 0, 1))
    positions: Floats = top + three_point_peak(before, peak, after)[0]
    return positions
