"""Unit phasors in single precision, many times faster than numpy's complex exponential."""

import math

import numpy as np

from bench.signals.common.constants import Array


def tone(turns_a_sample: float, count: int) -> Array:
    """A steady oscillator, built as an outer product so that only 2·√count exponentials are taken."""
    side = math.isqrt(count) + 1
    turns = 2j * np.pi * turns_a_sample * np.arange(side)
    return np.outer(np.exp(turns * side).astype(np.complex64), np.exp(turns).astype(np.complex64)).ravel()[:count]


def phasor(phase_rad: Array) -> Array:
    """exp(j·phase). Whole turns are taken off first, so a large phase loses no precision."""
    turns = phase_rad * (0.5 / np.pi)
    turns -= np.rint(turns)
    wrapped = turns.astype(np.float32) * np.float32(2 * np.pi)
    unit = np.empty(wrapped.shape, np.complex64)
    unit.real, unit.imag = np.cos(wrapped), np.sin(wrapped)
    return unit
