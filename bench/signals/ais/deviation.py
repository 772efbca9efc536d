"""A packet's peak deviation, in the groups of bits of ITU-R M.1371-5 Table 88."""

import math
from typing import NamedTuple

import numpy as np

from bench.signals.ais.packets import LEAD_BITS
from bench.signals.common.constants import Array
from bench.signals.common.scatter import extreme_of, mean_of
from bench.signals.common.stretches import outlying, successive_sigma, worst
from bench.signals.findings import Estimate, Findings

GROUPS = {"ais.first_deviation_hz": (0, 2), "ais.early_deviation_hz": (2, 4), "ais.deviation_hz": (4, 32)}
"""The first bit of each group, and the one after its last."""
FLOOR_HZ = 2.0
NOMINAL_HZ = 2400.0
ALTERNATING_HZ = 1740.0
"""What Table 88 asks of the levels 0101. Their tolerance is the same share of it as that of the full deviation."""
TOLERANCE = 0.1
IDEAL_ALTERNATING = 0.738
"""The share of the full deviation that 0101 reaches through a Gaussian filter of BT 0.4."""
SAME_FILTER = 0.03
"""A filter whose share is this close to the ideal one shows nothing in 0101 that the other bits do not."""
SHAPE_ERROR = 0.035
"""The share of a filter's departure from the ideal that the fit misses, since it is of first order in the width."""
LEAST_CHANGE_HZ = 30.0
LEAST_SHARE = 0.4
"""Of the full deviation, that the middle of a bit is taken to reach."""
SHORTEST_BITS = 4
FEWEST_ALTERNATIONS = 4


class Trace(NamedTuple):
    """The frequency about the carrier against time in bits: the fitted waveform, and what that leaves."""

    bits: Array
    fitted_hz: Array
    rest_hz: Array
    noise_hz: float

    @property
    def total_hz(self) -> Array:
        total: Array = self.fitted_hz + self.rest_hz
        return total


def measure(found: Findings, trace: Trace, levels: Array, full_hz: float) -> None:
    """`levels` are the packet's, and `full_hz` the deviation that fits the whole of it."""
    total_hz = trace.total_hz
    for name, (from_bit, to_bit) in GROUPS.items():
        if trace.bits[0] > from_bit:
            found.unmeasured[name] = "the capture starts inside the training sequence"
            continue
        peak_hz = np.abs(np.interp(np.linspace(from_bit, to_bit, 20 * (to_bit - from_bit) + 1), trace.bits, total_hz))
        peak = extreme_of(peak_hz.max(), trace.noise_hz, to_bit - from_bit)
        found.values[name] = Estimate(peak.value, math.hypot(peak.sigma, FLOOR_HZ))
    if isinstance(training := found.values.get("ais.deviation_hz"), Estimate):
        later = _later(trace, total_hz, levels, full_hz, training)
        found.values["ais.deviation_hz"], note = max(
            [(training, ""), *later], key=lambda each: abs(each[0].value - NOMINAL_HZ)
        )
        if note:
            found.notes["ais.deviation_hz"] = note


def _later(
    trace: Trace, total_hz: Array, levels: Array, full_hz: float, training: Estimate
) -> list[tuple[Estimate, str]]:
    """What the rest of the packet shows that the peak of the training sequence does not, each with its note."""
    numbers = np.arange(GROUPS["ais.deviation_hz"][0], len(levels) - 2 * LEAD_BITS - 2)
    before, own, after = (levels[numbers + LEAD_BITS + step] for step in (-1, 0, 1))
    alternating = (before != own) & (after != own)
    found = []

    shares = np.maximum(own * np.interp(numbers + 0.5, trace.bits, trace.fitted_hz) / full_hz, LEAST_SHARE)
    excess_hz = own * np.interp(numbers + 0.5, trace.bits, trace.rest_hz) / shares
    sigma_hz = successive_sigma(excess_hz)
    whole = Estimate(full_hz + float(excess_hz.mean()), math.hypot(sigma_hz / math.sqrt(len(numbers)), FLOOR_HZ))
    value, part = worst(whole, outlying(excess_hz, sigma_hz, SHORTEST_BITS), NOMINAL_HZ, LEAST_CHANGE_HZ)
    if abs(value.value - training.value) > max(LEAST_CHANGE_HZ, 2 * value.sigma):
        bits = numbers[part or slice(None)]
        found.append((value, f"Worst in bits {bits[0]} to {bits[-1]}."))

    if np.count_nonzero(alternating) >= FEWEST_ALTERNATIONS:
        peak = mean_of(own[alternating] * np.interp(numbers[alternating] + 0.5, trace.bits, total_hz), FLOOR_HZ)
        departure_hz = abs(peak.value - IDEAL_ALTERNATING * full_hz)
        other_filter = departure_hz > SAME_FILTER * IDEAL_ALTERNATING * full_hz + 2 * peak.sigma
        if other_filter and abs(peak.value / ALTERNATING_HZ - 1) > TOLERANCE:
            scale = NOMINAL_HZ / ALTERNATING_HZ
            note = (
                f"The levels 0101 reach {peak.value:.0f} Hz where {ALTERNATING_HZ:.0f} Hz is due, so the filter is not "
                f"that of BT 0.4. The value is that peak times {NOMINAL_HZ:.0f}/{ALTERNATING_HZ:.0f}."
            )
            found.append(
                (Estimate(scale * peak.value, scale * math.hypot(peak.sigma, SHAPE_ERROR * departure_hz)), note)
            )
    return found
