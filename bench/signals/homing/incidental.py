"""Incidental frequency modulation: how far the carrier's frequency moves within the audio band."""

import math

import numpy as np

from bench.signals.common.constants import TINY, Array
from bench.signals.common.estimates import square_root, widened
from bench.signals.common.filters import block_means
from bench.signals.findings import Estimate
from bench.signals.homing.baseband import Baseband
from bench.signals.homing.waveform import Waveform

DROOP = 0.015
"""Of the result: the response falls by 2 % at 1 kHz."""
NOISE_MODEL_ERROR = 0.02
LEAST_POWER = 0.003
"""Of the peak. Below it the envelope may be passing through zero, where the phase turns over at no cost."""
LOPSIDED_ERROR = 0.07
CLEAR_OF_NOISE = 30
DISTINCT_HZ = 100.0
"""No window is singled out below this: a step of the phase, as lost samples leave, can give as much."""


def incidental_fm(baseband: Baseband, carrier_hz: float, waveform: Waveform, window_s: float) -> tuple[Estimate, str]:
    """The power-weighted RMS of the frequency about `carrier_hz`, less the noise's; and a note on its worst window."""
    envelope, size = baseband.envelope, baseband.audio_block
    rate_hz = envelope.rate_hz / size
    audio = baseband.audio * np.float32(1 / envelope.peak)
    steps: Array = audio[1:] * audio[:-1].conj()
    steps *= np.complex64(np.exp(-2j * np.pi * carrier_hz / rate_hz))
    white = baseband.noise_power(waveform.levels.noise / envelope.peak)
    noise, shared = (white * gain for gain in baseband.audio_noise())

    # Weighted by the harmonic mean of its two powers, every step takes nearly the same amount from the noise.
    volts = np.abs(audio) + np.float32(1e-6)
    product = volts[1:] * volts[:-1]
    evenness = 2 * product / (volts[1:] ** 2 + volts[:-1] ** 2)
    weight = evenness * product
    used = np.zeros(len(steps), dtype=bool)
    for start, stop in envelope.spans // size:
        used[start:stop] = True
    used &= weight > max(CLEAR_OF_NOISE * noise, LEAST_POWER)
    if not used.any():
        return Estimate(0.0, rate_hz / 4), ""
    weight *= used
    squares, note = weight * np.angle(steps) ** 2, ""
    # Noise and the shape of the pulses move a window's mean square by a few per cent, never to twice the usual.
    length = min(round(window_s * rate_hz), len(weight))
    weights, means = block_means(weight, length), block_means(squares, length)
    means = np.where(weights > weights.max() / 4, means / (weights + TINY), np.nan)
    if weights.any() and np.nanmax(means) > max(2 * np.nanmin(means), (2 * np.pi * DISTINCT_HZ / rate_hz) ** 2):
        first = int(np.nanargmax(means))
        used[: first * length] = used[(first + 1) * length :] = False
        weight, squares = weight * used, squares * used
        note = f"Worst in the sweep about {envelope.start_s + (first + 0.5) * length / rate_hz:.2f} s."
    to_hz = (rate_hz / (2 * np.pi)) ** 2 / float(weight.sum())
    floor = (noise * np.count_nonzero(used) - shared * float(evenness @ used.astype(np.float32))) * to_hz
    floor_sigma = floor * math.hypot(waveform.cycles.noise_error, NOISE_MODEL_ERROR, 2 * math.sqrt(noise))
    sigma = math.hypot(floor_sigma, float(np.linalg.norm(squares.astype(np.float64))) * to_hz)
    deviation = square_root(Estimate(float(squares.sum()) * to_hz - floor, sigma))
    lopsided_hz = _lopsided_hz(baseband, waveform)
    if deviation.value > 3 * max(deviation.sigma, lopsided_hz):
        lag = math.sqrt(float(weight @ baseband.audio_lags() ** 2) / float(weight.sum()))
        deviation = Estimate(deviation.value / lag, deviation.sigma / lag)
    return widened(deviation, DROOP * deviation.value, lopsided_hz), note


def _lopsided_hz(baseband: Baseband, waveform: Waveform) -> float:
    """The frequency modulation that the analyzer's filter makes by cutting one sideband of an abrupt edge sooner."""
    off_centre_hz = min(abs(baseband.channel.offset_hz), 1000.0)
    return (1 - waveform.levels.roundness) * baseband.lopsidedness * off_centre_hz * LOPSIDED_ERROR
