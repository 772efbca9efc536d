"""Carrier and bit rate, from a fit of the GMSK waveform to a packet's phase."""

import math
from typing import NamedTuple

import numpy as np

from bench.signals.ais import deviation
from bench.signals.ais.framing import TRAINING_BITS
from bench.signals.ais.gmsk import Waveform
from bench.signals.ais.packets import LEAD_BITS, Packet
from bench.signals.common.arrays import centred_mean
from bench.signals.common.constants import TINY, Array
from bench.signals.common.estimates import robust_sigma
from bench.signals.common.oscillators import phasor
from bench.signals.common.scatter import mean_of, regression
from bench.signals.common.stretches import CLEAR_SIGMAS, find_jump, moving_median
from bench.signals.findings import Estimate, Findings, thinned
from bench.signals.vhf.receiver import phase_steps

ERROR_BLOCK_BITS = 6
CARRIER_BLOCK_BITS = 12
"""A wandering carrier's phase is taken as straight for this long."""
WANDER_RATIO = 2.0
"""The carrier wanders if the blocks' own lines take this many times what they would take from noise."""
DEVIATION_FILTER_BITS = 0.8
CARRIER_FLOOR_HZ = 3e-4
RATE_FLOOR = 1e-7
MOST_PASSES = 4
LEAST_SPIKE_HZ = 1000.0
"""What a jump of a quarter of a radian leaves in the smoothed frequency."""
LONE_RATIO = 2.0
LEAST_SLIP_BITS = 0.08
NOISE_READINGS_A_BIT = 2
"""Independent readings of the noise in a bit, in the narrowest capture that is accepted."""
NOTED_DRIFT_HZ = 10.0


class Fit(NamedTuple):
    """The modulation that fits a packet's phase best. Its terms are index, filter width, lateness and stretch."""

    terms: Array
    sigmas: Array
    carrier: Estimate
    """The mean slope of the phase that is left, in radians a packet."""
    wanders: bool


def measure(
    found: Findings, iq: Array, rate_hz: float, start_s: float, packet: Packet, tuned_hz: float
) -> tuple[Packet, float | None]:
    """Add the findings for samples centred on the packet's carrier, `tuned_hz`.

    Gives the packet with refined times, and how far into it its samples have a break, if they have.
    """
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

    for _ in range(MOST_PASSES):
        slope = waveform.slope(bits + LEAD_BITS)
        # The curvature lets the Gaussian filter be wider or narrower than nominal without moving the other terms.
        design = np.array([waveform.phase(bits + LEAD_BITS), np.gradient(slope), slope, slope * way]).T
        fit = _fit(design, phase, way, steady, per_bit)
        index = max(float(fit.terms[0]), 0.05)
        shift, stretch = np.clip(fit.terms[2:] / index, -0.5, 0.5)
        bits = bits + shift + stretch * way
        if abs(shift) + abs(stretch) < 0.01:
            break

    bit_s = float((time_s[-1] - time_s[0]) / (bits[-1] - bits[0]))
    found.values["ais.bit_rate_hz"] = Estimate(
        1 / bit_s, math.hypot(fit.sigmas[3] / index / packet.bits, RATE_FLOOR) / bit_s
    )
    model = design @ fit.terms
    left = phase - model
    left -= _add_carrier(found, fit, left, way, steady, tuned_hz, packet.bits * packet.bit_s)

    # Only what the fit leaves is filtered, so that the filter takes noise off the peaks without lowering them.
    window = np.hanning(2 * round(DEVIATION_FILTER_BITS * per_bit / 2) + 1)
    rest_hz = np.convolve(np.diff(left), window / window.sum(), "same") * rate_hz / (2 * np.pi)
    trace = deviation.Trace(
        (bits[1:] + bits[:-1]) / 2, np.diff(model) * rate_hz / (2 * np.pi), rest_hz, float(rest_hz[steady].std())
    )
    deviation.measure(found, trace, packet.levels, index / (4 * bit_s))
    found.curves["deviation"] = thinned(time_s[per_bit + 1 :: 2] - 0.5 / rate_hz, trace.total_hz[per_bit::2])
    broken = _break(trace, index * slope, left, steady, per_bit) if fit.wanders else None
    if broken is None and not packet.frame.fcs_valid:
        # With no end flag, the packet was read on into its ramp.
        broken = _misfit(trace, steady if packet.frame.closed else slice(steady.start, steady.stop - 8 * per_bit))
    timed = packet._replace(training_s=float(time_s[0] - bits[0] * bit_s), bit_s=bit_s)
    return timed, None if broken is None else float(bits[broken]) * bit_s


