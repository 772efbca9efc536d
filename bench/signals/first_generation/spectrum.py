"""The peak spectrum in 100 Hz, as an analyzer with a Gaussian filter and maximum hold draws it, against a mask."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from bench.signals.findings import Estimate, Findings, thinned
from bench.signals.first_generation.baseband import NOISE_CORRELATION, Baseband, Reals
from bench.signals.masks import Mask, ceiling_db, margin_db

_RBW_HZ = 100.0
_SIGMA_S = math.sqrt(math.log(2)) / (math.pi * _RBW_HZ)
_REACH_SIGMAS = 3.6
_HOP_S = 0.0021
_BATCH = 16
_METHOD_DB = 0.1
_NOISE_PEAK_RATIO = 16.0
"""The highest of the noise's many readings in time and frequency, over their mean."""


def measure_mask(
    found: Findings, baseband: Baseband, mask: Mask, *, carrier_hz: float, power_mw: float, noise_mw: float, curve: bool
) -> None:
    """The least distance below the mask. The carrier's own line, which is 0 dBc by definition, is left out."""
    tuned_hz, level_db = _peak_spectrum(baseband, power_mw)
    inside = (tuned_hz >= baseband.band_hz[0]) & (tuned_hz <= baseband.band_hz[1])
    offset_hz, level_db = tuned_hz[inside] - carrier_hz, level_db[inside]
    if curve:
        found.curves["spectrum"] = thinned(offset_hz, level_db)
    apart = np.abs(offset_hz) > 2 * _RBW_HZ
    offset_hz, level_db = offset_hz[apart], level_db[apart]
    margin = margin_db(offset_hz, level_db, mask)
    if margin is None or not math.isfinite(margin):
        found.unmeasured["406.mask_margin_db"] = (
            f"The capture reaches from {offset_hz[0] / 1e3:+.1f} to {offset_hz[-1] / 1e3:+.1f} kHz of the carrier, "
            "which leaves out part of the mask"
        )
        return
    ceiling = ceiling_db(offset_hz, mask)
    worst_db = float(level_db[np.argmin(ceiling - level_db)])
    noise = noise_mw / power_mw * NOISE_CORRELATION * 1.06 * _RBW_HZ / baseband.rate_hz
    noise_share = math.sqrt(noise) / 10 ** (worst_db / 20)
    if _NOISE_PEAK_RATIO * noise_share**2 > 0.5 and _NOISE_PEAK_RATIO * noise > 0.5 * 10 ** (ceiling.min() / 10):
        found.unmeasured["406.mask_margin_db"] = "The capture's noise reaches the mask"
    else:
        sigma_db = math.hypot(_METHOD_DB, 20 * math.log10(1 + 1.3 * noise_share))
        found.values["406.mask_margin_db"] = Estimate(margin, sigma_db)


def _peak_spectrum(baseband: Baseband, power_mw: float) -> tuple[Reals, Reals]:
    """Frequencies and dBc over the burst and its ramps."""
    from scipy import fft

    rate_hz = baseband.rate_hz
    length = fft.next_fast_len(round(2 * _REACH_SIGMAS * _SIGMA_S * rate_hz), real=True)
    window = np.exp(-0.5 * ((np.arange(length) - length / 2) / (_SIGMA_S * rate_hz)) ** 2)
    window = (window / (window.sum() * math.sqrt(power_mw))).astype(np.complex64)
    reach_s = length / rate_hz
    span = baseband.samples[baseband.index(baseband.start_s - reach_s) : baseband.index(baseband.stop_s + reach_s)]
    frames = sliding_window_view(span, length)[:: round(_HOP_S * rate_hz)]
    peak = np.full(length, 1e-10, np.float32)
    for first in range(0, len(frames), _BATCH):
        spectra = fft.fft(frames[first : first + _BATCH] * window, overwrite_x=True)
        np.maximum(peak, np.abs(spectra).max(axis=0), out=peak)
    level_db = 20 * np.log10(fft.fftshift(peak).astype(np.float64))
    return fft.fftshift(fft.fftfreq(length, 1 / rate_hz)), _with_true_tops(level_db)


def _with_true_tops(level_db: Reals) -> Reals:
    """A line between two bins reads low. Through a Gaussian filter it is a parabola in decibels, whose top is known."""
    left, middle, right = level_db[:-2], level_db[1:-1], level_db[2:]
    tops = np.flatnonzero((middle > left) & (middle >= right))
    left, middle, right = left[tops], middle[tops], right[tops]
    level_db[tops + 1] += (left - right) ** 2 / (8 * (2 * middle - left - right))
    return level_db
