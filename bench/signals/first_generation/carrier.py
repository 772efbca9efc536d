"""The carrier's phase with the modulation taken out, and what it gives: frequencies and the two phase levels.

A frequency is the least-squares slope of the half-bit phases. The levels are fitted with terms for each edge's tail and
for droop, and are joined to the preamble at bit 1.
"""

import math
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from bench.signals.common.scatter import student
from bench.signals.common.stretches import Stretch, find_jump, moving_median, outlying, successive_sigma, worst
from bench.signals.findings import Estimate, Findings
from bench.signals.first_generation.baseband import Reals, quick_mean
from bench.signals.first_generation.demodulation import HalfBits

_JOIN_SPANS = (4, 12, 32)
"""Half-bits either side of the start of modulation over which the carrier's phase may be taken as straight."""
_LEVEL_FLOOR_RAD = 2e-4
_LATE_TAIL_SHARE = 0.2
"""What an edge leaves in the third half-bit, which is not fitted, as a share of what it leaves in the second."""
_NOISE_FLOOR_RAD = 1e-6
_RIDGE = (0, 1e-6, 1e-6, 1e-3, 1e-3, 0, 1e-1)
_DROOP_SIGMAS = 4.0
_DROOP_ERROR = 0.12
"""The droop is fitted as straight; an exponential of 15 ms departs from that by up to twice this share."""
_NOMINAL_RAD = 1.1
_LEAST_EXCESS_RAD = 0.01
"""Ringing that depends on the bits before it can make one bit's swing differ from the fit by this much."""
_LEAST_JUMP_RAD = 0.04
_PREAMBLE_WIDENING = 1.25
"""The noise of a swing is taken from some fifty readings in the preamble, which may give it this much too low."""


class Bits(NamedTuple):
    """What the fit of the whole message leaves in each bit."""

    swings_rad: Reals
    """How far half of each bit's swing exceeds the message's."""
    stretches: list[Stretch]
    """The bits in which that stands clear of the noise."""
    jump_s: float | None
    """Where the phase jumps, as it does where samples were lost."""


@dataclass(frozen=True)
class Carrier:
    """The phase that the unmodulated carrier would have had in each half-bit, and the settled levels about it."""

    times_s: Reals
    phases: Reals
    noise_rad: float
    positive: Estimate
    negative: Estimate
    """The levels, as means over the message."""
    first: int
    """The first half-bit of the message."""
    droop_rad: float
    """How far the first half of a long pulse stands above its level, and the second half below."""
    bits: Bits

    def offset_hz(self, start_s: float, length_s: float) -> Estimate | None:
        """The least-squares slope of the phase in a window, or None if the burst does not fill the window."""
        step_s = float(self.times_s[1] - self.times_s[0])
        start, count = round((start_s - float(self.times_s[0])) / step_s + 0.5), round(length_s / step_s)
        phases = self.phases[max(0, start) : max(0, start + count)]
        if len(phases) < max(3, 0.9 * count):
            return None
        (lever, spread), radians_to_hz = _lever(len(phases)), 1 / (2 * math.pi * step_s)
        return Estimate(float(lever @ phases) / spread * radians_to_hz, self.noise_rad / spread**0.5 * radians_to_hz)

    def mean_offset_hz(self) -> float:
        """The carrier's mean offset over the message."""
        seconds = float(self.times_s[-1] - self.times_s[self.first])
        return float(self.phases[-1] - self.phases[self.first]) / (2 * math.pi * seconds)


