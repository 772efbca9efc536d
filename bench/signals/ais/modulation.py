"""Carrier, bit rate and deviation, from a fit of the GMSK waveform to a packet's phase."""

import math

import numpy as np

from bench.signals.ais.framing import TRAINING_BITS
from bench.signals.ais.gmsk import Waveform
from bench.signals.ais.packets import LEAD_BITS, Packet
from bench.signals.common.arrays import centred_mean
from bench.signals.common.constants import Array
from bench.signals.common.oscillators import phasor
from bench.signals.common.scatter import extreme_of, regression
from bench.signals.findings import Estimate, Findings, thinned
from bench.signals.vhf.receiver import phase_steps

DEVIATION_BITS = {"ais.first_deviation_hz": (0, 2), "ais.early_deviation_hz": (2, 4), "ais.deviation_hz": (4, 32)}
ERROR_BLOCK_BITS = 6
DEVIATION_FILTER_BITS = 0.8
DEVIATION_FLOOR_HZ = 2.0
CARRIER_FLOOR_HZ = 3e-4
RATE_FLOOR = 1e-7


def measure(found: Findings, iq: Array, rate_hz: float, start_s: float, packet: Packet, tuned_hz: float) -> Packet:
    """Add the findings for samples centred on the packet's carrier, `tuned_hz`; give the packet with refined times."""
    first = max(math.ceil((packet.training_s - packet.bit_s - start_s) * rate_hz), 0)
    iq = iq[first : int((packet.end_s - start_s) * rate_hz)]
    time_s = start_s + (first + np.arange(len(iq))) / rate_hz
    per_bit = round(rate_hz * packet.bit_s)
    waveform = Waveform(packet.levels)
    bits = (time_s - packet.training_s) / packet.bit_s
    steady = slice(int(np.searchsorted(bits, TRAINING_BITS)), len(bits) - per_bit)
    way = (bits - bits[steady].mean()) / packet.bits
    index = 4 * packet.deviation_hz * packet.bit_s  # relative to the nominal 0.5
    phase = _unwrapped(iq, index * waveform.phase(bits + LEAD_BITS), per_bit)

    for _ in range(3):
        slope = waveform.slope(bits + LEAD_BITS)
        # The curvature lets the Gaussian filter be wider or narrower than nominal without moving the other terms.
        columns = [np.ones(len(way)), way, waveform.phase(bits + LEAD_BITS), np.gradient(slope), slope, slope * way]
        design = np.array(columns).T
        terms, sigmas = regression(design[steady], phase[steady], ERROR_BLOCK_BITS * per_bit)
        index = max(float(terms[2]), 0.05)
        shift, stretch = np.clip(terms[4:] / index, -0.5, 0.5)
        bits = bits + shift + stretch * way
        if abs(shift) + abs(stretch) < 0.01:
            break

    bit_s = float((time_s[-1] - time_s[0]) / (bits[-1] - bits[0]))
    to_hz = 1 / (2 * np.pi * packet.bits * packet.bit_s)
    carrier_sigma_hz = math.hypot(sigmas[1] * to_hz, CARRIER_FLOOR_HZ)
    found.values["ais.frequency_hz"] = Estimate(tuned_hz + float(terms[1]) * to_hz, carrier_sigma_hz)
    found.values["ais.bit_rate_hz"] = Estimate(
        1 / bit_s, math.hypot(sigmas[5] / index / packet.bits, RATE_FLOOR) / bit_s
    )

    # Only what the fit leaves is filtered, so that the filter takes noise off the peaks without lowering them.
    model = design[:, 2:] @ terms[2:]
    window = np.hanning(2 * round(DEVIATION_FILTER_BITS * per_bit / 2) + 1)
    rest = np.convolve(np.diff(phase - design @ terms), window / window.sum(), "same") * rate_hz / (2 * np.pi)
    deviation_hz = np.diff(model) * rate_hz / (2 * np.pi) + rest
    _add_peaks(found, (bits[1:] + bits[:-1]) / 2, deviation_hz, float(rest[steady].std()))
    found.curves["deviation"] = thinned(time_s[per_bit + 1 :: 2] - 0.5 / rate_hz, deviation_hz[per_bit::2])
    return packet._replace(training_s=float(time_s[0] - bits[0] * bit_s), bit_s=bit_s)


def _unwrapped(iq: Array, expected: Array, per_bit: int) -> Array:
    """The phase, unwrapped along a smoothed copy with the modulation taken off, which noise rarely makes slip."""
    bare = iq * phasor(-expected)
    guide = centred_mean(bare, per_bit | 1)
    along = np.concatenate([[0.0], np.cumsum(phase_steps(guide), dtype=np.float64)])
    phase: Array = expected + along + np.angle(bare * guide.conj())
    return phase


def _add_peaks(found: Findings, bits: Array, deviation_hz: Array, noise_hz: float) -> None:
    for name, (from_bit, to_bit) in DEVIATION_BITS.items():
        if bits[0] > from_bit:
            found.unmeasured[name] = "the capture starts inside the training sequence"
            continue
        peak_hz = np.abs(np.interp(np.linspace(from_bit, to_bit, 20 * (to_bit - from_bit) + 1), bits, deviation_hz))
        peak = extreme_of(peak_hz.max(), noise_hz, to_bit - from_bit)
        found.values[name] = Estimate(peak.value, math.hypot(peak.sigma, DEVIATION_FLOOR_HZ))
