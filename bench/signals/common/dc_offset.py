"""A receiver's DC offset: the constant at which a capture rests while nothing is sent."""

import math

import numpy as np

from bench.signals.common.constants import Array
from bench.signals.findings import Samples

SAME_FREQUENCY_HZ = 10.0
"""With the carrier this near the capture's centre, a leak of that carrier looks like an offset."""
MAY_BE_OFFSET = "The carrier lies on the capture's centre, so a receiver's DC offset counts here. Tune 1 kHz away."
_BLOCK_S = 0.001
_FEWEST_BLOCK_SAMPLES = 32
_FEWEST_BLOCKS = 6
_LOOK_S = 3.0
"""Longer than any burst."""
_PIECE_SAMPLES = 1 << 20
_STILL_RATIO = 2.5
"""Of a block's variance over that of the stillest few, for noise alone."""
_RESTING_SIGMAS = 4.0
_WANDER = 0.1
"""The share of itself by which an offset may move during a capture."""
_NEGLIGIBLE = 1e-6
"""An offset with this share of a burst's power is 10 dB under the lowest limit."""
_ROUNDING = 1e-6
"""Of a variance taken in single precision, as a share of the power."""


def dc_offset(samples: Samples, rate_hz: float) -> complex:
    """The offset in the first seconds of an I/Q capture; 0 if none stands clear of the noise or nothing is quiet."""
    width = max(_FEWEST_BLOCK_SAMPLES, round(_BLOCK_S * rate_hz))
    blocks = min(len(samples), round(_LOOK_S * rate_hz)) // width
    if blocks < 2 * _FEWEST_BLOCKS:
        return 0j
    with np.errstate(all="ignore"):
        if _is_negligible(samples, _FEWEST_BLOCKS * width):
            return 0j
        means, powers = _moments(samples, width, blocks)
        variances = powers * (1 + _ROUNDING) - np.abs(means) ** 2
        noise = float(np.partition(variances, _FEWEST_BLOCKS // 2)[_FEWEST_BLOCKS // 2])
        still = variances <= _STILL_RATIO * noise
        quiet = means[still & (powers <= _STILL_RATIO * powers[still].min(initial=math.inf))]
        if len(quiet) < _FEWEST_BLOCKS:
            return 0j
        middle = len(quiet) // 2
        offset = complex(np.sort(quiet.real)[middle], np.sort(quiet.imag)[middle])
        spread = _RESTING_SIGMAS * math.sqrt(_STILL_RATIO * max(noise, 0.0) / width)
        resting = quiet[np.abs(quiet - offset) <= max(spread, _WANDER * abs(offset))]
        if not abs(offset) * math.sqrt(len(resting)) > spread or len(resting) < max(_FEWEST_BLOCKS, 0.6 * len(quiet)):
            return 0j
        offset = complex(resting.mean())
        # A burst adds its power to an offset. One that is itself the constant, being on 0 Hz, only moves off it.
        about = float(np.mean(variances + np.abs(means - offset) ** 2))
        return offset if float(powers.mean()) - abs(offset) ** 2 > about / 2 else 0j


def offset_remark(offset: complex, burst_mw: float) -> str:
    level_db = 10 * math.log10(abs(offset) ** 2 / burst_mw)
    return (
        f"A constant at the capture's centre ({level_db:+.0f} dBc) was taken as the receiver's DC offset and removed."
    )


def _is_negligible(samples: Samples, count: int) -> bool:
    """The quick answer for a triggered capture: whether its lead-in leaves no room for an offset that could matter."""
    head, middle = samples[:count], samples[len(samples) // 2 : len(samples) // 2 + count]
    most = abs(complex(head.sum())) + _RESTING_SIGMAS * math.sqrt(abs(np.vdot(head, head)))
    return bool(most * most / count < _NEGLIGIBLE * abs(np.vdot(middle, middle)))


def _moments(samples: Samples, width: int, blocks: int) -> tuple[Array, Array]:
    """The mean and the mean power of each block."""
    step, means, powers = max(1, _PIECE_SAMPLES // width), [], []
    for first in range(0, blocks, step):
        piece = samples[first * width : min(blocks, first + step) * width]
        rows = np.ascontiguousarray(piece, dtype=np.complex64).reshape(-1, width)
        means.append(rows @ np.full(width, 1 / width, np.complex64))
        powers.append(np.einsum("ij,ij->i", rows.view(np.float32), rows.view(np.float32)))
    return np.concatenate(means).astype(np.complex128), np.concatenate(powers).astype(np.float64) / width
