"""The modulation's edges: their times give the bit rate, and their mean shape the rise, fall and symmetry."""

import math
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np
from numpy.typing import NDArray

from bench.signals.findings import Estimate, Findings
from bench.signals.first_generation.baseband import Baseband, Phasors, Reals, quick_mean
from bench.signals.first_generation.carrier import Carrier
from bench.signals.first_generation.demodulation import PLATEAU, HalfBits

_TIMING_REACH = 0.25
_SHAPE_REACH = 0.55
"""How far either side of an edge its time and its shape are read, in half-bits."""
_START_FLOOR_S = 10e-6
"""An edge's time is that of a sudden step of equal area. For a lopsided edge its half way lies this far from it."""
_DRIFT_FLOOR_S = 0.2e-6
"""Over the message: ringing and sampling move edges by the pattern of the bits, which does not average as noise."""
_FINE_RATE_HZ = 400e3
_KERNEL_REACH = 8
_MOST_NOISE_SHARE = 0.02
"""Of the swing. The thresholds lie 5 % from the levels, and with more noise than this they cannot be found."""
_SHAPE_IDS = ("406.rise_s", "406.fall_s", "406.symmetry")


@dataclass(frozen=True)
class Edges:
    """The edges between the message's half-bits, and the steady clock that fits them best."""

    start_s: Estimate
    """Of bit 1."""
    period_s: Estimate
    """Of a half-bit."""
    times_s: Reals
    rising: NDArray[np.bool_]
    turns: Phasors
    """What brings the phase midway between the levels to 0 at each edge."""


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
    steps = np.abs(halves.plateaus[after] - halves.plateaus[after - 1]) + 1e-30
    late_s = -2 * reach_s * signs * (baseband.means(nominal_s - reach_s, 2 * reach_s) * turns).imag / steps

    fit = inverse @ (terms @ late_s)
    jitter_s = late_s - fit @ terms
    variance = float(jitter_s @ jitter_s) / (len(numbers) - 3) + 1e-18
    sigmas = np.sqrt(variance * inverse.diagonal())
    # Jitter beyond what noise explains is the beacon's own. It is followed, or it would blur the mean edge.
    noise_s = 2 * reach_s * carrier.noise_rad * abs(halves.plateaus[first]) / quick_mean(steps)
    own_share = max(0.0, 1 - 3 * noise_s**2 / variance)
    return Edges(
        Estimate(halves.origin_s + first * period_s + float(fit[0]), math.hypot(sigmas[0], _START_FLOOR_S)),
        Estimate(period_s + float(fit[1]), math.hypot(sigmas[1], _DRIFT_FLOOR_S / len(halves.signs))),
        nominal_s + fit[:2] @ terms[:2] + own_share * jitter_s,
        signs > 0,
        turns,
    )


@lru_cache(maxsize=2)
def _clock_terms(packed_signs: bytes) -> tuple[NDArray[np.intp], Reals, Reals]:
    """For one message: the half-bits that begin with an edge; start, period and direction; their inverse moments."""
    signs = np.frombuffer(packed_signs)
    numbers = np.flatnonzero(signs[1:] != signs[:-1]) + 1
    terms = np.stack([np.ones(len(numbers)), numbers, signs[numbers]])
    return numbers, terms, np.linalg.inv(terms @ terms.T)


def measure_shape(found: Findings, baseband: Baseband, carrier: Carrier, edges: Edges, noise_rad: float) -> None:
    """Rise, fall and symmetry as C/S T.001 Figures 2.6 and 2.7 define them. `noise_rad` is that of one sample."""
    high, low = carrier.positive.value, carrier.negative.value
    noise_rad /= math.sqrt(len(edges.times_s) / 2)
    if noise_rad > _MOST_NOISE_SHARE * (high - low):
        found.unmeasured |= dict.fromkeys(_SHAPE_IDS, "There is too much noise to see the modulation's edges")
        return
    times_s, (up, down) = _mean_edges(baseband, edges, carrier.quick_meanfset_hz())
    middle = (high + low) / 2
    levels = [0.9 * low - middle, 0.1 * low - middle, 0.1 * high - middle, 0.9 * high - middle]
    # Ringing that lasts into the next edge makes each edge differ with the bits before it.
    lead = len(up) // 10
    unsettled_rad = max(abs(quick_mean(up[:lead]) + middle - low), abs(quick_mean(down[:lead]) + middle - high))
    noise_rad = math.hypot(noise_rad, carrier.positive.sigma / 2, unsettled_rad / 2)
    rise = _crossings(times_s[0], up, levels, noise_rad)
    fall = _crossings(times_s[1], -down, [-level for level in levels], noise_rad)
    if rise is None or fall is None or not low < 0 < high:
        found.unmeasured |= dict.fromkeys(
            _SHAPE_IDS, "The phase does not pass from one level to the other in a half-bit"
        )
        return
    room_hz = max(min(-baseband.band_hz[0], baseband.band_hz[1]), 0.05 * baseband.rate_hz)
    found.values["406.rise_s"] = rise_s = _duration(rise[0], rise[3], room_hz)
    found.values["406.fall_s"] = fall_s = _duration(fall[3], fall[0], room_hz)
    above_s = edges.period_s.value + fall[2].value - rise[2].value
    below_s = edges.period_s.value + rise[1].value - fall[1].value
    # Both thresholds of an edge move together; an error in the middle level moves the two edges apart.
    shifts_s = [(edge[1].sigma + edge[2].sigma) / 2 for edge in (rise, fall)]
    middle_s = carrier.positive.sigma * (rise_s.value + fall_s.value) / (high - low) * 0.7
    sigma_s = math.hypot(*shifts_s, middle_s, 0.2 * _band_error_s(min(rise_s.value, fall_s.value), room_hz))
    found.values["406.symmetry"] = Estimate(
        abs(above_s - below_s) / (above_s + below_s), sigma_s / edges.period_s.value
    )


