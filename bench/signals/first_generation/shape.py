"""The mean shape of the modulation's edges, which gives the rise, the fall and the symmetry."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bench.signals.common.stretches import all_within, outlying, successive_sigma
from bench.signals.findings import Estimate, Findings
from bench.signals.first_generation.baseband import Baseband, Reals, quick_mean
from bench.signals.first_generation.carrier import Carrier
from bench.signals.first_generation.edges import FEWEST_EDGES, Edges

_SHAPE_REACH = 0.55
"""How far either side of an edge its shape is read, in half-bits."""
_FINE_RATE_HZ = 400e3
_KERNEL_REACH = 8
_MOST_NOISE_SHARE = 0.02
"""The most noise, as a share of the swing. The thresholds lie 5 % from the levels, and more would hide them."""
_LEAST_STEEPNESS = 0.01
_LEAST_WIDTH_S = 4e-6
_MIDDLE_SHARE = 0.7
"""An error in the middle level moves each edge by this share of what the edge's mean slope would give."""
_BAND_SHARE = 0.2
"""Of the band's error in an edge's duration, which reaches the symmetry."""


class _Limited(NamedTuple):
    """How to choose the worse of two readings of the edges' shape."""

    nominal: float
    least: float
    """A stretch that differs by less, through the pattern of its bits, is no worse than the whole."""


_SHAPES = {
    "406.rise_s": _Limited(150e-6, 8e-6),
    "406.fall_s": _Limited(150e-6, 8e-6),
    "406.symmetry": _Limited(0.0, 0.004),
}


def measure_shape(found: Findings, baseband: Baseband, carrier: Carrier, edges: Edges, noise_rad: float) -> None:
    """Rise, fall and symmetry of the mean edges, or of a stretch that is worse. `noise_rad` is that of one sample."""
    whole = _shape(baseband, carrier, edges, slice(None), noise_rad)
    if isinstance(whole, str):
        found.unmeasured |= dict.fromkeys(_SHAPES, whole)
        return
    values = dict(whole)
    for part in _unusual_parts(edges):
        shape = _shape(baseband, carrier, edges, part, noise_rad)
        if isinstance(shape, str):
            found.unmeasured |= dict.fromkeys(
                _SHAPES, f"{shape} in {edges.bits_text(part)}, which differ from the rest"
            )
            return
        for name, (nominal, least) in _SHAPES.items():
            differs = abs(shape[name].value - whole[name].value) > max(least, shape[name].sigma)
            if differs and abs(shape[name].value - nominal) > abs(values[name].value - nominal):
                values[name] = shape[name]
                found.notes[name] = f"Worst in {edges.bits_text(part)}."
    found.values |= values


def _unusual_parts(edges: Edges) -> list[slice]:
    """The stretches in which the edges of one direction are clearly slower or faster, or the pulses wider."""
    count = len(edges.times_s) // 2 * 2
    widths_s = edges.jitter_s[1:count:2] - edges.jitter_s[:count:2]
    return [
        slice(2 * span.start, 2 * span.stop)
        for readings, least in (
            (edges.steepness[::2], _LEAST_STEEPNESS),
            (edges.steepness[1::2], _LEAST_STEEPNESS),
            (widths_s, _LEAST_WIDTH_S),
        )
        if not all_within(readings, least)
        for span, excess in outlying(readings, successive_sigma(readings), FEWEST_EDGES)
        if abs(excess.value) > least
    ]


