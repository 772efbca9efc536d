"""Messages in the audio of an FM receiver.

Whatever the receiver and the recorder did to the signal, the 15 bits of the bit sync still repeat at the bit rate.
Each such run is a candidate, which `audio_bits` reads or rejects.

The bit sync is found by its repetition, the waveform of one bit is learnt from the burst itself, and the likeliest bits
for that waveform are taken. A message is reported if it has a frame sync or a true BCH-1.
"""

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from bench.signals.findings import Findings, Samples, UnusableCaptureError
from bench.signals.first_generation.audio_bits import BIT_SAMPLES, WORKING_RATE_HZ, read_burst
from bench.signals.first_generation.baseband import Reals
from bench.signals.first_generation.frame import SYNC_BITS, add_message

_SLOWEST_RATE_HZ = 4000.0
_SHORTEST_S = 0.25
_PIECE_S = 20.0
_OVERLAP_S = 0.6
_MESSAGE_BAND_HZ = (120.0, 3800.0)
_SEARCH_BANDS_HZ = ((280.0, 1400.0), (700.0, 3000.0))
_LEAST_LIKENESS = 0.45
_LEAST_DROP = 0.3
_AFTER_BITS = 6


def analyze_audio(samples: Samples, rate_hz: float) -> list[Findings]:
    """One Findings for each message in a recording: the message and its bit rate, which is all that audio shows."""
    if not _SLOWEST_RATE_HZ <= rate_hz < math.inf:
        raise UnusableCaptureError("too-slow", f"Audio needs {_SLOWEST_RATE_HZ:g} samples a second, not {rate_hz:g}")
    if len(samples) < _SHORTEST_S * rate_hz:
        raise UnusableCaptureError("too-short", "The recording is shorter than a 406 MHz message")
    results = []
    busy_until_s = -math.inf
    for origin_s, audio, working_hz in _pieces(samples, rate_hz):
        wide = _filtered(audio, _MESSAGE_BAND_HZ)
        for start in _candidates(audio):
            if origin_s + start / working_hz < busy_until_s or start > (_PIECE_S + _OVERLAP_S / 4) * working_hz:
                continue
            if reading := read_burst(wide, start):
                found = Findings({"406.bit_rate_hz": reading.bit_rate(working_hz)})
                add_message(found, reading.bits, origin_s + reading.start / working_hz)
                found.messages[0].fields["bit_sync"] = None
                results.append(found)
                busy_until_s = origin_s + (reading.start + len(reading.bits) * reading.period.value) / working_hz
    if not results:
        raise UnusableCaptureError("no-signal", "The audio holds no first-generation 406 MHz message")
    return results


def _pieces(samples: Samples, rate_hz: float) -> Iterator[tuple[float, Reals, float]]:
    """Overlapping pieces at about the working rate, each with its start time and its exact rate."""
    from scipy import signal

    ratio = Fraction(WORKING_RATE_HZ / rate_hz).limit_denominator(max(500, math.ceil(rate_hz / 100)))
    step, overlap = round(_PIECE_S * rate_hz), round(_OVERLAP_S * rate_hz)
    for start in range(0, max(1, len(samples) - round(_SHORTEST_S * rate_hz)), step):
        with np.errstate(all="ignore"):
            piece = np.array(samples[start : start + step + overlap].real, dtype=np.float64)
        piece[~np.isfinite(piece)] = 0
        piece /= np.abs(piece).max() + 1e-300
        audio = signal.resample_poly(piece - piece.mean(), ratio.numerator, ratio.denominator)
        yield start / rate_hz, audio, rate_hz * ratio.numerator / ratio.denominator


def _filtered(audio: Reals, band_hz: tuple[float, float]) -> Reals:
    """Forwards only, so that the loud noise after a burst does not leak back into its last bits."""
    from scipy import signal

    filtered: Reals = signal.sosfilt(signal.butter(2, band_hz, "bandpass", fs=WORKING_RATE_HZ, output="sos"), audio)
    return filtered


def _candidates(audio: Reals) -> list[int]:
    """Where runs begin in which each bit is like the one before, and after which they no longer are."""
    from scipy import signal

    stride = BIT_SAMPLES // 4
    run, after = 4 * (SYNC_BITS - 1), 4 * _AFTER_BITS
    count = (len(audio) - 2 * BIT_SAMPLES) // stride
    best = np.zeros(count - run - after + 1)
    for band_hz in _SEARCH_BANDS_HZ:
        band = _filtered(audio, band_hz)
        early = band[: count * stride].reshape(count, stride)
        for lag in range(BIT_SAMPLES - 1, BIT_SAMPLES + 2):
            late = band[lag : lag + count * stride].reshape(count, stride)
            product = _running(np.einsum("ij,ij->i", early, late))
            energy = _running(np.einsum("ij,ij->i", early, early) + np.einsum("ij,ij->i", late, late))
            during = _likeness(product, energy, run)[: len(best)]
            drop = during - _likeness(product, energy, after)[run:]
            best = np.maximum(best, np.where((during > _LEAST_LIKENESS) & (drop > _LEAST_DROP), during + drop / 4, 0))
    peaks, _ = signal.find_peaks(np.concatenate(([0], best)), distance=4 * 4)
    return [(int(peak) - 1) * stride for peak in peaks]


def _running(values: Reals) -> Reals:
    return np.concatenate(([0.0], values.cumsum()))


def _likeness(product: Reals, energy: Reals, width: int) -> Reals:
    """The correlation over each stretch, from running sums: 1 where a signal repeats exactly."""
    likeness: Reals = 2 * (product[width:] - product[:-width]) / (energy[width:] - energy[:-width] + 1e-9)
    return likeness
