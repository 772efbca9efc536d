"""The frequency-shifted subcarrier: its bits and its clock. Nothing here needs continuous phase."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from bench.signals.common.arrays import centred_mean, interpolated, moving_mean
from bench.signals.common.constants import TINY, Array
from bench.signals.common.estimates import robust_sigma
from bench.signals.common.scatter import regression
from bench.signals.common.stretches import CLEAR_SIGMAS, successive_sigma
from bench.signals.dsc.framing import DOT_BITS, Call, find_phasing, read_call
from bench.signals.findings import Estimate
from bench.signals.vhf.receiver import FilterBank, bit_centres

BIT_RATE_HZ = 1200.0
MARK_HZ = 1300.0
SPACE_HZ = 2100.0
PER_BIT = 8
TONE_FILTER_HZ = 1300.0
"""Close to the filter matched to one bit, and with a null at zero, where a carrier offset lands."""
CLOCK_MEMORY_BITS = 51
STEADY_MEMORY_BITS = 151
CLOCK_CEILING = 0.15
"""The clock ignores the balance beyond this, where a distorted tone beats with its harmonic near the bit rate."""
EDGE_BLOCK = 8
EDGE_TERMS = 6
"""The period, and the five shifts that an edge takes from its direction and its neighbours."""
WANDER_EDGES = 65
MOST_WANDER_BITS = 0.25
INTERIOR_BITS = 0.64
RATE_FLOOR = 3e-7
INSIDE_DRIFT_BITS = 0.012
"""Two free-running tones beat, and so move the edges that are read from inside the bits by this much in a burst."""
START_FLOOR_BITS = 0.001
OFF_CLOCK_BITS = 0.15
"""A call that begins this far from the clock of the one before has a clock of its own."""
SLIP_EDGES = 24
LEAST_SLIP_BITS = 0.01
"""A slip this small moves the rate of a burst by 6 ppm at most."""
MOST_SLIPS = 4


class Bits(NamedTuple):
    """Soft bits from -1 (space) to 1 (mark) with their times, and the balance of the tones that they were read from."""

    soft: Array
    centres_s: Array
    balance: Array
    rate_hz: float
    start_s: float
    inside: bool = False  # read from the inside of each bit

    def edges_s(self, call: Call) -> tuple[Array, Array]:
        """The number of each bit that differs from the one before, and when the tone filters' outputs cross there."""
        numbers = np.flatnonzero(call.bits[1:] != call.bits[:-1]) + 1
        places = ((call.centres_s[numbers] + call.centres_s[numbers - 1]) / 2 - self.start_s) * self.rate_hz
        sign = np.where(call.bits[numbers], 1.0, -1.0)
        if self.inside:  # This balance is erratic between two bits, so its area is surer than its crossing.
            around = interpolated(self.balance, places[:, None] + np.arange(PER_BIT) - (PER_BIT - 1) / 2)
            return numbers, self.start_s + (places - sign * around.sum(axis=1) / 2) / self.rate_hz
        guess = places
        for _ in range(3):
            before, after = interpolated(self.balance, places - 0.5), interpolated(self.balance, places + 0.5)
            rise = np.maximum(sign * (after - before), 0.02)
            places = np.clip(places - sign * (before + after) / 2 / rise, guess - PER_BIT / 2, guess + PER_BIT / 2)
        return numbers, self.start_s + places / self.rate_hz


class Clock(NamedTuple):
    """The bit clock of a burst."""

    rate_hz: Estimate
    steady: bool  # the edges keep to the line, so no bit was lost or gained
    phasing_s: list[Estimate]  # of each call
    slips_s: list[float]  # where the edges leave the line for good, as they do where samples were lost

    def slips_in(self, call: Call) -> bool:
        margin_s = DOT_BITS * call.bit_s
        return any(call.phasing_s - margin_s < slip_s < call.end_s + margin_s for slip_s in self.slips_s)


