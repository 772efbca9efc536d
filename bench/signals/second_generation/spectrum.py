"""The burst's spectrum against a mask, and its power outside the band."""

import math

import numpy as np

from bench.signals import masks
from bench.signals.common.constants import USABLE_BAND
from bench.signals.common.spectra import GAUSSIAN_NOISE_BANDWIDTH
from bench.signals.findings import Estimate, Findings, thinned
from bench.signals.second_generation.baseband import Spectrum
from bench.signals.second_generation.quiet import Noise
from bench.signals.second_generation.tracks import Floats

RESOLUTION_HZ = 100.0
_NOISE_BANDWIDTH_HZ = RESOLUTION_HZ * GAUSSIAN_NOISE_BANDWIDTH
_STEP_HZ = 10.0
_LEAST_SHARE = 1e-20
_LEVEL_FLOOR_DB = 0.02
_SHARE_FLOOR = 1e-3


def _own_share(spectrum: Spectrum, noise: Noise) -> float:
    """The beacon's share of the stretch's energy."""
    return max(1 - _noise_share(spectrum, noise.least_per_hz, noise.width_hz), 0.01)


def _noise_share(spectrum: Spectrum, per_hz: float, width_hz: float) -> float:
    return per_hz * width_hz * spectrum.duration_s / spectrum.energy


def trace(spectrum: Spectrum, rate_hz: float, middle_hz: float, noise: Noise) -> tuple[Floats, Floats]:
    """Offsets, and the share of the burst's power that a Gaussian filter 100 Hz wide at −3 dB passes at each."""
    frequency_hz, shares = spectrum.pooled(_STEP_HZ)
    step_hz = frequency_hz[1] - frequency_hz[0]
    reach = round(2.5 * RESOLUTION_HZ / step_hz)
    passed = np.convolve(shares, 0.5 ** (2 * step_hz * np.arange(-reach, reach + 1) / RESOLUTION_HZ) ** 2, "same")
    flat = np.abs(frequency_hz) <= USABLE_BAND * rate_hz
    return frequency_hz[flat] - middle_hz, passed[flat] / _own_share(spectrum, noise)


def draw(findings: Findings, offset_hz: Floats, levels: Floats) -> None:
    findings.curves["spectrum"] = thinned(offset_hz, _db(levels))


def measure_mask(
    findings: Findings, spectrum: Spectrum, offset_hz: Floats, levels: Floats, mask: masks.Mask, noise: Noise
) -> None:
    margin_db = masks.margin_db(offset_hz, _db(levels), mask)
    if margin_db is None or not math.isfinite(margin_db):
        findings.unmeasured["406.mask_margin_db"] = "the capture's band does not reach into every part of the mask"
        return
    ceiling_db = masks.ceiling_db(offset_hz, mask)
    floor = _noise_share(spectrum, noise.most_per_hz, _NOISE_BANDWIDTH_HZ) / _own_share(spectrum, noise)
    # The noise lifts the trace, and its beat with the signal makes peaks of up to three standard deviations.
    scatter = np.sqrt(2 * floor * levels / (math.sqrt(2) * _NOISE_BANDWIDTH_HZ * spectrum.duration_s))
    best_db = float(np.min(ceiling_db - _db(levels - floor - 3 * scatter)))
    if margin_db < 0 < best_db and floor > levels[np.argmin(ceiling_db - _db(levels))] / 4:
        findings.unmeasured["406.mask_margin_db"] = "the capture's noise reaches the mask"
        return
    findings.values["406.mask_margin_db"] = Estimate(margin_db, math.hypot((best_db - margin_db) / 2, _LEVEL_FLOOR_DB))
    findings.notes["406.mask_margin_db"] = f"Least at {offset_hz[np.argmin(ceiling_db - _db(levels))] / 1e3:+.1f} kHz."


def measure_out_of_band(
    findings: Findings, spectrum: Spectrum, offset_hz: Floats, levels: Floats, band_hz: float, noise: Noise
) -> None:
    if min(-offset_hz[0], offset_hz[-1]) <= band_hz:
        findings.unmeasured["406.out_of_band"] = f"the capture's band does not reach beyond ±{band_hz / 1e3:g} kHz"
        return
    outside, step_hz = np.abs(offset_hz) > band_hz, float(offset_hz[1] - offset_hz[0])
    width_hz = int(outside.sum()) * step_hz
    least, most, doubt = (
        _noise_share(spectrum, per_hz, width_hz) / _own_share(spectrum, noise)
        for per_hz in (noise.least_per_hz, noise.most_per_hz, noise.sigma_per_hz)
    )
    share = max(float(levels[outside].sum()) * step_hz / _NOISE_BANDWIDTH_HZ - least, 0.0)
    scatter = math.sqrt((most**2 + 2 * most * share) / (width_hz * spectrum.duration_s))
    findings.values["406.out_of_band"] = Estimate(
        share, math.hypot((most - least) / 2, doubt, scatter, _SHARE_FLOOR * share)
    )


def _db(levels: Floats) -> Floats:
    return 10 * np.log10(np.maximum(levels, _LEAST_SHARE))