def _mean_edges(baseband: Baseband, edges: Edges, offset_hz: float) -> tuple[Reals, Reals]:
    """Times and phases of the mean rising and the mean falling edge, on a finer grid than the samples'.

    Each edge's samples are added at their place on that grid, and the sum is interpolated as a band-limited signal.
    """
    fine = max(2, round(_FINE_RATE_HZ / baseband.rate_hz))
    reach = round(_SHAPE_REACH * edges.period_s.value * baseband.rate_hz) + _KERNEL_REACH
    exact = edges.times_s * (baseband.rate_hz * fine)
    places = np.rint(exact).astype(np.intp)
    nearest = -(-places // fine)
    starts = np.minimum(np.maximum(nearest - reach, 0), len(baseband.samples) - 2 * reach)
    whole = starts == nearest - reach
    size = baseband.samples.itemsize
    windows = np.ndarray(
        (len(baseband.samples) - 2 * reach + 1, 2 * reach), np.complex64, baseband.samples, 0, (size, size)
    )
    weights = np.zeros((2 * fine, len(places)), np.complex64)
    weights[np.where(edges.rising, 0, fine) + nearest * fine - places, np.arange(len(places))] = edges.turns * whole
    sums = (weights @ windows[starts]).reshape(2, fine, -1).transpose(0, 2, 1).reshape(2, -1)
    grid = np.arange((_KERNEL_REACH - reach) * fine, (reach - _KERNEL_REACH) * fine)
    rounding = places - exact
    times_s = np.add.outer((quick_mean(rounding[edges.rising]), quick_mean(rounding[~edges.rising])), grid)
    times_s /= fine * baseband.rate_hz
    shapes = np.array([np.convolve(row, _kernel(fine), "valid") for row in sums])
    return times_s, np.angle(shapes) - 2 * np.pi * offset_hz * times_s


@cache
def _kernel(fine: int) -> NDArray[np.complex64]:
    samples = np.arange(-_KERNEL_REACH * fine, _KERNEL_REACH * fine + 1) / fine
    return (np.sinc(samples) * np.kaiser(len(samples), 6)).astype(np.complex64)


def _crossings(times_s: Reals, phases: Reals, levels: list[float], noise_rad: float) -> list[Estimate] | None:
    """When a rising edge passes each level, going outwards from its middle so that ringing does not count."""
    middle = min(int(np.count_nonzero(phases < 0)), len(phases) - 1)
    afters = []
    for level in levels:
        if phases[middle] < level:
            after = middle + int((phases[middle:] >= level).argmax())
        else:
            after = middle + 1 - int((phases[middle::-1] < level).argmax())
        if not (after < len(phases) and phases[after - 1] < level <= phases[after]):
            return None
        afters.append(after)
    step_s = float(times_s[1] - times_s[0])
    reach = max(1, abs(afters[-1] - afters[0]) // 16)
    crossings = []
    for level, after in zip(levels, afters, strict=True):
        above, below = float(phases[after]), float(phases[after - 1])
        slope = float(phases[min(after + reach, len(phases)) - 1] - phases[max(after - reach, 0)]) / (2 * reach - 1)
        least_slope = abs(levels[-1] - levels[0]) / (128 * reach)
        time_s = float(times_s[after]) - step_s * (above - level) / (above - below)
        crossings.append(Estimate(time_s, step_s * noise_rad / max(slope, least_slope)))
    return crossings


def _duration(start: Estimate, stop: Estimate, room_hz: float) -> Estimate:
    duration_s = stop.value - start.value
    return Estimate(duration_s, math.hypot(start.sigma, stop.sigma, _band_error_s(duration_s, room_hz)))


def _band_error_s(duration_s: float, room_hz: float) -> float:
    """How much a band that ends `room_hz` from the carrier may change an edge's duration."""
    cycles = duration_s * room_hz
    return 0.05 / room_hz * (1 / math.sqrt(1 + cycles) + 2 / (0.1 + cycles**4))
