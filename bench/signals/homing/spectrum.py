"""Spectra in 100 Hz resolution bandwidth: a quick survey that finds the carrier, and a full one for the mask."""

import math
from dataclasses import dataclass

import numpy as np
import scipy

from bench.signals.common.constants import DB_PER_RATIO, USABLE_BAND, Array
from bench.signals.common.estimates import median, quantile, robust_sigma
from bench.signals.common.power import power_of
from bench.signals.common.spectra import hann
from bench.signals.findings import Curve, Estimate, Samples, thinned
from bench.signals.homing.screening import SMALLEST_SIGNAL, read
from bench.signals.masks import Mask, ceiling_db, margin_db

RESOLUTION_HZ = 100.0
HANN_BINS = 1.5
"""The noise bandwidth of a Hann window."""
SURVEY_FRAMES = 64
SURVEY_SAMPLES = 1 << 22
SIGNAL_HALF_WIDTH_HZ = 4000.0
CHANNEL_HZ = 15_000.0
"""A homer lies within this of its nominal frequency, and another channel's signal lies further from the homer."""
WEAKEST_CHOICE, WEAKEST_NEIGHBOUR = 1e-4, 0.015
"""Powers of a line: in the nominal channel over the strongest anywhere, and in another channel over the homer's."""
NEAR_CENTRE_HZ = 100.0
PADDING = 3
"""Keeps a line between two bins from reading more than 0.15 dB low."""
SCALLOPING_DB = 0.06
BATCH_SAMPLES = 1 << 19
GOLDEN = (math.sqrt(5) - 1) / 2


@dataclass
class Survey:
    """A first look at a piece, from frames spread through it."""

    carrier_hz: float | None
    """Roughly; None when nothing but a line at the very centre is above the noise floor."""
    spike: complex
    """The receiver's DC offset."""
    bare_centre: bool
    frames: Array
    """Those with the carrier on."""
    band_limited: bool = True
    """Whether the spectrum falls away at the edges of the band, as it does behind a filter."""
    neighbour_hz: float = math.inf
    """The distance to the nearest other signal that is strong enough to disturb."""
    strongest: bool = True


def frame_length(rate_hz: float) -> int:
    return round(HANN_BINS * rate_hz / RESOLUTION_HZ)


