"""The carrier of a burst: its frequency and its spectrum."""

import math

import numpy as np
import scipy

from bench.signals.common.constants import TINY, USABLE_BAND, Array
from bench.signals.common.power import carrier_and_noise
from bench.signals.common.scatter import mean_of
from bench.signals.common.stretches import departures, holding
from bench.signals.dsc.tones import Tone
from bench.signals.findings import Curve, Estimate, Findings

CARRIER_STRETCHES = 16
CARRIER_FLOOR_HZ = 1e-4
TAIL_SHARE = 0.005
"""Occupied bandwidth leaves this share of the power outside on each side (Radio Regulations, No. 1.153)."""
SIDEBANDS = 20
NOISE_BAND = 0.1
NOISE_MARGIN = 1.1
"""The envelope's moments may give the noise this much too low."""
EDGE_ROOM_HZ = 1500.0
PLOT_RESOLUTION_HZ = 100.0


def carrier_offset_hz(tones: list[Tone]) -> Estimate:
    """The slope of the phase that the tones ride on, in stretches whose scatter also shows drift and slips."""
    times_s, phases = np.concatenate([tone.times_s for tone in tones]), np.concatenate([tone.offsets for tone in tones])
    slopes = []
    for stretch in np.array_split(np.argsort(times_s), min(CARRIER_STRETCHES, len(times_s) // 2)):
        time_s = times_s[stretch] - times_s[stretch].mean()
        slopes.append(time_s @ phases[stretch] / (time_s @ time_s))
    offsets_hz = np.array(slopes) / (2 * np.pi)
    return holding(mean_of(offsets_hz, CARRIER_FLOOR_HZ), departures(offsets_hz))


def share_cut_off(tone: Tone, rate_hz: float, carrier_hz: float) -> float:
    """The share of a tone's power in sidebands beyond the capture's band, which bounds the error that this makes."""
    orders = np.arange(-SIDEBANDS, SIDEBANDS + 1)
    outside = np.abs(carrier_hz + orders * tone.frequency_hz.value) > USABLE_BAND * rate_hz
    return float(np.sum(scipy.special.jv(orders[outside], tone.amplitude.value) ** 2))


def add_spectrum(found: Findings, iq: Array, rate_hz: float, carrier_hz: float) -> None:
    """The 99 % bandwidth from one periodogram of the whole burst, less the noise, and the spectrum's curve."""
    size = scipy.fft.next_fast_len(len(iq))
    carrier_mw, noise_mw = map(float, carrier_and_noise(iq))
    offset_hz = scipy.fft.fftshift(scipy.fft.fftfreq(size, 1 / rate_hz))
    usable = np.abs(offset_hz) <= USABLE_BAND * rate_hz
    power = scipy.fft.fftshift(np.abs(scipy.fft.fft(iq, size))).astype(np.float64)[usable] ** 2
    scale = 1 / (size * len(iq) * (carrier_mw + TINY))
    power, offset_hz = power * scale, offset_hz[usable] - carrier_hz
    found.curves["spectrum"] = _curve(offset_hz, power, round(PLOT_RESOLUTION_HZ * size / rate_hz))

    # The quieter end of the band shows the noise, unless the signal fills both; the envelope's moments bound it then.
    ends = round(NOISE_BAND * len(power))
    noise = min(power[:ends].mean(), power[-ends:].mean(), NOISE_MARGIN * noise_mw / (carrier_mw + TINY) / len(power))
    signal = power - noise
    low, high = _edge(offset_hz, signal, noise, ends), _edge(offset_hz[::-1], signal[::-1], noise, ends)
    if min(low.value - 2 * low.sigma - offset_hz[0], offset_hz[-1] - high.value - 2 * high.sigma) < EDGE_ROOM_HZ:
        found.unmeasured["dsc.bandwidth_hz"] = (
            "the emission's edges are lost in noise or lie outside the capture's band"
        )
    else:
        sigma_hz = math.hypot(low.sigma, high.sigma, rate_hz / size)
        found.values["dsc.bandwidth_hz"] = Estimate(high.value - low.value, sigma_hz)


def _edge(offset_hz: Array, signal: Array, noise: float, noise_bins: int) -> Estimate:
    """Where the power summed from one end reaches the tail's share, and how far noise in that sum could move it."""
    summed = np.maximum.accumulate(np.cumsum(signal))
    tail = TAIL_SHARE * max(signal.sum(), 0.0)
    bins = int(np.searchsorted(summed, tail))
    # Two sigmas of the beat with the signal, the summed noise and the error of its level; and 1 % for the method.
    spread = 2 * math.sqrt(2 * tail * noise + noise**2 * bins * (1 + 2 * bins / noise_bins)) + tail / 100
    places = np.minimum(np.searchsorted(summed, [tail - spread, tail, tail + spread]), len(summed) - 1)
    outer_hz, edge_hz, inner_hz = offset_hz[places].tolist()
    return Estimate(edge_hz, max(abs(outer_hz - edge_hz), abs(inner_hz - edge_hz)) / 2)


def _curve(offset_hz: Array, power: Array, width: int) -> Curve:
    whole = len(power) // width * width
    level_db = 10 * np.log10(power[:whole].reshape(-1, width).sum(axis=1) + TINY)
    return Curve(offset_hz[:whole].reshape(-1, width).mean(axis=1), level_db)