def follow_carrier(halves: HalfBits) -> Carrier:
    """Take each half-bit's level out of its phase, and join the result to the preamble's phase."""
    first = halves.first
    phases = halves.phases.copy()
    modulation = _modulation(phases, halves)
    phases[first:] -= modulation.phases
    bits = _bit_by_bit(phases, halves)
    uneven = any(abs(stretch.excess.value) > _LEAST_EXCESS_RAD for stretch in bits.stretches)
    if uneven:  # A swing that changes along the message misleads the fit, so it is levelled for a second one.
        sizes = moving_median(np.abs(halves.phases[first::2] - halves.phases[first + 1 :: 2]) / 2)
        phases[first:] = halves.phases[first:] - (sizes - quick_mean(sizes)).repeat(2) * halves.signs
        modulation = _modulation(phases, halves)
        phases[first:] = halves.phases[first:] - modulation.phases
        bits = _bit_by_bit(phases, halves)
        phases[first:] -= bits.swings_rad.repeat(2) * halves.signs

    bends = phases[2:] - 2 * phases[1:-1] + phases[:-2]
    bends = np.concatenate((bends[first // 4 : first - 3], bends[first : first if uneven else -1]))
    noise_rad = math.sqrt(float(bends @ bends) / (6 * len(bends))) + _NOISE_FLOOR_RAD
    middle = _step_at(phases, first, noise_rad)
    phases[first:] -= middle.value
    sigma = math.hypot(middle.sigma, noise_rad * modulation.noise_gain, modulation.unsettled_rad, _LEVEL_FLOOR_RAD)
    positive, negative = (Estimate(middle.value + side * modulation.half_swing_rad, sigma) for side in (1, -1))
    return Carrier(halves.times_s, phases, noise_rad, positive, negative, first, modulation.droop_rad, bits)


def _bit_by_bit(phases: Reals, halves: HalfBits) -> Bits:
    """The preamble is read in pairs of half-bits as the message is, and shows what noise alone does to a swing."""
    bit_1, early, late = halves.first // 2, phases[halves.first % 2 :: 2], phases[halves.first % 2 + 1 :: 2]
    middles = (early + late) / 2
    steps = middles[1:] - middles[:-1]
    usual = moving_median(steps)
    steps[bit_1 - 1] = usual[bit_1 - 1]  # unequal levels make a step where the modulation begins
    jump = find_jump(steps, usual, _LEAST_JUMP_RAD)
    swings = (early - late + np.concatenate((usual, usual[-1:])) / 2) / 2
    idle, swings = swings[bit_1 // 4 : bit_1 - 1], swings[bit_1:] * halves.signs[::2]
    sigma = _PREAMBLE_WIDENING * math.sqrt(float(idle @ idle) / len(idle)) + _NOISE_FLOOR_RAD
    return Bits(swings, outlying(swings, sigma), None if jump is None else float(halves.times_s[2 * jump + 1]))


def measure_levels(found: Findings, carrier: Carrier) -> None:
    """Each level where it lies furthest from 1.1 rad: in a stretch of bits, and in either half of a drooping pulse."""
    for name, side, level in (
        ("406.phase_positive_rad", 1, carrier.positive),
        ("406.phase_negative_rad", -1, carrier.negative),
    ):
        size = Estimate(side * level.value, level.sigma)
        size, bits = worst(size, carrier.bits.stretches, _NOMINAL_RAD, _LEAST_EXCESS_RAD)
        notes = [f"Worst in {bits_text(bits.start, bits.stop)}; the mean is {level.value:.3f} rad."] if bits else []
        if abs(carrier.droop_rad) > _LEAST_EXCESS_RAD:
            size = Estimate(
                size.value + math.copysign(carrier.droop_rad, size.value - _NOMINAL_RAD),
                math.hypot(size.sigma, _DROOP_ERROR * carrier.droop_rad),
            )
            notes.append(
                f"The phase moves {abs(2 * carrier.droop_rad):.3f} rad along a long pulse; this is its worse half."
            )
        found.values[name] = Estimate(side * size.value, size.sigma)
        if notes:
            found.notes[name] = " ".join(notes)


def bits_text(start: int, stop: int) -> str:
    """Bits counted from 0, up to `stop`, in words and counted from 1."""
    return f"bit {stop}" if stop - start == 1 else f"bits {start + 1} to {stop}"


class _Modulation(NamedTuple):
    phases: Reals
    """The phase of each half-bit, about the middle of the settled levels."""
    half_swing_rad: float
    noise_gain: float
    """The noise on a level over that on a half-bit."""
    unsettled_rad: float
    droop_rad: float


def _modulation(phases: Reals, halves: HalfBits) -> _Modulation:
    """What the bits do to the phase.

    A rising and a falling edge each leave a tail, or ringing, in the next two half-bits, and a modulator that does not
    pass DC pulls the phase back by the sum of the levels so far. What remains is the settled level. The fit is to
    differences, which the carrier's wander hardly touches. The droop adds noise, so it is fitted only if it shows.
    """
    steps = phases[1:] - phases[:-1]
    idle, steps = steps[halves.first // 4 : halves.first - 1], steps[halves.first :]
    plain, drooping = _fitters(halves.signs.tobytes())
    droop_rad = float(drooping.weights[-1] @ steps)
    noise_rad = successive_sigma(idle) / math.sqrt(3)  # a second difference has six times a reading's variance
    droops = abs(droop_rad) > _DROOP_SIGMAS * noise_rad * drooping.noise_gains[-1]
    fitter = drooping if droops else plain
    fit = fitter.weights @ steps
    level, _, _, late_rise, late_fall, *_ = fit.tolist()
    unsettled_rad = _LATE_TAIL_SHARE * max(abs(late_rise), abs(late_fall))
    return _Modulation(fit @ fitter.terms, level, fitter.noise_gains[0], unsettled_rad, droop_rad if droops else 0.0)


class _Fitter(NamedTuple):
    """For one message: the terms, the weights that fit them to the phase's steps, and the noise gain of each."""

    terms: Reals
    weights: Reals
    noise_gains: list[float]


@lru_cache(maxsize=2)
def _fitters(packed_signs: bytes) -> tuple[_Fitter, _Fitter]:
    """Those for the level and the tails, without the droop and with it."""
    signs = np.frombuffer(packed_signs)
    edges = (signs - np.concatenate(([0.0], signs[:-1]))) / 2
    terms = np.zeros((7, len(signs)))
    terms[0], terms[1], terms[2] = signs, np.maximum(edges, 0), np.minimum(edges, 0)
    terms[3:5, 1:] = terms[1:3, :-1]
    terms[5], terms[6] = np.arange(len(signs)), signs - 2 * signs.cumsum()

    def fitter(count: int) -> _Fitter:
        steps = terms[:count, 1:] - terms[:count, :-1]
        # The ridge takes the levels as settled in a message that has no double-width pulse to show otherwise.
        weights = np.linalg.inv(steps @ steps.T + np.diag(_RIDGE[:count])) @ steps
        kept = np.arange(count) != 5  # the slope is the carrier's
        gains = np.sqrt(2 * np.sum(np.diff(weights[kept]) ** 2, axis=1))
        return _Fitter(terms[:count][kept], weights[kept], gains.tolist())

    return fitter(6), fitter(7)


def _step_at(phases: Reals, at: int, noise_rad: float) -> Estimate:
    """The jump in an otherwise smooth phase.

    A long span averages the noise, and a short one follows a wandering carrier. Each span is also tried all along
    the burst, where there is no jump: what it reads there is its error, and the span with the least is used.
    """
    best = Estimate(0.0, math.inf)
    for span in _JOIN_SPANS:
        if span <= min(at, (len(phases) - at) // 4):
            kernel = _step_kernel(span)
            readings = np.correlate(phases, kernel)
            elsewhere = np.concatenate((readings[at // 4 : max(0, at - 2 * span + 1)], readings[at:-1]))
            scatter = float(elsewhere @ elsewhere) / len(elsewhere) * student(len(elsewhere) // span) ** 2
            variance = max(scatter, noise_rad**2 * float(kernel @ kernel))
            if variance < best.sigma**2:
                best = Estimate(float(readings[at - span]), math.sqrt(variance))
    return best


@lru_cache(maxsize=8)
def _lever(count: int) -> tuple[Reals, float]:
    """Each point's distance from the middle, and the sum of their squares."""
    lever = np.arange(count) - (count - 1) / 2
    return lever, float(lever @ lever)


@cache
def _step_kernel(span: int) -> Reals:
    """The weights that give the height of a step in the middle of a straight line."""
    lever = np.arange(-span, span) + 0.5
    kernel: Reals = np.linalg.pinv(np.stack([lever > 0, np.ones(2 * span), lever], axis=1))[0]
    return kernel
