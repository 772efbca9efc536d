"""Runs of flags, moving means, and values between the points of an array."""

from typing import Any

import numpy as np

from bench.signals.common.constants import TINY, Array

_LONGEST_CONVOLVED = 11
"""Up to this width numpy convolves faster than it takes a running sum."""


def runs(flags: Array) -> Array:
    """The start and the end (exclusive) of each run of true flags, one run a row."""
    closed = np.zeros(len(flags) + 2, dtype=bool)
    closed[1:-1] = flags
    bounds: Array = (closed[1:] != closed[:-1]).nonzero()[0]
    return bounds.reshape(-1, 2)


def moving_mean(values: Array, width: int) -> Array:
    """The mean of each `width` consecutive values, in the values' precision: `width` − 1 points fewer than they."""
    if width == 1:
        return values
    if values.dtype.kind == "c":
        return moving_mean(values.real, width) + 1j * moving_mean(values.imag, width)
    dtype = np.result_type(values, np.float32)
    if width <= min(_LONGEST_CONVOLVED, len(values)):
        return np.convolve(values, np.full(width, 1 / width, dtype), "valid")
    sums = np.zeros(len(values) + 1)
    values.cumsum(dtype=np.float64, out=sums[1:])
    means: Array = (sums[width:] - sums[:-width]) / width
    return means.astype(dtype, copy=False)


def centred_mean(values: Array, width: int) -> Array:
    """The moving mean about each value, over an odd `width` and with zeros beyond the ends."""
    zeros = np.zeros(width // 2, values.dtype)
    return moving_mean(np.concatenate((zeros, values, zeros)), width)


def interpolated(values: Array, places: Array) -> Array:
    """Linear interpolation at fractional indices of any shape, holding the end values."""
    places = np.minimum(np.maximum(places, 0), len(values) - 1)
    whole = places.astype(np.intp)
    before = values[whole]
    share = (places - whole).astype(values.real.dtype)
    between: Array = before + (values.take(whole + 1, mode="clip") - before) * share
    return between


def three_point_peak(before: Any, middle: Any, after: Any) -> tuple[Any, Any]:
    """The top of the parabola through three evenly spaced values, or arrays of them, the middle one the highest.

    Gives its place, in steps from the middle, and its height.
    """
    bend = np.maximum(2 * middle - before - after, TINY)
    place = np.minimum(np.maximum((after - before) / (2 * bend), -0.5), 0.5)
    return place, middle + (after - before) * place / 4
