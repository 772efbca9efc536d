"""A burst at any sample rate, centred, filtered and brought to four samples a chip."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cache, lru_cache
from typing import Any

import numpy as np
import scipy
from numpy.typing import NDArray

from bench.signals.common.power import energy_of, power_of
from bench.signals.second_generation.codes import CHIP_RATE_HZ

CHIP_SAMPLES = 4
_PASS, _STOP = 0.4, 1.0  # in chip rates; with nothing beyond one chip rate, two samples a chip lose nothing
NOISE_BANDWIDTH_HZ = 2 * (_PASS + 3 / 8 * (_STOP - _PASS)) * CHIP_RATE_HZ
_COARSE_BIN_HZ = 200.0
_NODES = np.arange(-3, 5)
_FRACTIONS = 1 << 14


@dataclass(frozen=True)
class Spectrum:
    """The share of a stretch's energy in each bin, lowest frequency first."""

    shares: NDArray[np.float32]
    bin_hz: float
    energy: float
    """In milliwatt-seconds."""
    duration_s: float

    def pooled(self, width_hz: float) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Frequencies, and the shares in bins about that wide."""
        size = max(1, round(width_hz / self.bin_hz))
        rows = self.shares[: len(self.shares) // size * size].reshape(-1, size)
        centres = size * np.arange(len(rows)) + (size - 1) / 2 - len(self.shares) // 2
        return centres * self.bin_hz, (rows @ np.ones(size, dtype=np.float32)).astype(np.float64)


@dataclass(frozen=True)
class Baseband:
    samples: NDArray[np.complex64]
    """Scaled to about unit power: times `power_mw`, their squares are milliwatts."""
    power_mw: float
    rate_hz: float
    start_s: float
    shift_hz: float
    spectrum: Spectrum
    """Of the capture's whole band, before the shift and the filter."""

    def time_s(self, position: Any) -> Any:
        return self.start_s + position / self.rate_hz

    def position(self, time_s: Any) -> Any:
        return (time_s - self.start_s) * self.rate_hz

    def half_chips(self, positions: NDArray[np.float64]) -> NDArray[np.complex64]:
        """The signal at each position and half a chip later, along a new last axis."""
        steps = np.rint(positions.ravel() * _FRACTIONS).astype(np.int64)
        first = steps // _FRACTIONS + _NODES[0]
        weights = _interpolator().take(steps & (_FRACTIONS - 1), axis=1)
        early, late = np.zeros((2, len(first)), dtype=np.complex64)
        half = CHIP_SAMPLES // 2
        for tap in range(len(_NODES) + half):
            column = self.samples[tap:].take(first, mode="clip")
            if tap < len(_NODES):
                early += column * weights[tap]
            if tap >= half:
                late += column * weights[tap - half]
        return np.stack([early, late], axis=1).reshape(*positions.shape, 2)


def filter_gain(chip_rates: NDArray[Any]) -> NDArray[np.float64]:
    """The measuring filter, whose smooth edge keeps a filtered chip short."""
    edge = np.clip((np.abs(chip_rates) - _PASS) / (_STOP - _PASS), 0, 1)
    gain: NDArray[np.float64] = (1 + np.cos(np.pi * edge)) / 2
    return gain


def to_baseband(samples: NDArray[np.complex64], rate_hz: float, start_s: float) -> Baseband:
    """One transform gives the spectrum, the rough carrier, the filter and the change of rate."""
    ratio = Fraction(rate_hz / (CHIP_SAMPLES * CHIP_RATE_HZ)).limit_denominator(4096)
    repeats = scipy.fft.next_fast_len(len(samples) // ratio.numerator + 1)
    size, new_size = repeats * ratio.numerator, repeats * ratio.denominator
    power_mw = energy_of(samples) / len(samples) or 1.0
    bins = np.zeros(size, dtype=np.complex64)
    np.multiply(samples, np.float32(power_mw**-0.5 / size), out=bins[: len(samples)])
    bins = scipy.fft.fft(bins, overwrite_x=True)
    shares = scipy.fft.fftshift(power_of(bins))
    shares *= np.float32(size / len(samples))
    duration_s = len(samples) / rate_hz
    spectrum = Spectrum(shares, rate_hz / size, power_mw * duration_s, duration_s)

    shift = round(_rough_carrier_hz(spectrum) / spectrum.bin_hz)
    reach = int(_STOP * CHIP_RATE_HZ / spectrum.bin_hz)
    passed = bins.take(np.arange(shift - reach, shift + reach + 1), mode="wrap")
    passed *= _filter_bins(reach, spectrum.bin_hz)
    kept = np.zeros(new_size, dtype=np.complex64)
    kept[: reach + 1], kept[-reach:] = passed[reach:], passed[:reach]
    filtered = scipy.fft.ifft(kept, norm="forward", overwrite_x=True)
    return Baseband(filtered, power_mw, new_size * spectrum.bin_hz, start_s, shift * spectrum.bin_hz, spectrum)


@lru_cache(maxsize=2)
def _filter_bins(reach: int, bin_hz: float) -> NDArray[np.float64]:
    return filter_gain(np.arange(-reach, reach + 1, dtype=np.float32) * (bin_hz / CHIP_RATE_HZ))


def _rough_carrier_hz(spectrum: Spectrum) -> float:
    """The middle of the spread signal's hump. Lines, such as a receiver's own at 0 Hz, are cut down first."""
    frequency_hz, shares = spectrum.pooled(_COARSE_BIN_HZ)
    bin_hz = frequency_hz[1] - frequency_hz[0]
    shares = np.minimum(shares, np.sort(shares)[-round(CHIP_RATE_HZ / 8 / bin_hz)])
    hump = np.hanning(2 * round(0.7 * CHIP_RATE_HZ / bin_hz) + 1)
    return float(frequency_hz[np.convolve(shares, hump, mode="same").argmax()])


@cache
def _interpolator() -> NDArray[np.float32]:
    """Lagrange weights, by node and by fraction of a sample."""
    fraction = np.arange(_FRACTIONS) / _FRACTIONS
    rows = [np.prod([(fraction - other) / (node - other) for other in _NODES if other != node], 0) for node in _NODES]
    return np.array(rows, dtype=np.float32)