def demodulate(audio: Array, rate_hz: float, start_s: float) -> Bits:
    bank = FilterBank(audio, rate_hz, PER_BIT * BIT_RATE_HZ)
    mark, space = (np.abs(bank.band(tone_hz, 0.0, TONE_FILTER_HZ)) for tone_hz in (MARK_HZ, SPACE_HZ))
    balance = (mark - space) / (mark + space + TINY)
    centres = _centres(balance, CLOCK_MEMORY_BITS)
    return Bits(interpolated(balance, centres), start_s + centres / bank.rate_hz, balance, bank.rate_hz, start_s)


def from_inside(audio: Array, rate_hz: float, bits: Bits) -> Bits:
    """The same audio read from the inside of each bit alone."""
    balance = _interiors(audio, rate_hz, np.arange(len(bits.balance)) / bits.rate_hz)
    centres = bit_centres(balance**2, PER_BIT, STEADY_MEMORY_BITS)
    centres_s = bits.start_s + centres / bits.rate_hz
    return bits._replace(soft=interpolated(balance, centres), centres_s=centres_s, balance=balance, inside=True)


def count_phasings(bits: Bits) -> int:
    """How many phasing sequences show with no clock at all: one is so short that a fixed sampling time will do."""
    return max(len(find_phasing(bits.balance[first::PER_BIT])) for first in (0, PER_BIT // 3, 2 * PER_BIT // 3))


def read_with_care(audio: Array, rate_hz: float, bits: Bits, start: int, stop: int) -> Call | None:
    """The call at bit `start`. One with flaws is read again on a steadier clock, and then from inside each bit."""
    best = read_call(bits.soft, bits.centres_s, start, stop)
    if best and best.flawless:
        return best
    from_s, phasing_s, to_s = bits.centres_s[[max(start - 2 * DOT_BITS, 0), start, stop - 1]] - bits.start_s
    first = max(int(from_s * bits.rate_hz) - PER_BIT, 0)
    balance = bits.balance[first : int(to_s * bits.rate_hz) + 2 * PER_BIT]
    for inside in (False, True):
        if inside:
            balance = _interiors(audio, rate_hz, (first + np.arange(len(balance))) / bits.rate_hz)
            centres = bit_centres(balance**2, PER_BIT, STEADY_MEMORY_BITS)
        else:
            centres = _centres(balance, STEADY_MEMORY_BITS)
        times_s = (first + centres) / bits.rate_hz
        start = int(np.argmin(np.abs(times_s - phasing_s)))
        again = read_call(interpolated(balance, centres), bits.start_s + times_s, start, len(centres))
        if again and again.body.ecc_valid and (again.flawless or not (best and best.body.ecc_valid)):
            best = again
            if best.flawless:
                break
    return best


def _centres(balance: Array, memory_bits: int) -> Array:
    return bit_centres(np.minimum(balance**2, CLOCK_CEILING**2), PER_BIT, memory_bits)


def _interiors(audio: Array, rate_hz: float, centres_s: Array) -> Array:
    """The balance by which tone better fits less than a bit about each time: noisier, but blind to jumps at edges."""
    width = max(round(INTERIOR_BITS * rate_hz / BIT_RATE_HZ), 5)
    firsts = np.rint(centres_s * rate_hz - (width - 1) / 2).astype(np.intp)
    windows = sliding_window_view(audio, width)[firsts.clip(0, len(audio) - width)].astype(np.float64)
    energy = np.einsum("ij,ij->i", windows, windows)
    misfits = []
    for tone_hz in (MARK_HZ, SPACE_HZ):
        angle = 2 * np.pi * tone_hz / rate_hz * np.arange(width)
        basis = np.linalg.qr(np.column_stack([np.cos(angle), np.sin(angle), np.ones(width)]))[0]
        misfits.append(np.abs(energy - np.sum((windows @ basis) ** 2, axis=1)))
    soft: Array = (misfits[1] - misfits[0]) / (misfits[1] + misfits[0] + TINY)
    return soft


def fit_clock(calls: list[Call], edges: list[tuple[Array, Array]], *, inside: bool) -> Clock:
    """A straight line through the times of all changes of tone.

    Further terms take up the shift that each direction of change and each neighbouring bit gives an edge. Calls that
    follow on the same clock share one line, which is what resolves parts per million; after a break it starts anew.
    `inside` tells that the edges were read from the inside of each bit.
    """
    bit_s, origin_s = calls[0].bit_s, calls[0].phasing_s
    firsts, stretches = [0], [0]
    for call, after in pairwise(calls):
        gap_bits = (after.phasing_s - call.end_s) / bit_s
        firsts.append(firsts[-1] + len(call.bits) + round(gap_bits))
        stretches.append(stretches[-1] + (abs(gap_bits - round(gap_bits)) > OFF_CLOCK_BITS))
    rows = []
    for call, (numbers, _), first, stretch in zip(calls, edges, firsts, stretches, strict=True):
        signs = np.pad(np.where(call.bits, 1.0, -1.0), 1)
        now, earlier, later = signs[numbers + 1], signs[numbers - 1], signs[numbers + 2]
        line = np.tile(np.arange(stretches[-1] + 1) == stretch, (len(numbers), 1))
        rows.append(np.column_stack([first + numbers, now, earlier, later, now * earlier, now * later, line]))
    times_s = np.concatenate([edge_s for _, edge_s in edges]) - origin_s
    design = np.concatenate(rows)
    terms, sigmas = regression(design, times_s, EDGE_BLOCK)
    slips: list[int] = []
    while (slip := _slip(times_s - design @ terms, bit_s)) is not None and len(slips) <= MOST_SLIPS:
        slips.append(slip)
        design = np.column_stack([design, np.arange(len(design)) >= slip])
        terms, sigmas = regression(design, times_s, EDGE_BLOCK)
    slipped = np.cumsum(np.append(0.0, terms[len(terms) - len(slips) :][np.argsort(slips)]))
    slips_s = sorted(float(origin_s + times_s[slip]) for slip in slips)
    period_s = terms[0] if abs(terms[0] / bit_s - 1) < 0.5 else bit_s
    floor = INSIDE_DRIFT_BITS / (firsts[-1] + len(calls[-1].bits)) if inside else RATE_FLOOR
    rate_hz = Estimate(float(1 / period_s), math.hypot(sigmas[0] / period_s, floor) / float(period_s))
    starts = [
        Estimate(
            float(
                origin_s
                + terms[EDGE_TERMS + stretch]
                + first * period_s
                + slipped[np.searchsorted(slips_s, call.phasing_s)]
            ),
            math.hypot(sigmas[EDGE_TERMS + stretch], START_FLOOR_BITS * bit_s),
        )
        for call, first, stretch in zip(calls, firsts, stretches, strict=True)
    ]
    wander_s = np.abs(centred_mean(times_s - design @ terms, WANDER_EDGES)).max()
    return Clock(rate_hz, bool(wander_s < MOST_WANDER_BITS * bit_s) and len(slips) <= MOST_SLIPS, starts, slips_s)


def _slip(late_s: Array, bit_s: float) -> int | None:
    """The first edge after the largest step in the edges' lateness, if that stands clear of their scatter."""
    if len(late_s) < 4 * SLIP_EDGES:
        return None
    means_s = moving_mean(late_s, SLIP_EDGES)
    steps_s = np.abs(means_s[SLIP_EDGES:] - means_s[:-SLIP_EDGES])
    if steps_s.max() < LEAST_SLIP_BITS * bit_s:
        return None
    sigma_s = max(successive_sigma(late_s) * math.sqrt(2 / SLIP_EDGES), robust_sigma(steps_s))
    return int(steps_s.argmax()) + SLIP_EDGES if steps_s.max() > CLEAR_SIGMAS * sigma_s else None