def _shape(
    baseband: Baseband, carrier: Carrier, edges: Edges, part: slice, noise_rad: float
) -> dict[str, Estimate] | str:
    """What C/S T.001 Figures 2.6 and 2.7 define, on the mean of some edges; or why they do not show it."""
    rising, excess_rad, wider_s = edges.rising[part], 0.0, 0.0
    if len(rising) < len(edges.rising):
        excess_rad = quick_mean(carrier.bits.swings_rad[edges.numbers[part] // 2])
        followed_s = edges.own_share * edges.jitter_s[part]
        wider_s = quick_mean(followed_s[~rising]) - quick_mean(followed_s[rising])
    high, low = carrier.positive.value + excess_rad, carrier.negative.value - excess_rad
    noise_rad /= math.sqrt(len(rising) / 2)
    if noise_rad > _MOST_NOISE_SHARE * (high - low):
        return "There is too much noise to see the modulation's edges"
    times_s, (up, down) = _mean_edges(baseband, edges, part, carrier.mean_offset_hz())
    middle = (high + low) / 2
    levels = [0.9 * low - middle, 0.1 * low - middle, 0.1 * high - middle, 0.9 * high - middle]
    # Ringing that lasts into the next edge makes each edge differ with the bits before it.
    lead = len(up) // 10
    unsettled_rad = max(abs(quick_mean(up[:lead]) + middle - low), abs(quick_mean(down[:lead]) + middle - high))
    noise_rad = math.hypot(noise_rad, carrier.positive.sigma / 2, unsettled_rad / 2)
    rise = _crossings(times_s[0], up, levels, noise_rad)
    fall = _crossings(times_s[1], -down, [-level for level in levels], noise_rad)
    if rise is None or fall is None or not low < 0 < high:
        return "The phase does not pass from one level to the other in a half-bit"
    (rise_start, rise_low, rise_high, rise_end), (fall_end, fall_low, fall_high, fall_start) = rise, fall
    room_hz = max(min(-baseband.band_hz[0], baseband.band_hz[1]), 0.05 * baseband.rate_hz)
    rise_s, fall_s = _duration(rise_start, rise_end, room_hz), _duration(fall_start, fall_end, room_hz)
    above_s = edges.period_s.value + wider_s + fall_high.value - rise_high.value
    below_s = edges.period_s.value - wider_s + rise_low.value - fall_low.value
    # Both thresholds of an edge move together; an error in the middle level moves the two edges apart.
    shifts_s = (rise_low.sigma + rise_high.sigma) / 2, (fall_low.sigma + fall_high.sigma) / 2
    middle_s = _MIDDLE_SHARE * carrier.positive.sigma * (rise_s.value + fall_s.value) / (high - low)
    sigma_s = math.hypot(*shifts_s, middle_s, _BAND_SHARE * _band_error_s(min(rise_s.value, fall_s.value), room_hz))
    symmetry = Estimate(abs(above_s - below_s) / (above_s + below_s), sigma_s / edges.period_s.value)
    return {"406.rise_s": rise_s, "406.fall_s": fall_s, "406.symmetry": symmetry}


def _mean_edges(baseband: Baseband, edges: Edges, part: slice, offset_hz: float) -> tuple[Reals, Reals]:
    """Times and phases of the mean rising and the mean falling edge, on a finer grid than the samples'.

    Each edge's samples are added at their place on that grid, and the sum is interpolated as a band-limited signal.
    """
    from scipy import fft

    fine = max(2, round(_FINE_RATE_HZ / baseband.rate_hz))
    reach = round(_SHAPE_REACH * edges.period_s.value * baseband.rate_hz) + _KERNEL_REACH
    exact, rising = edges.times_s[part] * (baseband.rate_hz * fine), edges.rising[part]
    places = np.rint(exact).astype(np.intp)
    nearest = -(-places // fine)
    starts = np.minimum(np.maximum(nearest - reach, 0), len(baseband.samples) - 2 * reach)
    whole = starts == nearest - reach
    size = baseband.samples.itemsize
    windows = np.ndarray(
        (len(baseband.samples) - 2 * reach + 1, 2 * reach), np.complex64, baseband.samples, 0, (size, size)
    )
    weights = np.zeros((2 * fine, len(places)), np.complex64)
    weights[np.where(rising, 0, fine) + nearest * fine - places, np.arange(len(places))] = edges.turns[part] * whole
    sums = (weights @ windows[starts]).reshape(2, fine, -1).transpose(0, 2, 1).reshape(2, -1)
    grid = np.arange((_KERNEL_REACH - reach) * fine, (reach - _KERNEL_REACH) * fine)
    rounding = places - exact
    times_s = np.add.outer((quick_mean(rounding[rising]), quick_mean(rounding[~rising])), grid)
    times_s /= fine * baseband.rate_hz
    size = fft.next_fast_len(sums.shape[1])
    shapes = fft.ifft(fft.fft(sums, size) * _kernel_bins(fine, size))[:, 2 * _KERNEL_REACH * fine : sums.shape[1]]
    return times_s, np.angle(shapes) - 2 * np.pi * offset_hz * times_s


@lru_cache(maxsize=8)
def _kernel_bins(fine: int, size: int) -> NDArray[np.complex64]:
    """The transform of the interpolating filter."""
    samples = np.arange(-_KERNEL_REACH * fine, _KERNEL_REACH * fine + 1) / fine
    return np.fft.fft(np.sinc(samples) * np.kaiser(len(samples), 6), size).astype(np.complex64)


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
    """How much a band that ends `room_hz` from the carrier may change an edge's duration.

    The numbers bound what such a band does to straight, rounded and ringing edges: a twentieth of a cycle for a long
    edge, rising steeply to the filter's own rise time for one shorter than a cycle.
    """
    cycles = duration_s * room_hz
    return 0.05 / room_hz * (1 / math.sqrt(1 + cycles) + 2 / (0.1 + cycles**4))
