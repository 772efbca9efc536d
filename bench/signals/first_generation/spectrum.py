"""The peak spectrum in 100 Hz, as an analyzer with a Gaussian filter and maximum hold draws it, against a mask."""

import math

import numpy as np

from bench.signals.common.spectra import GAUSSIAN_NOISE_BANDWIDTH, gaussian_reach_s, peak_hold
from bench.signals.findings import Estimate, Findings, thinned
from bench.signals.first_generation.baseband import NOISE_CORRELATION, Baseband
from bench.signals.masks import Mask, ceiling_db, margin_db

_RBW_HZ = 100.0
_METHOD_DB = 0.1
_NOISE_LIFT = 1.3
"""Maximum hold lifts a line by up to twice this many times the noise's amplitude."""
_NOISE_PEAK_RATIO = 16.0
"""The highest of the noise's many readings in time and frequency, over their mean."""


def measure_mask(
    found: Findings, baseband: Baseband, mask: Mask, *, carrier_hz: float, power_mw: float, noise_mw: float, curve: bool
) -> None:
    """The least distance below the mask. The carrier's own line, which is 0 dBc by definition, is left out."""
    reach_s = 2 * gaussian_reach_s(_RBW_HZ)
    span = baseband.samples[baseband.index(baseband.start_s - reach_s) : baseband.index(baseband.stop_s + reach_s)]
    tuned_hz, level_db = peak_hold(span, baseband.rate_hz, _RBW_HZ, power_mw, widest_bin_hz=_RBW_HZ)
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
    worst = np.argmin(ceiling - level_db)
    worst_db = float(level_db[worst])
    noise = noise_mw / power_mw * NOISE_CORRELATION * GAUSSIAN_NOISE_BANDWIDTH * _RBW_HZ / baseband.rate_hz
    noise_share = math.sqrt(noise) / 10 ** (worst_db / 20)
    if _NOISE_PEAK_RATIO * noise_share**2 > 0.5 and _NOISE_PEAK_RATIO * noise > 0.5 * 10 ** (ceiling.min() / 10):
        found.unmeasured["406.mask_margin_db"] = "The capture's noise reaches the mask"
    else:
        sigma_db = math.hypot(_METHOD_DB, 20 * math.log10(1 + _NOISE_LIFT * noise_share))
        found.values["406.mask_margin_db"] = Estimate(margin, sigma_db)
        found.notes["406.mask_margin_db"] = f"Least at {offset_hz[worst] / 1e3:+.1f} kHz from the carrier."
