"""A packet's spectrum as a swept analyzer holds it: Gaussian resolution filter, peak detector."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from bench.signals.findings import Curve, Estimate, Findings
from bench.signals.masks import Mask, margin_db
from bench.signals.vhf.recording import Array

RESOLUTION_HZ = 1000.0
NOISE_BANDWIDTH_HZ = 1.065 * RESOLUTION_HZ
WINDOW_SIGMA_S = math.sqrt(math.log(2)) / (math.pi * RESOLUTION_HZ)
WINDOW_REACH_S = 4 * WINDOW_SIGMA_S
BIN_HZ = 250.0
FRAMES_AT_ONCE = 12
"""Few enough to stay in the processor's cache."""
FLOOR = 1e-8
METHOD_DB = 0.15
WIDEST_DB = 12.0


def peak_spectrum(iq: Array, rate_hz: float, steady_dbm: float) -> Curve:
    """The highest level in each bin, in dB relative to the steady power, against offset from the samples' centre."""
    reach = round(WINDOW_REACH_S * rate_hz)
    window = np.exp(-0.5 * (np.arange(-reach, reach + 1) / (WINDOW_SIGMA_S * rate_hz)) ** 2)
    window = (window * 10 ** (-steady_dbm / 20) / window.sum()).astype(np.complex64)
    frames = sliding_window_view(iq, len(window))[:: round(WINDOW_SIGMA_S * rate_hz)]
    size = 1 << round(math.log2(rate_hz / BIN_HZ))
    amplitude = np.empty((len(frames), size), np.float32)
    for first in range(0, len(frames), FRAMES_AT_ONCE):
        some = slice(first, first + FRAMES_AT_ONCE)
        np.abs(fft.fft(frames[some] * window, size), out=amplitude[some])
    best = np.zeros(size, np.intp)
    frame, column = np.divmod(np.flatnonzero(amplitude == amplitude.max(axis=0)), size)  # faster than argmax
    best[column] = frame

    # A short event peaks between frames; through a Gaussian filter its level is a parabola in decibels.
    around = np.clip(best, 1, len(frames) - 2) + np.array([[-1], [0], [1]])
    before, at, after = 20 * np.log10(amplitude[around, np.arange(size)] + FLOOR)
    lift = (after - before) ** 2 / (8 * np.maximum(2 * at - before - after, 1e-6))
    level_db = np.where(at >= np.maximum(before, after), at + np.minimum(lift, 1.1), np.maximum(before, after))
    return Curve(fft.fftshift(fft.fftfreq(size, 1 / rate_hz)), fft.fftshift(level_db).astype(np.float64))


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
        margin_db(offset_hz, 20 * np.log10(np.maximum(amplitude + step * noise, FLOOR)), mask) for step in (1.2, -3.0)
    )
    if least_db is None or most_db is None or not most_db - least_db < WIDEST_DB:
        found.unmeasured["ais.mask_margin_db"] = "the noise is too close to the mask"
    else:
        sigma_db = math.hypot((most_db - least_db) / 4, METHOD_DB)
        found.values["ais.mask_margin_db"] = Estimate((least_db + most_db) / 2, sigma_db)
