"""The lowest and highest instantaneous audio frequency of a sweep, with no law assumed.

A whole cycle shows only the mean frequency over its length, which lies inside the true end. So each fly-back is
located to a fraction of a cycle, and the audio phase beside it is fitted and differentiated there.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bench.signals.common.estimates import Array, few_readings_factor, mean_of, median, robust_sigma, widened
from bench.signals.findings import Estimate
from bench.signals.homing.cycles import Cycles
from bench.signals.homing.track import SMOOTHING_CYCLES, Track

CURVED_FITS = ((6, 2), (9, 2), (14, 3), (22, 3), (36, 3), (60, 3))
FLAT_FIT = (4, 1)
"""Edges fitted, and the degree of the phase polynomial."""
MISPLACED = 0.25
SEARCH_EDGES = 6
INSIDE_EDGES = 4
WHOLE_SAMPLE_ERROR = 0.25
"""In samples: abrupt edges in an unsmoothed trace fall on whole ones."""
REPEATING_ERROR = 0.01
"""In samples: the error of an edge that may be the same in every sweep."""
METHOD_ERROR = 3e-5
"""Of the frequency."""


@dataclass
class Flybacks:
    """Abrupt returns. Each lies within `width` about `at`; `fast` and `slow` are the nearest sound edges."""

    at: Array
    width: Array
    fast: Array
    slow: Array
    inward: Array
    """+1 where the fast cycles follow the fly-back, −1 where they lead up to it."""


class Fit(NamedTuple):
    hz: Estimate
    slope: float
    """In hertz a sample."""
    misfit: float
    """The residual, in cycles."""
    freedom: int


def locate_flybacks(track: Track) -> Flybacks:
    """Follow the fast cycles' edges outward while they keep time: the fly-back lies before the next one is due."""
    passages, edges = track.passages, track.cycles.edges
    upward = passages.upward[passages.abrupt]
    point = np.where(upward, passages.reached[passages.abrupt], passages.left[passages.abrupt])
    inward = np.where(upward, 1, -1)
    first = 2 * track.index[point] + np.where(upward, 0, 2) + inward * INSIDE_EDGES
    keep = (first >= 3 * SEARCH_EDGES) & (first < len(edges) - 3 * SEARCH_EDGES)
    first, inward = first[keep], inward[keep]

    def time(steps_inward: Array | int) -> Array:
        return np.asarray(edges[first + inward * steps_inward])

    period = (time(4) - time(0) + time(5) - time(1)) / 4
    late = np.array([time(2 - step) - time(-step) - period for step in range(1, SEARCH_EDGES + 1)])
    jitter = robust_sigma(np.concatenate([time(step + 2) - time(step) - period for step in range(4)] + [[0.0]]))
    floor = 1.05 * track.cycles.envelope.grain
    on_time = np.abs(late) < np.maximum(0.06 * np.abs(period), max(5 * jitter, floor))
    good = np.cumprod(on_time, axis=0).sum(axis=0)
    last, due = time(-good), time(1 - good) - period
    clear = due - 0.25 * period - inward * track.cycles.envelope.settling
    slow = np.where(inward > 0, np.searchsorted(edges, clear) - 1, np.searchsorted(edges, clear))
    return Flybacks((last + due) / 2, np.abs(last - due), first + inward * (2 - good), slow, inward)


def end_at_flybacks(cycles: Cycles, flybacks: Flybacks, high: bool) -> Estimate | None:
    first, step = (flybacks.fast, flybacks.inward) if high else (flybacks.slow, -flybacks.inward)
    # A first cycle quite unlike those of the other sweeps means that noise has misplaced that fly-back.
    period = np.abs(cycles.edges.take(first + 2 * step, mode="clip") - cycles.edges.take(first, mode="clip"))
    placed = np.abs(period - median(period)) <= MISPLACED * median(period)
    # Audio that restarts puts every fly-back at the same place in its bracket, so that error does not average out.
    return _frequency_at(cycles, flybacks.at[placed], first[placed], step[placed], 0.35 * float(flybacks.width.mean()))


def end_at_corners(track: Track, high: bool) -> Estimate | None:
    """For a sweep that turns round. Both sides of each turn are fitted, so an error in its instant cancels."""
    corners = []
    for start, stop in _visits(track, high):
        height = track.hz[start:stop] * (1 if high else -1)
        top = start + np.flatnonzero(height >= height.max() - 0.3 * np.ptp(height))
        corners.append(np.average(track.at[top], weights=track.periods[top]))
    at = np.tile(corners, 2)
    step = np.repeat([1, -1], len(corners))
    return _frequency_at(track.cycles, at, np.searchsorted(track.cycles.edges, at) + np.where(step > 0, 1, -2), step, 0)


def _visits(track: Track, high: bool) -> list[tuple[int, int]]:
    """The first track point and the end of each whole stay at one end of the sweep."""
    passages = track.passages
    in_one_burst = track.burst[passages.left[:-1]] == track.burst[passages.reached[1:]]
    arrivals = np.flatnonzero((passages.upward[:-1] == high) & in_one_burst)
    stays = zip(passages.reached[arrivals], passages.left[arrivals + 1] + 1, strict=True)
    return [(start, stop) for start, stop in stays if track.stretch[start] == track.stretch[stop - 1]]


