"""A capture tuned to its burst's carrier, from which the mean over any interval is had at once."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bench.signals.bursts import strongest_burst
from bench.signals.common.arrays import three_point_peak
from bench.signals.common.checks import checked_iq, refuse_clipped
from bench.signals.common.constants import TINY, USABLE_BAND
from bench.signals.common.dc_offset import dc_offset
from bench.signals.common.filters import decimated
from bench.signals.common.oscillators import tone
from bench.signals.common.power import power_of
from bench.signals.common.spectra import hann
from bench.signals.findings import UnusableCaptureError

Reals = NDArray[np.floating[Any]]
Phasors = NDArray[np.complexfloating[Any, Any]]

NOISE_CORRELATION = 1 / (2 * USABLE_BAND)
"""The number of samples over which the noise in the usable band is alike."""
SHORTEST_BURST_S = 0.1
_SLOWEST_RATE_HZ = 8e3
_WORKING_RATE_HZ = 200e3
_FILTER_OUTPUTS = 10
"""How far the decimation filter reaches to each side."""
_TUNING_S = (0.01, 0.02)
"""Where in the burst the carrier is sought, and for how long: past the ramp, and well before the modulation."""
_LEAST_CARRIER_SHARE = 0.15
_IMAGE_S = 0.08
_IMAGE_APART_HZ = 100.0
_IMAGE_RANGE = (0.003, 0.06)
"""From −50 dBc, below which an image harms nothing, to −24 dBc, which is more than a receiver makes."""


@dataclass(frozen=True)
class Baseband:
    """Samples with the carrier near 0 Hz. Sample n stands at time n / rate."""

    samples: Phasors
    sums: Phasors
    rate_hz: float
    offset_hz: float
    """How far above the capture's centre it was tuned."""
    band_hz: tuple[float, float]
    """The offsets from that frequency between which the spectrum is true."""
    start_s: float
    stop_s: float
    """The burst's ends, to within a few milliseconds."""
    dc_offset: complex
    """What was taken from the capture's samples as the receiver's own."""
    image: complex
    """The share of the samples' conjugate that was taken off, as the receiver's I/Q imbalance."""

    @property
    def duration_s(self) -> float:
        return len(self.samples) / self.rate_hz

    def index(self, time_s: float) -> int:
        """The nearest sample boundary that a slice can use."""
        return min(max(0, round(time_s * self.rate_hz)), len(self.samples))

    def means(self, starts_s: Reals, length_s: float, count: int = 1) -> Phasors:
        """The means over `count` intervals in a row from each start, one row for each of them.

        Part samples at an interval's ends count in part, and outside the capture is silence.
        """
        ends = np.add.outer(0.5 + length_s * self.rate_hz * np.arange(count + 1), starts_s * self.rate_hz)
        ends = np.minimum(np.maximum(ends, 0), len(self.samples) - 1e-6)
        whole = ends.astype(np.intp)
        integral = self.sums[whole] + (ends - whole - 1) * self.samples[whole]
        means: Phasors = (integral[1:] - integral[:-1]) * (1 / (length_s * self.rate_hz))
        return means


def tune(samples: NDArray[Any], rate_hz: float) -> Baseband:
    """Find the strongest burst in a capture and bring its carrier to 0 Hz."""
    refuse_slow(rate_hz)
    raw = checked_iq(samples)
    dc = dc_offset(raw, rate_hz)
    capture = raw - dc if dc else raw
    start, stop = strongest_burst(capture, rate_hz, shortest_s=SHORTEST_BURST_S)
    guard = round(_TUNING_S[0] * rate_hz)
    refuse_clipped(raw[start + guard : stop - guard])
    offset_hz = _carrier_hz(capture[start + guard :][: 1 << round(math.log2(_TUNING_S[1] * rate_hz))], rate_hz)
    image = _image(capture[start + guard :][: round(_IMAGE_S * rate_hz)]) if abs(offset_hz) > _IMAGE_APART_HZ else 0j
    if image:
        capture = (capture - image * capture.conj()) / (1 - abs(image) ** 2)
    tuned = tone(-offset_hz / rate_hz, len(capture))
    tuned *= capture
    factor = _factor(rate_hz)
    band_hz = (-USABLE_BAND * rate_hz - offset_hz, USABLE_BAND * rate_hz - offset_hz)
    if factor > 1:
        tuned = _decimated(tuned, factor)
        band_hz = (max(band_hz[0], -USABLE_BAND * rate_hz / factor), min(band_hz[1], USABLE_BAND * rate_hz / factor))
    sums = tuned.astype(np.complex128)
    np.cumsum(sums, out=sums)
    return Baseband(tuned, sums, rate_hz / factor, offset_hz, band_hz, start / rate_hz, stop / rate_hz, dc, image)


def in_band(baseband: Baseband, samples: Phasors, rate_hz: float) -> Phasors:
    """Other samples of the same recording, tuned and filtered as the burst was."""
    tuned = samples * tone(-baseband.offset_hz / rate_hz, len(samples))
    return _decimated(tuned, _factor(rate_hz)) if _factor(rate_hz) > 1 else tuned


def _factor(rate_hz: float) -> int:
    return max(1, int(rate_hz // _WORKING_RATE_HZ))


def _image(preamble: Phasors) -> complex:
    """A carrier off the centre has a mean square of zero, unless the receiver mirrors some of it about the centre."""
    weighted = preamble * hann(len(preamble))
    image = complex(weighted @ preamble) / (2 * complex(np.vdot(weighted, preamble)).real + TINY)
    return image if _IMAGE_RANGE[0] < abs(image) < _IMAGE_RANGE[1] else 0j


def refuse_slow(rate_hz: float) -> None:
    if not _SLOWEST_RATE_HZ <= rate_hz < math.inf:
        raise UnusableCaptureError(
            "too-slow", f"A 406 MHz burst needs {_SLOWEST_RATE_HZ:g} samples a second or more, not {rate_hz:g}"
        )


def quick_mean(values: Reals) -> float:
    """Several times faster than `mean` on the short arrays of one burst."""
    return float(np.add.reduce(values)) / len(values)


def strongest_line(power: Reals, first: int, last: int) -> float:
    """The fractional bin of a spectrum's highest point from bin `first` up to `last`, by a parabola in decibels."""
    peak = first + int(power[first:last].argmax())
    left, top, right = (math.log(float(power[at % len(power)]) + 1e-300) for at in (peak - 1, peak, peak + 1))
    return peak + float(three_point_peak(left, top, right)[0])


def _carrier_hz(preamble: Phasors, rate_hz: float) -> float:
    from scipy import fft

    count = len(preamble)
    power = power_of(fft.fft(preamble * hann(count)))
    line = strongest_line(power, 0, count)
    if not 1.5 * power[round(line) % count] > _LEAST_CARRIER_SHARE * power.sum():
        raise UnusableCaptureError("unreadable", "The burst does not begin with a first-generation beacon's carrier")
    return (line / count - round(line / count)) * rate_hz


def _decimated(samples: Phasors, factor: int) -> Phasors:
    """With no delay, and the end samples held beyond the ends."""
    reach = _FILTER_OUTPUTS * factor
    taps = np.sinc(np.arange(-reach, reach + 1) / factor) * np.kaiser(2 * reach + 1, 5.0)
    padded = np.pad(samples.astype(np.complex64), (reach, 6 * reach), mode="edge")
    return decimated(padded, taps / taps.sum(), factor)[: math.ceil(len(samples) / factor)]
