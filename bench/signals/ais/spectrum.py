"""A packet's spectrum as a swept analyzer holds it: Gaussian resolution filter, peak detector."""

import math

import numpy as np

from bench.signals.common.spectra import GAUSSIAN_NOISE_BANDWIDTH, gaussian_reach_s
from bench.signals.findings import Curve, Estimate, Findings
from bench.signals.masks import Mask, margin_db

RESOLUTION_HZ = 1000.0
NOISE_BANDWIDTH_HZ = GAUSSIAN_NOISE_BANDWIDTH * RESOLUTION_HZ
WINDOW_REACH_S = gaussian_reach_s(RESOLUTION_HZ)
BIN_HZ = 250.0
FLOOR = 1e-8
METHOD_DB = 0.15
NOISE_REACH = (1.2, -3.0)
"""In amplitudes of the noise: the most that it takes from a held peak, and the most that it adds."""
WIDEST_DB = 12.0


def add_mask_margin(found: Findings, spectrum: Curve, mask: Mask, noise_per_hz: float) -> None:
    """The least margin under the mask, between what noise may have added and taken."""
    corners_hz = np.array([edge for segment in mask for edge in segment[:2] if math.isfinite(edge)])
    if len(corners_hz) == 0 or len(spectrum.x) == 0 or min(-spectrum.x[0], spectrum.x[-1]) < corners_hz.max():
        found.unmeasured["ais.mask_margin_db"] = "the capture's band does not cover the whole mask"
        return
    corners_hz = np.concatenate([corners_hz, corners_hz + 0.001])  # the mask steps there, between two bins
    offset_hz = np.concatenate([spectrum.x, corners_hz, -corners_hz])
    amplitude = 10 ** (np.interp(offset_hz, spectrum.x, spectrum.y) / 20)
    noise = math.sqrt(noise_per_hz * NOISE_BANDWIDTH_HZ)
    least_db, most_db = (
        margin_db(offset_hz, 20 * np.log10(np.maximum(amplitude + step * noise, FLOOR)), mask) for step in NOISE_REACH
    )
    if least_db is None or most_db is None or not most_db - least_db < WIDEST_DB:
        found.unmeasured["ais.mask_margin_db"] = "the noise is too close to the mask"
    else:
        sigma_db = math.hypot((most_db - least_db) / 4, METHOD_DB)
        found.values["ais.mask_margin_db"] = Estimate((least_db + most_db) / 2, sigma_db)