def _frequency_at(cycles: Cycles, at: Array, first: Array, step: Array, timing_sigma: float) -> Estimate | None:
    """The longest fit that the shorter ones bear out, so that a step or a bend is never fitted across."""
    flat = _fit(cycles, at, first, step, *FLAT_FIT)
    fits: list[Fit] = []
    for count, degree in CURVED_FITS:
        fit = _fit(cycles, at, first, step, count, degree)
        if fit is None:
            break
        if not all(_bears_out(shorter, fit) for shorter in fits):
            fits = fits[:-1] or fits
            break
        fits.append(fit)
    if not fits:
        return None
    best = fits[-1]
    if flat and len(fits) == 1 and best.misfit > 2.5 * few_readings_factor(flat.freedom) * flat.misfit:
        best = flat
    bend = (fits[-2].hz.value - best.hz.value) / 2 if len(fits) > 1 else 0.0
    return widened(best.hz, best.slope * timing_sigma, bend, METHOD_ERROR * best.hz.value)


def end_at_turns(track: Track, high: bool) -> tuple[Estimate, Estimate] | None:
    """The extreme of each visit to one end, over a few cycles: as seen, and allowing for the corner that this cuts."""
    sign = 1 if high else -1
    count = SMOOTHING_CYCLES if high else SMOOTHING_CYCLES // 2
    seen, drops, noises = [], [], []
    for start, stop in _visits(track, high):
        if stop - start < count:
            continue
        hz = np.convolve(track.hz[start:stop], np.full(count, 1 / count), "valid")
        top = int(np.argmax(sign * hz))
        seen.append(hz[top])
        drops.append(abs(hz[top] - (hz[max(top - count, 0)] + hz[min(top + count, len(hz) - 1)]) / 2))
        noises.append(np.diff(track.raw_hz[start:stop], 2))
    if not seen:
        return None
    noise = robust_sigma(np.concatenate(noises)) / math.sqrt(10 * count)
    envelope = track.cycles.envelope
    # The track's median snaps to whole samples where the edges do.
    snap = WHOLE_SAMPLE_ERROR * envelope.grain * float(np.mean(seen)) ** 2 / envelope.rate_hz
    extreme, drop = widened(mean_of(np.array(seen)), noise, snap), float(np.mean(drops))
    return extreme, widened(Estimate(extreme.value + sign * drop / 3, extreme.sigma), drop / 6)


def _bears_out(shorter: Fit, longer: Fit) -> bool:
    agrees = abs(longer.hz.value - shorter.hz.value) <= 3 * shorter.hz.sigma + METHOD_ERROR * shorter.hz.value
    return agrees and longer.misfit <= shorter.misfit * (1.3 + 3 / math.sqrt(shorter.freedom)) + 1e-5


def _fit(cycles: Cycles, at: Array, first: Array, step: Array, count: int, degree: int) -> Fit | None:
    """Fit phase against time on `count` edges beside each fly-back. Falling edges get an offset: the duty."""
    last = first + step * (count - 1)
    spans = cycles.edge_spans
    whole = (np.minimum(first, last) >= 0) & (np.maximum(first, last) < len(spans))
    whole &= (spans.take(first, mode="clip") == spans.take(last, mode="clip")) & (spans.take(first, mode="clip") >= 0)
    whole &= spans.take(first, mode="clip") == spans.take(np.searchsorted(cycles.edges, at), mode="clip")
    if not whole.any():
        return None
    order = np.arange(count)
    elapsed = np.abs(cycles.edges[first[whole, None] + step[whole, None] * order] - at[whole, None])
    length = elapsed[:, -1]
    design = np.ones((*elapsed.shape, degree + 2))
    for power in range(1, degree + 1):
        design[..., power] = design[..., power - 1] * elapsed / length[:, None]
    design[..., -1] = order % 2
    inverse = np.linalg.inv(design.mT @ design + 1e-13 * np.eye(degree + 2))
    terms = np.matvec(inverse, np.vecmat(order / 2, design))
    freedom = count - degree - 2
    misfits = ((np.matvec(design, terms) - order / 2) ** 2).sum(axis=1) / freedom
    sound = misfits <= 25 * median(misfits) + 1e-6
    scale = cycles.envelope.rate_hz / length[sound]
    hz = mean_of(terms[sound, 1] * scale)
    # A few edges may line up by chance, and hide the errors that they are known to have.
    sample = abs(hz.value) / cycles.envelope.rate_hz
    least = max(REPEATING_ERROR, WHOLE_SAMPLE_ERROR * cycles.envelope.grain) * sample
    misfit, sweeps = max(math.sqrt(misfits[sound].mean()), least), len(scale)
    hz_a_cycle = math.sqrt(np.mean(np.abs(inverse[sound, 1, 1]) * scale**2))
    chance = max(hz.sigma, misfit * hz_a_cycle / math.sqrt(sweeps) * few_readings_factor(sweeps * freedom))
    sigma = math.hypot(chance, least * hz_a_cycle)
    slope = float(np.mean(2 * terms[sound, 2] * scale / length[sound])) if degree > 1 else 0.0
    return Fit(Estimate(hz.value, sigma), slope, misfit, sweeps * freedom)
