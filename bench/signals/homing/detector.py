"""Modulation, sweep and keying from a detector: an oscilloscope's record, or an analyzer's trace in zero span."""

import math
from functools import partial

import numpy as np

from bench.signals.common.constants import Array
from bench.signals.common.estimates import quantile, robust_sigma
from bench.signals.common.filters import BLUR_A_STEP, block_means, decimated, gaussian
from bench.signals.findings import Findings, Samples, UnusableCaptureError
from bench.signals.homing.envelope import Envelope
from bench.signals.homing.keying import KEYING_IDS, measure_keying
from bench.signals.homing.pieces import Piece, in_pieces, joined, joined_gaps, silent_piece
from bench.signals.homing.screening import SMALLEST_SIGNAL, check_extent, check_trace_rails, read
from bench.signals.homing.waveform import QUIET_ENOUGH, WIDE_BLUR_S, describe, find_waveform, without_cycles

SLOWEST_RATE_HZ = 10_000.0
SHORTEST_S = 0.012
SHORTEST_KEYING_S = 1.0
"""A shorter capture says nothing about whether the carrier is keyed."""
WORKING_RATE_HZ = 50_000.0
FASTEST_RATE_HZ = 400_000.0
CHUNK = 1 << 21


def analyze_envelope(
    samples: Samples,
    rate_hz: float,
    *,
    zero_v: float = 0.0,
    step_v: float = 0.0,
    squared_noise: bool = False,
    pause_spacing_s: float | None = None,
) -> Findings:
    """Depth, duty, sweep and keying from a linear detector whose output is `zero_v` with no signal.

    `step_v` is the converter's step. `squared_noise` says that the samples are the magnitude of signal plus noise.
    With `pause_spacing_s`, pauses for 406 MHz bursts at least that far apart are left out.
    """
    check_extent(len(samples), rate_hz, SLOWEST_RATE_HZ, SHORTEST_S)
    if not (abs(zero_v) < 1e12 and 0 <= step_v < 1e12):
        raise UnusableCaptureError("unreadable", "the detector's zero level or the converter's step is not valid")
    pieces = in_pieces(len(samples), rate_hz, partial(_piece, samples, rate_hz, zero_v, step_v, squared_noise))
    findings = joined(pieces)
    if len(samples) >= SHORTEST_KEYING_S * rate_hz:
        findings.include(measure_keying(joined_gaps(pieces), len(samples) / rate_hz, pause_spacing_s))
    else:
        findings.unmeasured |= dict.fromkeys(KEYING_IDS, "the capture is too short to show keying")
    return findings


def detected(volts: Array, rate_hz: float, start_s: float, noise_gain: float, blur_s: float = 0.0) -> Envelope:
    """The envelope at the working rate. `noise_gain` is 0 for additive noise, else as `Envelope.rectified_noise`."""
    step = max(int(rate_hz // WORKING_RATE_HZ), 1)
    if step == 1 and not blur_s:
        return Envelope(volts, rate_hz, start_s, 0.0, noise_gain, grain=1.0)
    sigma = max(BLUR_A_STEP * step, blur_s * rate_hz, 0.7)
    taps = gaussian(sigma)
    smooth = decimated(volts, taps, step)
    gain = noise_gain / float(np.linalg.norm(taps))
    return Envelope(smooth, rate_hz / step, start_s + len(taps) // 2 / rate_hz, sigma / step, gain)


def stands_out(volts: Array, rectified: bool) -> bool:
    """Whether some stretch of a trace is clearly more than noise."""
    some = volts[: len(volts) // 64 * 64].reshape(-1, 64)[:: max(len(volts) // 128_000, 1)]
    noise = robust_sigma(np.diff(some).ravel()) / math.sqrt(2)
    return quantile(some.mean(axis=1), 0.99) > max((3.0 if rectified else 1.0) * noise, SMALLEST_SIGNAL)


def _piece(
    samples: Samples, rate_hz: float, zero_v: float, step_v: float, rectified: bool, start: int, stop: int
) -> Piece:
    size = math.ceil(rate_hz / FASTEST_RATE_HZ)
    chunk = max(CHUNK // size, 1) * size
    parts = []
    for first in range(start, stop, chunk):
        raw = read(samples, first, min(first + chunk, stop), np.float32)
        if not rectified:
            check_trace_rails(raw, step_v)
        parts.append((block_means(raw, size) if size > 1 else raw) - np.float32(zero_v))
    volts = np.concatenate(parts)
    if not rectified and -quantile(volts[::7], 0.05) > 3 * abs(quantile(volts[::7], 0.95)):
        volts = -volts  # Many diode detectors give a negative output.
    if not stands_out(volts, rectified) or volts.max() <= 1.5 * step_v:
        return silent_piece("there is no signal: the trace holds only noise")

    for blur_s in (0.0, WIDE_BLUR_S):
        envelope = detected(volts, rate_hz / size, start / rate_hz, math.sqrt(size) * rectified, blur_s)
        waveform = find_waveform(envelope)
        if waveform and waveform.noise_share <= QUIET_ENOUGH:
            break
    if waveform is None:
        return without_cycles(envelope)
    if quantile(waveform.levels.trough[waveform.cycles.steady], 0.5) < -0.03 * envelope.peak - step_v:
        raise UnusableCaptureError("unreadable", "the troughs lie below the zero level: is the input AC-coupled?")
    return describe(waveform, _step_sigma(raw, step_v))[0]


def _step_sigma(raw: Array, step_v: float) -> float:
    """The part of the converter's rounding that the noise fails to dither away."""
    if not step_v:
        return 0.0
    steps = np.diff(raw[:100_000]) / step_v
    quiet = steps[np.abs(steps) <= 4 * robust_sigma(steps) + 1.5]
    # A difference has twice the variance of a sample, of which rounding alone gives about 0.15 of a step squared.
    dither = max(float(np.mean(quiet**2)) / 2 - 0.15, 0.0) if len(quiet) else 0.0
    return step_v / math.sqrt(12) * math.exp(-2 * math.pi**2 * dither)
