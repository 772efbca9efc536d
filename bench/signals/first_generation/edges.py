"""The modulation's edges: their times, and the bit rate that those give."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from bench.signals.common.arrays import moving_mean
from bench.signals.common.constants import TINY
from bench.signals.common.stretches import CLEAR_SIGMAS, all_within, outlying, successive_sigma, worst
from bench.signals.findings import Estimate, Findings
from bench.signals.first_generation.baseband import Baseband, Phasors, Reals, quick_mean
from bench.signals.first_generation.carrier import Carrier, bits_text
from bench.signals.first_generation.demodulation import PLATEAU, HalfBits

_TIMING_REACH = 0.25
"""How far either side of an edge its time is read, in half-bits."""
_START_FLOOR_S = 10e-6
"""An edge's time is that of a sudden step of equal area. For a lopsided edge its half way lies this far from it."""
_DRIFT_FLOOR_S = 0.2e-6
"""Over the message: ringing and sampling move edges by the pattern of the bits, which does not average as noise."""
FEWEST_EDGES = 4
"""The edges of each direction in a stretch that is judged by itself."""
_LEAST_SLIP_S = 40e-6
"""More than the tick of a 32 768 Hz timer, by which a beacon's own edges may move."""
_LEAST_RATE_CHANGE_HZ = 0.3
_NOMINAL_RATE_HZ = 400.0


@dataclass(frozen=True)
class Edges:
    """The edges between the message's half-bits, and the steady clock that fits them best."""

    start_s: Estimate
    """The start of bit 1."""
    period_s: Estimate
    """The length of a half-bit."""
    times_s: Reals
    rising: NDArray[np.bool_]
    turns: Phasors
    """What brings the phase midway between the levels to 0 at each edge."""
    numbers: NDArray[np.intp]
    """The half-bit of the message that each edge begins."""
    jitter_s: Reals
    """How late each edge is on the clock, less the lateness of all edges of its direction."""
    own_share: float
    """How much of that jitter is the beacon's own, and is in `times_s`."""
    steepness: Reals
    """How much of its step each edge makes close to its middle."""

    def slip_s(self) -> float | None:
        """Where rising and falling edges alike leave the clock for good, as they do where samples were lost."""
        pairs = self.jitter_s[: len(self.jitter_s) // 2 * 2].reshape(-1, 2)
        if np.abs(pairs).max() < _LEAST_SLIP_S / 2:
            return None
        means = np.array([moving_mean(column, FEWEST_EDGES) for column in pairs.T])
        steps = means[:, FEWEST_EDGES:] - means[:, :-FEWEST_EDGES]
        sizes = np.where(steps[0] * steps[1] > 0, np.abs(steps).min(axis=0), 0)
        sigma = successive_sigma(pairs[:, 0]) * math.sqrt(2 / FEWEST_EDGES)
        if sizes.max() < max(_LEAST_SLIP_S, CLEAR_SIGMAS * sigma):
            return None
        return float(self.times_s[2 * (int(sizes.argmax()) + FEWEST_EDGES)])

    def bits_text(self, part: slice) -> str:
        numbers = self.numbers[part]
        return bits_text(int(numbers[0]) // 2, int(numbers[-1]) // 2 + 1)


def time_edges(baseband: Baseband, halves: HalfBits, carrier: Carrier) -> Edges:
    """An edge that comes late leaves more of the old level in a window about it: the window's mean gives its time."""
    first, period_s = halves.first, halves.period_s
    numbers, terms, inverse = _clock_terms(halves.signs.tobytes())
    signs, after = terms[2], first + numbers
    share = PLATEAU[0] + PLATEAU[1] / 2
    middle = (carrier.positive.value + carrier.negative.value) / 2
    turns = np.exp(-1j * (share * carrier.phases[after - 1] + (1 - share) * carrier.phases[after] + middle))
    nominal_s = halves.origin_s + after * period_s
    reach_s = _TIMING_REACH * period_s
    steps = np.abs(halves.plateaus[after] - halves.plateaus[after - 1]) + TINY
    (around,) = baseband.means(nominal_s - reach_s, 2 * reach_s)
    late_s = -2 * reach_s * signs * (around * turns).imag / steps

    fit = inverse @ (terms @ late_s)
    jitter_s = late_s - fit @ terms
    variance = float(jitter_s @ jitter_s) / (len(numbers) - 3) + 1e-18
    sigmas = np.sqrt(variance * inverse.diagonal())
    # Jitter beyond what noise explains is the beacon's own. It is followed, or it would blur the mean edge.
    noise_s = 2 * reach_s * carrier.noise_rad * abs(halves.plateaus[first]) / quick_mean(steps)
    own_share = max(0.0, 1 - 3 * noise_s**2 / variance)
    times_s = nominal_s + fit[:2] @ terms[:2] + own_share * jitter_s
    before, behind = baseband.means(times_s + fit[2] * signs - reach_s / 2, reach_s / 2, 2)
    return Edges(
        Estimate(halves.origin_s + first * period_s + float(fit[0]), math.hypot(sigmas[0], _START_FLOOR_S)),
        Estimate(period_s + float(fit[1]), math.hypot(sigmas[1], _DRIFT_FLOOR_S / len(halves.signs))),
        times_s,
        signs > 0,
        turns,
        numbers,
        jitter_s,
        own_share,
        np.abs(behind - before) / steps,
    )


@lru_cache(maxsize=2)
def _clock_terms(packed_signs: bytes) -> tuple[NDArray[np.intp], Reals, Reals]:
    """For one message: the half-bits that begin with an edge; start, period and direction; their inverse moments."""
    signs = np.frombuffer(packed_signs)
    numbers = np.flatnonzero(signs[1:] != signs[:-1]) + 1
    terms = np.stack([np.ones(len(numbers)), numbers, signs[numbers]])
    return numbers, terms, np.linalg.inv(terms @ terms.T)


def measure_bit_rate(found: Findings, edges: Edges) -> None:
    """The rate of the line through all edges, or that of a stretch which is clearly further from 400 bit/s."""
    period_s, sigma_s = edges.period_s
    whole = Estimate(0.5 / period_s, 0.5 * sigma_s / period_s**2)
    jitter_s, numbers = edges.jitter_s[::2], edges.numbers[::2]
    excess_hz = (jitter_s[:-1] - jitter_s[1:]) / (numbers[1:] - numbers[:-1]) * (whole.value / period_s)
    steady = all_within(excess_hz, _LEAST_RATE_CHANGE_HZ)
    stretches = [] if steady else outlying(excess_hz, successive_sigma(excess_hz), 2 * FEWEST_EDGES)
    found.values["406.bit_rate_hz"], part = worst(whole, stretches, _NOMINAL_RATE_HZ, _LEAST_RATE_CHANGE_HZ)
    if part:
        where = edges.bits_text(slice(2 * part.start, 2 * part.stop))
        found.notes["406.bit_rate_hz"] = f"Worst in {where}; the mean is {whole.value:.2f} bit/s."