def _add_carrier(
    found: Findings, fit: Fit, left: Array, way: Array, steady: slice, tuned_hz: float, length_s: float
) -> Array:
    """Add the mean frequency, with an interval that holds both ends of a drift; give the carrier's phase."""
    to_hz = 1 / (2 * np.pi * length_s)
    mean_hz, sigma_hz = tuned_hz + fit.carrier.value * to_hz, math.hypot(fit.carrier.sigma * to_hz, CARRIER_FLOOR_HZ)
    if not fit.wanders:
        found.values["ais.frequency_hz"] = Estimate(mean_hz, sigma_hz)
        return fit.carrier.value * way
    drift = np.polyfit(way[steady], left[steady], 2)
    first_hz, last_hz = (np.polyval(np.polyder(drift), way[[0, -1]]) - fit.carrier.value) * to_hz
    reach_hz = max(abs(first_hz), abs(last_hz))
    found.values["ais.frequency_hz"] = Estimate(mean_hz, math.hypot(sigma_hz, reach_hz / 2))
    if reach_hz > NOTED_DRIFT_HZ:
        found.notes["ais.frequency_hz"] = f"The carrier moves {last_hz - first_hz:+.0f} Hz across the packet."
    return np.polyval(drift, way)


def _fit(design: Array, phase: Array, way: Array, steady: slice, per_bit: int) -> Fit:
    """On one straight carrier, which is the more precise; or, if the carrier wanders, on one for each block."""
    whole = np.column_stack([np.ones(len(way)), way, design])[steady]
    terms, sigmas = regression(whole, phase[steady], ERROR_BLOCK_BITS * per_bit)
    width = CARRIER_BLOCK_BITS * per_bit
    left = phase[steady] - whole @ terms
    bent = _bent(left, width)
    noise_share = 2 / (CARRIER_BLOCK_BITS * NOISE_READINGS_A_BIT)  # a line has two terms
    if np.mean(left**2) < np.mean(bent**2) * (1 + WANDER_RATIO * noise_share):
        return Fit(terms[2:], sigmas[2:], Estimate(float(terms[1]), float(sigmas[1])), wanders=False)
    columns = np.column_stack([_bent(column, width) for column in design[steady].T])
    terms, sigmas = regression(columns, _bent(phase[steady], width), ERROR_BLOCK_BITS * per_bit)
    left = (phase - design @ terms)[steady]
    slope = float(way[steady] @ left / (way[steady] @ way[steady]))
    # The slopes of the blocks scatter as a wandering carrier does, and the index's error turns the whole line.
    ends = left[: len(left) // width * width].reshape(-1, width).mean(axis=1)
    scatter = mean_of(np.diff(ends) / (way[width] - way[0])).sigma
    turned = float(sigmas[0] * abs(way[steady] @ design[steady, 0]) / (way[steady] @ way[steady]))
    return Fit(terms, sigmas, Estimate(slope, math.hypot(scatter, turned)), wanders=True)


def _bent(values: Array, width: int) -> Array:
    """What is left of each whole block when its own straight line is taken off."""
    rows = values[: len(values) // width * width].reshape(-1, width)
    lever = np.arange(width) - (width - 1) / 2
    bent: Array = rows - rows.mean(axis=1, keepdims=True) - np.outer(rows @ lever / (lever @ lever), lever)
    return bent.ravel()


def _misfit(trace: deviation.Trace, steady: slice) -> int | None:
    """The sample, if any, at which the waveform is not that of the bits read. Wrong bits that were sent fit well."""
    size_hz = np.abs(trace.rest_hz[steady])
    least_hz = max(LEAST_SPIKE_HZ / 4, CLEAR_SIGMAS * robust_sigma(size_hz))
    return int(steady.start + size_hz.argmax()) if size_hz.max() > least_hz else None


def _break(trace: deviation.Trace, slope: Array, left: Array, steady: slice, per_bit: int) -> int | None:
    """The sample at which the phase has a lone jump, or the bits' timing a step."""
    size_hz = np.abs(trace.rest_hz[steady])
    if size_hz.max() > LEAST_SPIKE_HZ:
        at = int(size_hz.argmax())
        others_hz = np.concatenate([size_hz[: max(at - 2 * per_bit, 0)], size_hz[at + 2 * per_bit :]])
        if size_hz[at] > LONE_RATIO * others_hz.max():
            return int(steady.start) + at
    # A packet that is late by a share of a bit leaves that share of the waveform's slope in its phase.
    width = CARRIER_BLOCK_BITS * per_bit
    shapes, rests = (_bent(values[steady], width).reshape(-1, width) for values in (slope, left))
    late_bits = np.sum(shapes * rests, axis=1) / (np.sum(shapes**2, axis=1) + TINY)
    steps = np.diff(moving_median(late_bits))
    block = find_jump(steps, moving_median(steps), LEAST_SLIP_BITS) if len(steps) > 4 else None
    return None if block is None else int(steady.start) + (block + 1) * width


def _unwrapped(iq: Array, expected: Array, per_bit: int) -> Array:
    """The phase, unwrapped along a smoothed copy with the modulation taken off, which noise rarely makes slip."""
    bare = iq * phasor(-expected)
    guide = centred_mean(bare, per_bit | 1)
    along = np.concatenate([[0.0], np.cumsum(phase_steps(guide), dtype=np.float64)])
    phase: Array = expected + along + np.angle(bare * guide.conj())
    return phase
