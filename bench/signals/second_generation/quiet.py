"""What the capture holds away from the burst: the receiver's noise, and whatever the beacon leaks."""

import math
from typing import NamedTuple

import numpy as np
import scipy
from numpy.typing import NDArray

from bench.signals.common.constants import DB_PER_RATIO, TINY, USABLE_BAND
from bench.signals.common.power import power_of
from bench.signals.findings import Estimate
from bench.signals.second_generation.baseband import Spectrum

_BLOCK_S = 0.001
_FEWEST_BLOCKS = 5


class Noise(NamedTuple):
    """The density of the capture's noise. Without a quiet stretch, all that is known is a ceiling."""

    least_per_hz: float
    most_per_hz: float
    sigma_per_hz: float
    width_hz: float
    """The density times this is the noise's power."""

    def over(self, unit: float) -> "Noise":
        return Noise(self.least_per_hz / unit, self.most_per_hz / unit, self.sigma_per_hz / unit, self.width_hz)


class Quiet(NamedTuple):
    """The power in each bin of each millisecond's spectrum."""

    frequency_hz: NDArray[np.float64]
    powers_mw: NDArray[np.float32]
    rate_hz: float

    @classmethod
    def of(cls, stretches: list[NDArray[np.complex64]], rate_hz: float) -> "Quiet | None":
        size = round(_BLOCK_S * rate_hz)
        blocks = np.concatenate([part[: len(part) // size * size].reshape(-1, size) for part in stretches])
        if len(blocks) < _FEWEST_BLOCKS:
            return None
        return cls(scipy.fft.fftfreq(size, 1 / rate_hz), power_of(scipy.fft.fft(blocks, norm="forward")), rate_hz)

    def highest_dbm(self, middle_hz: float, band_hz: float) -> Estimate:
        """The strongest millisecond in the band, the capture's noise included."""
        inside = np.abs(self.frequency_hz - middle_hz) <= max(band_hz, 1 / _BLOCK_S)
        powers_mw = self.powers_mw[:, inside]
        highest_mw = max(float(powers_mw.sum(axis=1).max()), TINY)
        noise_mw = float(np.median(powers_mw.mean(axis=0)))
        # The highest of a hundred equal levels reads up to three standard deviations high.
        sigma = 1.6 * math.sqrt(noise_mw / highest_mw * max(2 - noise_mw * inside.sum() / highest_mw, 1))
        return Estimate(10 * math.log10(highest_mw), DB_PER_RATIO * math.hypot(sigma, 1e-3))

    def noise(self, ceiling_per_hz: float) -> Noise:
        """Lines are left out; and noise that the burst does not show as well is the beacon's, not the receiver's."""
        flat = np.abs(self.frequency_hz) < USABLE_BAND * self.rate_hz
        powers_mw = self.powers_mw.mean(axis=0, dtype=np.float64)
        powers_mw = np.minimum(powers_mw, np.median(powers_mw[flat]) * (1 + 4 / math.sqrt(len(self.powers_mw))))
        bin_mw, bin_hz = max(float(powers_mw[flat].mean()), TINY), float(self.frequency_hz[1])
        per_hz = min(bin_mw / bin_hz, ceiling_per_hz)
        sigma_per_hz = per_hz / math.sqrt(flat.sum() * len(self.powers_mw))
        return Noise(per_hz, per_hz, sigma_per_hz, float(powers_mw.sum()) / bin_mw * bin_hz)


def noise_ceiling(spectrum: Spectrum, rate_hz: float, residual_per_hz: float) -> Noise:
    """White noise can exceed neither what the fit leaves nor the lowest part of the burst's spectrum."""
    frequency_hz, shares = spectrum.pooled(rate_hz / 50)
    lowest = shares[np.abs(frequency_hz) < 0.9 * USABLE_BAND * rate_hz].min() / (frequency_hz[1] - frequency_hz[0])
    per_hz = min(residual_per_hz, 1.05 * float(lowest) * spectrum.energy / spectrum.duration_s)
    return Noise(0.0, per_hz, 0.0, rate_hz)
