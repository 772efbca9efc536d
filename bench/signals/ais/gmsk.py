"""The GMSK waveform, and the detection of its most likely sequence of levels."""

import itertools
import math
from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from bench.signals.common.arrays import interpolated
from bench.signals.common.constants import Array

BT = 0.4
REACH_BITS = 2
GRID = 32
PER_BIT = 5
MEMORY = 0.75


class Waveform:
    """The phase that levels of ±1 give at index 0.5, against time in bits from the start of the first."""

    def __init__(self, levels: Array) -> None:
        neighbours = sliding_window_view(np.pad(levels.astype(np.float64), REACH_BITS), 2 * REACH_BITS + 1)
        self._slope = (neighbours @ _pulse()).ravel()
        self._phase = np.concatenate([[0.0], np.cumsum(self._slope)]) / GRID

    def phase(self, bits: Array) -> Array:
        return interpolated(self._phase, bits * GRID)

    def slope(self, bits: Array) -> Array:
        """In radians a bit."""
        return interpolated(self._slope, bits * GRID - 0.5)


@cache
def _pulse() -> Array:
    """The phase slope across one bit that is due to each neighbour, earliest first: a rectangle through a Gaussian."""
    scale = math.pi * BT * math.sqrt(2 / math.log(2))
    since = (np.arange(GRID) + 0.5) / GRID + np.arange(REACH_BITS, -REACH_BITS - 1, -1)[:, None]
    erf = np.vectorize(math.erf)
    pulse: Array = np.pi / 4 * (erf(scale * since) - erf(scale * (since - 1)))
    return pulse


@cache
def _branches() -> tuple[Array, Array]:
    """For each three levels, the conjugate waveform across the middle one, and the phasor of its whole advance."""
    places = 1 + np.concatenate([[0], (np.arange(PER_BIT) + 0.5) / PER_BIT, [1]])
    phases = np.array([Waveform(np.array(levels)).phase(places) for levels in itertools.product((-1, 1), repeat=3)])
    turns = np.exp(-1j * (phases[:, 1:] - phases[:, :1])).astype(np.complex64)
    return turns[:, :-1], turns[:, -1].conj()


def likeliest_levels(iq: Array) -> Array:
    """Viterbi detection of rows of samples, PER_BIT to a bit, that need no known carrier phase.

    A state is two levels. Each surviving path keeps its own phase reference, the fading sum of its past correlations
    (MEMORY is the share kept from bit to bit), and a branch scores by how much it lengthens that sum.
    """
    shapes, advance = _branches()
    rows, bits = len(iq), iq.shape[1] // PER_BIT
    by_bit = iq.reshape(rows, bits, PER_BIT).transpose(1, 2, 0)
    advance = advance.reshape(2, 4, 1)
    score, reference = np.zeros((4, 1, rows), np.float32), np.zeros((4, 1, rows), np.complex64)
    oldest = np.empty((bits, 4, rows), bool)
    for bit in range(bits):
        summed = (reference + (shapes @ by_bit[bit]).reshape(4, 2, rows)).reshape(2, 4, rows)
        scores = ((score - np.abs(reference)) + np.abs(summed).reshape(4, 2, rows)).reshape(2, 4, rows)
        oldest[bit] = scores[1] > scores[0]
        score = np.maximum(scores[0], scores[1])[:, None]
        summed *= advance
        reference = MEMORY * np.where(oldest[bit], summed[1], summed[0])[:, None]
    state, columns = score[:, 0].argmax(axis=0), np.arange(rows)
    levels = np.empty((bits, rows), bool)
    for bit in range(bits - 1, -1, -1):
        state >>= 1
        levels[bit] = state
        state = 2 * oldest[bit, 2 * state + (levels[bit + 1] if bit + 1 < bits else 0), columns] + state
    return levels.T
