"""The carrier's phase with the modulation taken out, and what it gives: frequencies and the two phase levels."""

import math
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from bench.signals.findings import Estimate
from bench.signals.first_generation.baseband import Reals
from bench.signals.first_generation.demodulation import HalfBits

_JOIN_SPANS = (4, 12, 32)
"""Half-bits either side of the start of modulation over which the carrier's phase may be taken as straight."""
_LEVEL_FLOOR_RAD = 2e-4
_LATE_TAIL_SHARE = 0.2
"""What an edge leaves in the third half-bit, which is not fitted, as a share of what it leaves in the second."""
_NOISE_FLOOR_RAD = 1e-6
_RIDGE = (0, 1e-6, 1e-6, 1e-3, 1e-3, 0)


@dataclass(frozen=True)
class Carrier:
    """The phase that the unmodulated carrier would have had in each half-bit, and the settled levels about it."""

    times_s: Reals
    phases: Reals
    noise_rad: float
    positive: Estimate
    negative: Estimate
    first: int
    """The first half-bit of the message."""

    def offset_hz(self, start_s: float, length_s: float) -> Estimate | None:
        """The least-squares slope of the phase in a window, or None if the burst does not fill the window."""
        step_s = float(self.times_s[1] - self.times_s[0])
        start, count = round((start_s - float(self.times_s[0])) / step_s + 0.5), round(length_s / step_s)
        phases = self.phases[max(0, start) : max(0, start + count)]
        if len(phases) < max(3, 0.9 * count):
            return None
        (lever, spread), radians_to_hz = _lever(len(phases)), 1 / (2 * math.pi * step_s)
        return Estimate(float(lever @ phases) / spread * radians_to_hz, self.noise_rad / spread**0.5 * radians_to_hz)

    def quick_meanfset_hz(self) -> float:
        """Over the message."""
        seconds = float(self.times_s[-1] - self.times_s[self.first])
        return float(self.phases[-1] - self.phases[self.first]) / (2 * math.pi * seconds)


def follow_carrier(halves: HalfBits) -> Carrier:
    """Take each half-bit's level out of its phase, and join the result to the preamble's phase."""
    first = halves.first
    modulation = _modulation(halves)
    phases = halves.phases.copy()
    phases[first:] -= modulation.phases
    bends = phases[2:] - 2 * phases[1:-1] + phases[:-2]
    bends = np.concatenate((bends[first // 4 : first - 3], bends[first:-1]))
    noise_rad = math.sqrt(float(bends @ bends) / (6 * len(bends))) + _NOISE_FLOOR_RAD
    middle = _step_at(phases, first, noise_rad)
    phases[first:] -= middle.value
    sigma = math.hypot(middle.sigma, noise_rad * modulation.noise_gain, modulation.unsettled_rad, _LEVEL_FLOOR_RAD)
    positive, negative = (Estimate(middle.value + side * modulation.half_swing_rad, sigma) for side in (1, -1))
    return Carrier(halves.times_s, phases, noise_rad, positive, negative, first)


class _Modulation(NamedTuple):
    phases: Reals
    """Of each half-bit, about the middle of the settled levels."""
    half_swing_rad: float
    noise_gain: float
    """The noise on a level over that on a half-bit."""
    unsettled_rad: float


def _modulation(halves: HalfBits) -> _Modulation:
    """What the bits do to the phase.

    A rising and a falling edge each leave a tail, or ringing, in the next two half-bits: what remains is the settled
    level. The fit is to differences, which the carrier's wander hardly touches.
    """
    terms, weights, noise_gain = _fitter(halves.signs.tobytes())
    phases = halves.phases[halves.first :]
    fit = weights @ (phases[1:] - phases[:-1])
    unsettled_rad = _LATE_TAIL_SHARE * max(abs(float(fit[3])), abs(float(fit[4])))
    return _Modulation(fit @ terms, float(fit[0]), noise_gain, unsettled_rad)


@lru_cache(maxsize=2)
def _fitter(packed_signs: bytes) -> tuple[Reals, Reals, float]:
    """The level's and the tails' terms, the weights that fit them, and the level's noise gain, for one message."""
    signs = np.frombuffer(packed_signs)
    edges = (signs - np.concatenate(([0.0], signs[:-1]))) / 2
    terms = np.zeros((6, len(signs)))
    terms[0], terms[1], terms[2] = signs, np.maximum(edges, 0), np.minimum(edges, 0)
    terms[3:5, 1:] = terms[1:3, :-1]
    terms[5] = np.arange(len(signs))
    steps = terms[:, 1:] - terms[:, :-1]
    # The ridge takes the levels as settled in a message that has no double-width pulse to show otherwise.
    weights = np.linalg.inv(steps @ steps.T + np.diag(_RIDGE)) @ steps
    gains = weights[0, 1:] - weights[0, :-1]
    return terms[:5], weights[:5], math.sqrt(2 * gains @ gains)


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
            variance = max(float(elsewhere @ elsewhere) / len(elsewhere), noise_rad**2 * float(kernel @ kernel))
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
