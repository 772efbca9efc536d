"""The sweep, from an AM receiver's audio."""

from functools import partial

import numpy as np
import scipy

from bench.signals.common.constants import Array
from bench.signals.common.estimates import widened
from bench.signals.findings import Estimate, Findings, Samples, UnusableCaptureError
from bench.signals.homing.cycles import Cycles, find_cycles, retimed
from bench.signals.homing.envelope import Envelope
from bench.signals.homing.pieces import Piece, in_pieces, joined, silent_piece
from bench.signals.homing.screening import SMALLEST_SIGNAL, check_extent, read
from bench.signals.homing.sweep import END_IDS, measure_sweep
from bench.signals.homing.track import Track

SLOWEST_RATE_HZ = 4000.0
FASTEST_RATE_HZ = 400_000.0
SHORTEST_S = 0.5
WORKING_RATE_HZ = 48_000.0
BLURS_S = (40e-6, 100e-6, 200e-6)
"""Tried in turn: more smoothing for noise or strong harmonics, at the cost of the fly-back's sharpness."""
SETTLING_S = 0.003
SQUELCHED = 0.1
HUM_HZ = 60.0
GOOD_COVERAGE = 0.95
LEAST_COVERAGE = 0.25
RECEIVER_ERROR = 0.0015
"""Of the frequency at an end: the receiver's filters are still settling there, and are not known."""


def analyze_audio(samples: Samples, rate_hz: float) -> Findings:
    """Sweep ends, rate and direction. Audio has lost the carrier, and with it depth and duty."""
    check_extent(len(samples), rate_hz, SLOWEST_RATE_HZ, SHORTEST_S)
    if rate_hz > FASTEST_RATE_HZ:
        raise UnusableCaptureError("unreadable", f"{rate_hz:g} samples a second is not receiver audio")
    return joined(in_pieces(len(samples), rate_hz, partial(_piece, samples, rate_hz)))


def _piece(samples: Samples, rate_hz: float, start: int, stop: int) -> Piece:
    audio = read(samples, start, stop, np.float32)
    cycles = _clearest_cycles(audio, rate_hz, start / rate_hz) if np.ptp(audio) > SMALLEST_SIGNAL else None
    if cycles is None:
        return silent_piece("there is no signal: the audio holds no tone")
    sweep = measure_sweep(Track(cycles))
    if "homing.direction" not in sweep.values:
        return Piece(defect=UnusableCaptureError("too-short", "the audio is too short: it holds less than two sweeps"))
    for name in END_IDS:
        if isinstance(value := sweep.values.get(name), Estimate):
            sweep.values[name] = widened(value, RECEIVER_ERROR * value.value)
    return Piece(sweep.values, sweep.unmeasured, sweep.curves, notes=sweep.notes, remarks=sweep.remarks)


def _clearest_cycles(audio: Array, rate_hz: float, start_s: float) -> Cycles | None:
    size = scipy.fft.next_fast_len(len(audio), real=True)
    spectrum, hz = scipy.fft.rfft(audio - audio.mean(), size), scipy.fft.rfftfreq(size, 1 / rate_hz)
    spectrum *= 1 - np.exp(-((hz / HUM_HZ) ** 4))
    working = scipy.fft.next_fast_len(round(size * WORKING_RATE_HZ / rate_hz), real=True)
    working_hz = rate_hz * working / size
    best, best_coverage = None, LEAST_COVERAGE
    for blur_s in BLURS_S:
        gain = np.exp(-2 * (np.pi * blur_s * hz) ** 2).astype(np.float32)
        smooth = scipy.fft.irfft(spectrum * gain, working)[: len(audio) * working // size]
        cycles = find_cycles(
            Envelope(
                smooth, working_hz, start_s, blur_s * working_hz, settling=SETTLING_S * working_hz, off_level=SQUELCHED
            )
        )
        if cycles and cycles.coverage > 1.03 * best_coverage:
            best, best_coverage = cycles, cycles.coverage
        if best_coverage > GOOD_COVERAGE:
            break
    return best and _recentred(_recentred(best))


def _recentred(cycles: Cycles) -> Cycles:
    """Time each edge half-way between the two half-cycles that it joins: a receiver's gain changes with the pitch."""
    widths = np.diff(cycles.edges)
    levels = cycles.envelope.integral.means(cycles.edges[:-1] + np.array([[0.2], [0.8]]) * widths)[0]
    before, after = np.append(levels[1], levels), np.append(levels, levels[-2])
    better = retimed(cycles, (before + after) / 2, np.abs(after - before), roundness=1.5)
    return better if better.coverage > LEAST_COVERAGE else cycles