def survey(samples: Samples, start: int, stop: int, rate_hz: float, wanted_hz: float | None) -> Survey:
    """The strongest signal in the channel about `wanted_hz`, or failing that the strongest of all."""
    length = frame_length(rate_hz)
    count = max(min(SURVEY_FRAMES, (stop - start) // length, SURVEY_SAMPLES // length), 1)
    # Uneven steps, so that no carrier or keying rhythm can fall in with them.
    places = (np.arange(count) + np.arange(count) ** 2 * GOLDEN % 1) / count
    firsts = start + (places * (stop - start - length)).astype(int)
    frames = read(
        np.concatenate([samples[first : first + length] for first in firsts]), 0, count * length, np.complex64
    )
    frames = frames.reshape(count, length)
    window = hann(length)
    means = frames @ window.astype(np.complex64)
    activity = power_of(frames - means[:, None]).mean(axis=1)
    on = activity >= 0.4 * quantile(activity, 0.98)
    power = power_of(scipy.fft.fft((frames[on] - means[on].mean()) * window, overwrite_x=True)).mean(
        axis=0, dtype=np.float64
    )
    hz, smooth = scipy.fft.fftfreq(length, 1 / rate_hz), scipy.ndimage.uniform_filter1d(power, 5, mode="wrap")
    floor = median(power[np.abs(hz) < USABLE_BAND * rate_hz])
    tops = scipy.ndimage.maximum_filter1d(smooth, round(CHANNEL_HZ / hz[1]) | 1, mode="wrap")
    lines = np.flatnonzero((smooth == tops) & (smooth > max(floor * (2 + 8 / math.sqrt(on.sum())), SMALLEST_SIGNAL**2)))
    steady = float(np.median(np.abs(means))) ** 2
    bare_centre = steady > max(float(activity.mean()), SMALLEST_SIGNAL**2)
    if not len(lines) or power.sum() < 1e-10 * steady:
        return Survey(None, 0j, bare_centre, frames[on])
    lines = lines[np.argsort(-smooth[lines])]
    wanted = np.abs(hz[lines] - (math.inf if wanted_hz is None else wanted_hz)) < CHANNEL_HZ
    line = lines[np.argmax(wanted & (smooth[lines] > WEAKEST_CHOICE * smooth.max()))]
    carrier_hz = _centre_of_power(np.maximum(power - 2 * floor, 0), hz, float(hz[line]), rate_hz)
    apart_hz = np.abs(hz[lines[smooth[lines] > WEAKEST_NEIGHBOUR * smooth[line]] - line])
    neighbour_hz = float(apart_hz[apart_hz > CHANNEL_HZ].min(initial=math.inf))
    edge = np.abs(scipy.fft.fftfreq(length))
    band_limited = median(power[edge > 0.48]) < 0.4 * median(power[np.abs(edge - USABLE_BAND) < 0.02])
    spike = _spike(means, on, carrier_hz, math.sqrt(activity[on].mean()))
    return Survey(carrier_hz, spike, bare_centre, frames[on], band_limited, neighbour_hz, line == lines[0])


def _centre_of_power(excess: Array, hz: Array, centre_hz: float, rate_hz: float) -> float:
    """The middle of the emission about `centre_hz`. It needs no carrier line, which a faulty beacon may lack."""
    for _ in range(4):
        offset_hz = (hz - centre_hz + rate_hz / 2) % rate_hz - rate_hz / 2
        weight = excess * np.clip(2 - 2 * np.abs(offset_hz) / min(1.5 * SIGNAL_HALF_WIDTH_HZ, rate_hz / 3), 0, 1)
        centre_hz += float(weight @ offset_hz / (weight.sum() + np.finfo(float).tiny))
    return centre_hz


def _spike(means: Array, on: Array, carrier_hz: float, sidebands: float) -> complex:
    """The constant part of the frames' means. A carrier near the centre draws a circle about it.

    A carrier that stands still at the very centre cannot be told from an offset, and is left alone.
    """
    means = means.astype(np.complex128)
    if abs(carrier_hz) > NEAR_CENTRE_HZ:
        centre = complex(median(means.real), median(means.imag))
        return centre if abs(centre) > 4 * robust_sigma(means - centre) / math.sqrt(len(means)) else 0j
    points = means[on]
    if len(points) < 12:
        return 0j
    for _ in range(2):
        design = np.stack([2 * points.real, 2 * points.imag, np.ones(len(points))], axis=1)
        scale = np.abs(design).max(axis=0) + np.finfo(float).tiny
        x, y, _ = np.linalg.lstsq(design / scale, np.abs(points) ** 2)[0] / scale
        spokes = points - complex(x, y)
        radius = median(np.abs(spokes))
        scatter = robust_sigma(np.abs(spokes) - radius)
        points = points[np.abs(np.abs(spokes) - radius) <= 3 * scatter]
    is_circle = radius > 0.05 * sidebands and scatter < 0.15 * radius and abs(spokes.mean()) < 0.6 * radius
    return complex(x, y) if is_circle and math.hypot(x, y) > 6 * scatter / math.sqrt(len(spokes)) else 0j


class Spectrum:
    """The mean power in the resolution bandwidth, gathered frame by frame."""

    def __init__(self, rate_hz: float, padding: int) -> None:
        self._window = hann(frame_length(rate_hz))
        self._size = scipy.fft.next_fast_len(padding * len(self._window))
        self._rate_hz = rate_hz
        self._sums = np.zeros((2, self._size))
        self.frames = 0

    def add(self, frames: Array, spike: complex, reference: float) -> None:
        """Add frames whose mean power is `reference`."""
        scaled = (frames - np.complex64(spike)) * (self._window / np.float32(math.sqrt(reference)))
        power = power_of(scipy.fft.fft(scaled, self._size, overwrite_x=True))
        self._sums += power.sum(axis=0), np.einsum("ij,ij->j", power, power)
        self.frames += len(frames)

    def add_stretch(self, samples: Samples, start: int, stop: int, spike: complex, reference: float) -> None:
        """Add every frame of a stretch, overlapped so that each instant weighs the same."""
        length = len(self._window)
        hop = length // 3
        batch = max(BATCH_SAMPLES // length, 1) * hop
        for first in range(start, stop - length + 1, batch):
            values = read(samples, first, min(first + batch - hop + length, stop), np.complex64)
            self.add(np.lib.stride_tricks.sliding_window_view(values, length)[::hop], spike, reference)

    def curve(self, origin_hz: float) -> Curve:
        offset_hz, level_db, _ = self._levels(origin_hz)
        return thinned(offset_hz, level_db)

    def margin(self, origin_hz: float, mask: Mask) -> Estimate | None:
        offset_hz, level_db, sigma_db = self._levels(origin_hz)
        margin = margin_db(offset_hz, level_db, mask)
        if margin is None or not math.isfinite(margin):
            return None
        worst = np.argmin(ceiling_db(offset_hz, mask) - level_db)
        return Estimate(margin, math.hypot(sigma_db[worst], SCALLOPING_DB))

    def _levels(self, origin_hz: float) -> tuple[Array, Array, Array]:
        hz = scipy.fft.fftshift(scipy.fft.fftfreq(self._size, 1 / self._rate_hz))
        flat = np.abs(hz) <= USABLE_BAND * self._rate_hz
        mean, square = np.maximum(scipy.fft.fftshift(self._sums, axes=1)[:, flat] / self.frames, 1e-30)
        # Frames overlap, so only about half of them are independent.
        scatter = np.sqrt(np.clip(square / mean**2 - 1, 0, self.frames) * 2 / self.frames)
        return hz[flat] - origin_hz, 10 * np.log10(mean), DB_PER_RATIO * scatter
