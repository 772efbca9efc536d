"""Finding the code and the carrier, roughly, with no search over frequency.

The signal times its own conjugate two chips earlier has neither carrier nor data left, only the product of the code
with its delayed self. One correlation with that product therefore finds the chips at any carrier offset.
"""

from functools import cache
from typing import Any, NamedTuple

import numpy as np
import scipy
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from bench.signals.common.oscillators import phasor
from bench.signals.common.power import power_of
from bench.signals.second_generation.baseband import CHIP_SAMPLES, Baseband
from bench.signals.second_generation.codes import CHIPS, REGISTERS, SYMBOL_CHIPS, SYMBOLS, code_levels
from bench.signals.second_generation.tracks import MIDDLE_CHIP, Floats, Track, peak_positions

_DELAY_CHIPS = 2
_BLOCK_CHIPS = 6 * SYMBOL_CHIPS
_BLOCKS = CHIPS // _BLOCK_CHIPS
_BLOCK_SIZE = 8192
_SLIP_SAMPLES = 64 * CHIP_SAMPLES  # how far the chips may stray from their nominal places
_SEARCH_CHIPS = slice(_BLOCK_CHIPS, 4 * _BLOCK_CHIPS)
_SEARCH_SIZE = 32768  # at two samples a chip: the code may begin up to a quarter of a second in
_FOUND_RATIO = 18.0  # of a correlation peak's power over the mean; noise gets there once in a thousand searches
_CERTAIN_RATIO = 300.0  # far above what one code gives against the other, which then need not be tried
_HELD_RATIO = 10.0
_FEWEST_BLOCKS = 4
_STRAY_SAMPLES = 2 * CHIP_SAMPLES
_SUMMED_CHIPS = 4  # leaves ±4.8 kHz in which to find the carrier
_FREQUENCY_WINDOW = 7
PHASE_WINDOW = 13


class Lock(NamedTuple):
    mode: str
    middles: Floats
    """The baseband position of the middle of each of the 150 symbols on I."""


def find_code(baseband: Baseband) -> Lock | None:
    delay = _DELAY_CHIPS * CHIP_SAMPLES
    product = np.zeros_like(baseband.samples)
    np.conjugate(baseband.samples[:-delay], out=product[delay:])
    product *= baseband.samples
    head = product[: 2 * _SEARCH_SIZE : 2]
    head_bins = scipy.fft.fft(head - head.mean(), _SEARCH_SIZE)
    matches = {}
    for name in REGISTERS:
        matches[name] = match = power_of(scipy.fft.ifft(head_bins * _search_template(name), overwrite_x=True))
        if match.max() > _CERTAIN_RATIO * match.mean():
            break
    mode = max(matches, key=lambda name: matches[name].max())
    if not matches[mode].max() > _FOUND_RATIO * matches[mode].mean():
        return None
    start = 2 * int(matches[mode].argmax()) - _SEARCH_CHIPS.start * CHIP_SAMPLES
    middles = _follow(product, mode, start)
    return None if middles is None else Lock(mode, middles)


def _follow(product: NDArray[np.complex64], mode: str, start: int) -> Floats | None:
    """Time the code in each 40 ms block, and draw a parabola through the blocks that agree."""
    step = _BLOCK_CHIPS * CHIP_SAMPLES
    stretch = _cut(product, start - _SLIP_SAMPLES, (_BLOCKS - 1) * step + _BLOCK_SIZE)
    bins = scipy.fft.fft(sliding_window_view(stretch, _BLOCK_SIZE)[::step])
    bins *= _block_templates(mode)
    match = power_of(scipy.fft.ifft(bins, overwrite_x=True)[:, : 2 * _SLIP_SAMPLES])
    peaks = match.max(axis=1)
    held = (peaks > _HELD_RATIO * match.mean(axis=1)) & (peaks > 0.1 * peaks.max())
    if held.sum() < _FEWEST_BLOCKS:
        return None
    slips = peak_positions(np.sqrt(match[held])) - _SLIP_SAMPLES
    chips = (np.flatnonzero(held) + 0.5) * _BLOCK_CHIPS
    earlier, later = np.triu_indices(len(chips), 1)
    slopes = (slips[later] - slips[earlier]) / (chips[later] - chips[earlier])
    # All pairs give the surer slope; neighbours alone still give the right one if samples were lost.
    levels = (slips - chips * np.median(some) for some in (slopes, slopes[later == earlier + 1]))
    agreed = max((np.abs(level - np.sort(level)[len(level) // 2]) < _STRAY_SAMPLES for level in levels), key=np.sum)
    if agreed.sum() < _FEWEST_BLOCKS:
        return None
    middle_chips = np.arange(SYMBOLS) * SYMBOL_CHIPS + MIDDLE_CHIP
    slip = np.polyval(np.polyfit(chips[agreed], slips[agreed], 2), middle_chips)
    middles: Floats = start + CHIP_SAMPLES * middle_chips + slip
    return middles


def find_carrier(baseband: Baseband, timing: Track, code: NDArray[np.float32]) -> Track:
    """The carrier's phase, up to half a turn, from the I channel's symbols. It follows any plausible drift."""
    despread = baseband.samples.take(np.rint(timing.dense()).astype(np.intp), mode="clip") * code
    sums = despread.reshape(len(code), -1, _SUMMED_CHIPS) @ np.ones(_SUMMED_CHIPS, dtype=np.complex64)
    points = sums.shape[1]
    spectra = power_of(scipy.fft.fftshift(scipy.fft.fft(sums, 4 * points), axes=1))
    near = np.abs(np.subtract.outer(np.arange(len(code)), np.arange(len(code)))) <= _FREQUENCY_WINDOW // 2
    step_rad = 2 * np.pi * (peak_positions(near.astype(np.float32) @ spectra) - 2 * points) / 4
    rough_rad = np.append(0.0, np.cumsum(step_rad[1:] + step_rad[:-1]) / 2)
    within = (np.arange(points) - (points - 1) / 2) / points
    symbols = (sums * phasor(-rough_rad[:, None] - step_rad[:, None] * within)).sum(axis=1).astype(np.complex128)
    return Track.through(rough_rad + np.unwrap(np.angle(symbols**2)) / 2, PHASE_WINDOW)


def _cut(samples: NDArray[Any], start: int, length: int) -> NDArray[Any]:
    """A stretch of an array, with zeros where it reaches outside."""
    stretch = np.zeros(length, dtype=samples.dtype)
    inside = samples[max(start, 0) : start + length]
    stretch[max(-start, 0) :][: len(inside)] = inside
    return stretch


def _template(products: NDArray[np.float32], chip_samples: int, size: int) -> NDArray[np.complex64]:
    impulses = np.zeros((*products.shape[:-1], size), dtype=np.complex64)
    impulses[..., : products.shape[-1] * chip_samples : chip_samples] = products - products.mean(-1, keepdims=True)
    template: NDArray[np.complex64] = scipy.fft.fft(impulses).conj()
    return template


def _code_products(mode: str) -> NDArray[np.float32]:
    code = code_levels(mode)[0].ravel()
    products: NDArray[np.float32] = code * np.roll(code, _DELAY_CHIPS)
    return products


@cache
def _search_template(mode: str) -> NDArray[np.complex64]:
    return _template(_code_products(mode)[_SEARCH_CHIPS], CHIP_SAMPLES // 2, _SEARCH_SIZE)


@cache
def _block_templates(mode: str) -> NDArray[np.complex64]:
    return _template(_code_products(mode).reshape(_BLOCKS, _BLOCK_CHIPS), CHIP_SAMPLES, _BLOCK_SIZE)
