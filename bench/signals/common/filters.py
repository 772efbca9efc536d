"""Tuning, filtering and decimation in one pass, as matrix products."""

import math

import numpy as np

from bench.signals.common.constants import Array
from bench.signals.common.oscillators import tone

OUTPUTS_A_ROW = 8
BLUR_A_STEP = 0.55
"""A Gaussian this wide, in output samples, keeps the area of an edge wherever the edge falls between samples."""


def gaussian(sigma_samples: float) -> Array:
    """A kernel that cannot ring, and that is deaf where the analyzer's own filter rings."""
    reach = math.ceil(3.6 * sigma_samples)
    taps = np.exp(-0.5 * (np.arange(-reach, reach + 1) / sigma_samples) ** 2)
    return np.asarray(taps / taps.sum())


def flat_low_pass(step: int) -> Array:
    """A kernel for decimating by `step`, flat to ± 0.35 of the output rate."""
    offsets = np.arange(-6 * step, 6 * step + 1)
    taps = np.sinc(offsets / step) * np.kaiser(len(offsets), 6.0)
    return np.asarray(taps / taps.sum())


def decimated(values: Array, taps: Array, step: int, turns_a_sample: float = 0.0) -> Array:
    """Every `step`th sample after tuning down by `turns_a_sample` and filtering.

    Output k is centred on input k·step + len(taps) // 2. The last few outputs, which would fill no whole row, are
    left off.
    """
    outputs = max(OUTPUTS_A_ROW, math.ceil(len(taps) / step))
    width = outputs * step
    rows = values[: len(values) // width * width].reshape(-1, width)
    band = np.zeros((width + max(len(taps) - step, 0), outputs), dtype=values.dtype)
    for output in range(outputs):
        band[output * step : output * step + len(taps), output] = taps
    if turns_a_sample:
        band *= tone(-turns_a_sample, len(band))[:, None]
    result = rows[:-1] @ band[:width]
    result += rows[1:, : len(band) - width] @ band[width:]
    if turns_a_sample:
        result *= tone(-turns_a_sample * width, len(result))[:, None]
    return np.asarray(result.ravel())


def block_means(values: Array, size: int) -> Array:
    rows = values[: len(values) // size * size].reshape(-1, size)
    return np.asarray(rows @ np.full(size, 1 / size, dtype=values.dtype))
