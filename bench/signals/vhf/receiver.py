"""Filters, the discriminator and the bit clock."""

import math
from fractions import Fraction
from functools import lru_cache
from typing import Any

import numpy as np
import scipy

from bench.signals.common.arrays import centred_mean
from bench.signals.common.constants import Array

PADDING_S = 0.002
"""Silence after the samples, so that a filter does not wrap their end round to their start."""


class FilterBank:
    """One Fourier transform, from which bands are cut at a new sample rate and without delay.

    `rate_hz` is the rate given, which for an unusual input rate is parts per million off the one wanted.
    """

    def __init__(self, samples: Array, rate_hz: float, wanted_hz: float) -> None:
        ratio = Fraction(wanted_hz / rate_hz).limit_denominator(2000)
        blocks = scipy.fft.next_fast_len(math.ceil((len(samples) + PADDING_S * rate_hz) / ratio.denominator), real=True)
        self.rate_hz = rate_hz * ratio.numerator / ratio.denominator
        self._size_in, self._size_out = blocks * ratio.denominator, blocks * ratio.numerator
        self._kept = len(samples) * ratio.numerator // ratio.denominator
        self._bin_hz = rate_hz / self._size_in
        self._real = not np.iscomplexobj(samples)
        self._bins = (scipy.fft.rfft if self._real else scipy.fft.fft)(samples, self._size_in, norm="forward")

    def nearest_hz(self, centre_hz: float) -> float:
        """The frequency that `band` really tunes to."""
        return float(round(centre_hz / self._bin_hz) * self._bin_hz)

    def band(self, centre_hz: float, flat_hz: float, stop_hz: float, oversample: int = 1) -> Array:
        """Complex samples about `centre_hz`: flat to ±`flat_hz`, then a raised cosine to nothing at ±`stop_hz`."""
        gain = _gain(round(flat_hz / self._bin_hz), int(stop_hz / self._bin_hz))
        centre, half = round(centre_hz / self._bin_hz), (self._size_in - 1) // 2
        above = self._run(centre, len(gain), half) * gain
        below = self._run(centre - len(gain) + 1, len(gain) - 1, half) * gain[:0:-1]
        bins = np.zeros(self._size_out * oversample, np.complex64)
        bins[: len(above)], bins[len(bins) - len(below) :] = above, below
        samples: Array = scipy.fft.ifft(bins, norm="forward", overwrite_x=True)
        return samples[: self._kept * oversample]

    def lowpass(self, flat_hz: float, stop_hz: float) -> Array:
        """Real samples through the same shape of filter about zero."""
        gain = _gain(round(flat_hz / self._bin_hz), int(stop_hz / self._bin_hz))[: len(self._bins)]
        samples: Array = scipy.fft.irfft(self._bins[: len(gain)] * gain, self._size_out, norm="forward")
        return samples[: self._kept]

    def _run(self, first: int, count: int, half: int) -> Array:
        """Consecutive bins by signed number; those the capture does not hold are zero."""
        run = np.zeros(count, np.complex64)
        low, high = max(first, 0), min(first + count, half + 1)
        if low < high:
            run[low - first : high - first] = self._bins[low:high]
        low, high = max(first, -half), min(first + count, 0)
        if low < high and not self._real:
            run[low - first : high - first] = self._bins[self._size_in + low : self._size_in + high]
        return run


@lru_cache(maxsize=16)
def _gain(flat_bins: int, stop_bins: int) -> Array:
    way = np.clip((np.arange(stop_bins) - flat_bins) / (stop_bins - flat_bins), 0, 1)
    gain: Array = np.cos(np.pi / 2 * way).astype(np.float32) ** 2
    return gain


def phase_steps(iq: Array) -> Array:
    """The phase gained from each sample to the next."""
    steps: Array = np.angle(iq[1:] * iq[:-1].conj())
    return steps


def bit_centres(strength: Array, per_bit: int, memory_bits: int) -> Array:
    """The fractional index of each bit's centre, for a `strength` that dips wherever the data changes.

    The dips make a spectral line at the bit rate (Oerder and Meyr). Its phase, averaged over `memory_bits`, follows
    a clock that is off by as much as half a bit in that time.
    """
    rows = strength[: len(strength) // per_bit * per_bit].reshape(-1, per_bit)
    turn = 2 * np.pi * np.arange(per_bit, dtype=np.float32) / per_bit
    parts: list[Any] = [
        centred_mean(centred_mean(rows @ wave(turn), memory_bits), memory_bits) for wave in (np.sin, np.cos)
    ]
    late_bits = np.arctan2(*parts).astype(np.float64) / (2 * np.pi)
    late_bits[1:] -= np.cumsum(np.rint(np.diff(late_bits)))
    middles = np.arange(len(rows)) + 0.5
    count = np.maximum.accumulate(middles - late_bits)
    centres: Array = per_bit * np.interp(np.arange(math.ceil(count[0]), count[-1]), count, middles)
    return centres
