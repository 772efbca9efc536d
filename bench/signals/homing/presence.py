"""A look cheap enough to take every few seconds of a soak: is the homer there, and how strong?"""

import math

import numpy as np

from bench.signals.common.estimates import Array, decibels, quantile
from bench.signals.findings import Estimate, Findings, UnusableCaptureError
from bench.signals.homing.pieces import PREFIX
from bench.signals.homing.screening import SMALLEST_SIGNAL, check_extent, read

SLOWEST_RATE_HZ = 4000.0
SHORTEST_S = 0.016
FRAME_S = 0.004
"""Holds a crest of the slowest audio."""
MOST_FRAMES = 96
LEAST_FRAME = 64
CORRELATED = 0.6
"""Successive samples of a carrier are nearly alike; those of noise that fills the band are not."""


def presence(samples: Array, rate_hz: float) -> Findings:
    """The peak envelope power of I/Q samples, roughly. It does not check the modulation."""
    check_extent(len(samples), rate_hz, SLOWEST_RATE_HZ, max(SHORTEST_S, LEAST_FRAME / max(rate_hz, 1)))
    iq = read(samples, 0, len(samples), np.complex64)
    size = max(round(FRAME_S * rate_hz), LEAST_FRAME)
    frames = iq[: len(iq) // size * size].reshape(-1, size)
    frames = frames[:: math.ceil(len(frames) / MOST_FRAMES)]
    power = np.vecdot(frames, frames).real
    alike = np.abs(np.vecdot(frames[:, :-1], frames[:, 1:]))
    lit = (alike > CORRELATED * power) & (power > size * SMALLEST_SIGNAL**2)
    if not lit.any():
        raise UnusableCaptureError("no-signal", "there is no signal: the capture holds only noise")
    volts = np.abs(frames[lit & (power >= 0.5 * quantile(power[lit], 0.9))])
    return Findings({PREFIX + "power_dbm": decibels(_crest_power(volts))})


def _crest_power(volts: Array) -> Estimate:
    """From the samples above the mean: a flat top's median is its crest, and a sine's lies a known way below."""
    mean = float(volts.mean())
    high = volts[volts >= min(mean, volts.max())]
    high = np.sort(high[:: max(len(high) // 4000, 1)])
    low, middle, upper = (float(high[int(share * (len(high) - 1))]) for share in (0.25, 0.5, 0.75))
    # Noise spreads a flat top evenly about its median; a sine's samples crowd towards its crest.
    sine_skew = 2 * math.sin(math.pi / 4) - math.sin(math.pi / 8) - math.sin(3 * math.pi / 8)
    spread = (upper - low) / max(middle - mean, 1e-6 * middle)
    is_sine = spread > 0.55 and 2 * middle - low - upper > 0.4 * sine_skew * (middle - mean) * math.sqrt(2)
    crest = mean + (middle - mean) * math.sqrt(2) if is_sine else middle
    sigma = math.hypot(0.003 * crest, (upper - low) * (0.04 if is_sine else 0.15))
    return Estimate(crest**2, 2 * crest * sigma)
