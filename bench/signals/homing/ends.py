"""The lowest and highest instantaneous audio frequency of a sweep, with no law assumed.

A whole cycle shows only the mean frequency over its length, which lies inside the true end. So each fly-back is
located to a fraction of a cycle, and the audio phase beside it is fitted and differentiated there.
"""

import math
from typing import NamedTuple

import numpy as np

from bench.signals.common.arrays import moving_mean
from bench.signals.common.constants import TINY, Array
from bench.signals.common.estimates import CLEAR_SIGMAS, median, robust_sigma, widened
from bench.signals.common.scatter import extreme_of, mean_of, student
from bench.signals.findings import Estimate
from bench.signals.homing.cycles import Cycles
from bench.signals.homing.track import SMOOTHING_CYCLES, Track

CURVED_FITS = ((6, 2), (9, 2), (14, 3), (22, 3), (36, 3), (60, 3))
FLAT_FIT = (4, 1)
"""Edges fitted, and the degree of the phase polynomial."""
SPOILT_EDGES = (0, 6, 18)
"""How many a receiver or a codec may have spoilt beside a fly-back. The fit that is surest is taken."""
MISPLACED = 0.25
SEARCH_EDGES, INSIDE_EDGES = 6, 4
ON_TIME = 0.06
"""Of a period: a cycle that differs by more is past the end of the sweep."""
WHOLE_CYCLE = 0.002
"""Of a period: how closely the last slow cycle must follow the trend to be whole."""
FILTER_DELAY = 0.4
"""In cycles: how much more a receiver's audio filter may delay an end of the sweep than the fly-back."""
BRACKET_ERROR = 0.35
"""Of the time in which an end is known to lie: a uniform error, and a little for the bounds' own."""
WHOLE_SAMPLE_ERROR = 0.25
"""In samples: abrupt edges in an unsmoothed trace fall on whole ones."""
REPEATING_ERROR = 0.01
"""In samples: the error of an edge that may be the same in every sweep."""
METHOD_ERROR = 3e-5
"""Of the frequency."""


class Bounds(NamedTuple):
    """Where the sweeps stop at one end: each within `width` about `at`, beside the return numbered `leg`."""

    high: bool
    leg: Array
    at: Array
    width: Array
    first: Array
    """The nearest sound edge."""
    step: Array
    """+1 where the sweep follows, −1 where it leads up to `at`."""


class Fit(NamedTuple):
    """The frequency at an end, from the phase beside it."""

    hz: Estimate
    slope: float
    """In hertz a sample."""
    misfit: float
    """The residual, in cycles."""
    freedom: int
    each: dict[int, Estimate]
    """Sweep by sweep, by the number of the return."""


class End(NamedTuple):
    """One end of the sweep."""

    usual: Estimate
    worst: Estimate
    turn: int | None
    """The track point of the worst, if it stands clear of the others."""
    whole: dict[int, Estimate]
    """By track point, how far each sweep went that nothing cut short."""


def locate_ends(track: Track) -> tuple[Bounds, Bounds]:
    """The low and the high ends. Edges are followed outward while they keep time: the end lies before the next."""
    legs, edges, envelope = track.legs, track.cycles.edges, track.cycles.envelope
    leg = np.flatnonzero(legs.quick & legs.unbroken)
    leg = leg[np.abs(2 * track.index[legs.left[leg]] - len(edges) / 2) < len(edges) / 2 - 4 * SEARCH_EDGES]
    upward, each = legs.upward[leg], np.arange(len(leg))
    inward = np.where(upward, 1, -1)
    fast, slow = np.where(upward, [legs.reached[leg], legs.left[leg]], [legs.left[leg], legs.reached[leg]])

    def follow(first: Array, step: Array, count: int) -> tuple[Array, Array]:
        """The edges from three inside `first` to `count` outside it, and the period that each closes."""
        times = edges.take(first + step * np.arange(5, -count - 1, -1)[:, None], mode="clip")
        return times[2:], np.abs(times[2:] - times[:-2])

    first = 2 * track.index[fast] + 1 + inward * (INSIDE_EDGES - 1)
    times, periods = follow(first, inward, SEARCH_EDGES)
    period = periods[:4].mean(axis=0)
    slack = max(CLEAR_SIGMAS * robust_sigma(np.append(periods[:4] - period, 0)), 1.05 * envelope.grain)
    good = np.cumprod(np.abs(periods[4:] - period) < np.maximum(ON_TIME * period, slack), axis=0).sum(axis=0)
    last, due = times[3 + good, each], times[2 + good, each] - inward * period
    high = Bounds(True, leg, (last + due) / 2, np.abs(last - due), first + inward * (2 - good), inward)
    # A fly-back is abrupt if it lies within a cycle of the slow cycles, with no odd cycles of a retrace between.
    between = (np.abs(high.at - track.at[slow]) - envelope.settling) / track.periods[slow] - 0.5
    skipped = np.abs(high.first - 2 * track.index[slow] - 1)
    if not len(leg) or (median(between) < 1.15 and (envelope.settling or median(skipped) < 7)):
        clear = due - inward * (0.25 * period + envelope.settling)
        low = high._replace(high=False, first=np.searchsorted(edges, clear) - upward, step=-inward)
        # A timer plays whole cycles right up to the fly-back, and each has one frequency: that at its middle.
        near, middle, far = (track.periods.take(slow - inward * k, mode="clip") for k in range(3))
        skipped = np.abs(track.index[fast] - track.index[slow]) - 1
        moves = periods[0] / periods[3] - 1  # Where it is slight, a timer and a ramp have the same end.
        if len(leg) and median(skipped + np.abs(near - 2 * middle + far) / near) < WHOLE_CYCLE < median(moves) / 3:
            return low._replace(width=near), high._replace(at=track.at[fast], width=period)
        return low, high

    def own_end(high: bool, step: Array) -> Bounds:
        """Beside a retrace or a rest the cycles change steadily, until one turns back or does not come."""
        first = 2 * track.index[np.where(upward == high, legs.stop[leg], legs.start[leg])] + 1 + step * INSIDE_EDGES
        times, periods = follow(first, step, 3 * SEARCH_EDGES)
        changes = np.diff(periods, axis=0) * (-1 if high else 1)
        slack = CLEAR_SIGMAS * robust_sigma(np.diff(changes[:3], axis=0).ravel()) + 1.05 * envelope.grain
        on_time = (changes[3:-1] > -slack) & (changes[3:-1] < ON_TIME * periods[3] + 2 * np.abs(changes[2:-2]) + slack)
        good = np.cumprod(on_time, axis=0).sum(axis=0)
        last, width = times[3 + good, each], periods[3 + good, each] / 2
        at = last - step * np.minimum(np.abs(times[4 + good, each] - last), width) / 2
        return Bounds(high, leg, at, width, first + step * (1 - good), step)

    low, high = own_end(False, -inward), own_end(True, inward)
    if envelope.settling and median(np.abs(low.first - high.first)) > 2 * INSIDE_EDGES:
        # In audio the odd cycles may be a codec's, with the fly-back anywhere among them.
        at, width = (low.at + high.at) / 2, np.abs(low.at - high.at)
        return low._replace(at=at, width=width), high._replace(at=at, width=width)
    longest = [np.diff(edges[min(pair) : max(pair) + 2]).max() for pair in zip(low.first, high.first, strict=True)]
    if median(longest / low.width) < 2:  # Not a rest but a retrace, which rounds some four edges where it arrives.
        for end in (low, high):
            end.at[:] += end.step * end.width * (upward == end.high)
            end.width[upward == end.high] *= 4
    return low, high


def measure_end(track: Track, bounds: Bounds, turns_round: bool) -> End | None:
    """The end as fitted, unless the sweeps clearly go further somewhere else; and the furthest single sweep."""
    sign = 1 if bounds.high else -1
    seen, drops, whole = _extremes(track, bounds.high)
    bounds = _corners(track, bounds.high) if turns_round and not len(bounds.at) else bounds
    fits = (fitted_end(track, bounds, skip) for skip in (SPOILT_EDGES if track.cycles.envelope.settling else [0]))
    fit = min(filter(None, fits), key=lambda fit: fit.hz.sigma, default=None)
    if not whole:
        return fit and End(fit.hz, fit.hz, None, {})
    values, sigmas = np.array([seen[turn] for turn in whole]).T
    extreme, drop = widened(mean_of(values), median(sigmas)), median(np.array([drops[turn] for turn in whole]))
    if fit and sign * (extreme.value - fit.hz.value) <= 3 * extreme.sigma + fit.hz.sigma:
        turns = np.where(track.legs.upward == bounds.high, track.legs.stop, track.legs.start)
        usual, fitted = fit.hz, {int(turns[leg]): hz for leg, hz in fit.each.items() if leg >= 0}
    else:
        # A mean over several cycles cuts up to half the drop off a corner, and nothing off a round or level top.
        usual, fitted = widened(Estimate(extreme.value + sign * drop / 4, extreme.sigma), drop / 5), {}
    shifts = [hz.value - seen[turn].value for turn, hz in fitted.items() if turn in seen]
    shift = median(np.array(shifts)) if shifts else usual.value - extreme.value
    # The cycles fall anywhere about the end, so one extreme is uncertain by what the sweep moves in one of them.
    each = {
        turn: widened(Estimate(hz.value + shift, hz.sigma), max(drops[turn], drop) / 3, abs(drops[turn] - drop))
        for turn, hz in seen.items()
    }
    for turn, hz in fitted.items():
        if turn in each and abs(hz.value - each[turn].value) < 3 * each[turn].sigma:
            each[turn] = hz
    return End(usual, *furthest(usual, each, sign), {turn: each[turn] for turn in whole})


def furthest(usual: Estimate, each: dict[int, Estimate], sign: int) -> tuple[Estimate, int | None]:
    """Of `each`, the one that stands furthest clear of the usual value on the side of `sign`, and its key."""
    beyond = {key: sign * (hz.value - usual.value) - CLEAR_SIGMAS * hz.sigma for key, hz in each.items()}
    clear = [key for key in beyond if beyond[key] > 0]
    if not clear:
        return usual, None
    key = max(clear, key=beyond.__getitem__)
    return extreme_of(*each[key], len(clear)), key


def _extremes(track: Track, high: bool) -> tuple[dict[int, Estimate], dict[int, float], list[int]]:
    """By turning point: the extreme of the mean over a few cycles, and its drop to the next few; and the whole ones."""
    legs, count, envelope = track.legs, SMOOTHING_CYCLES if high else SMOOTHING_CYCLES // 2, track.cycles.envelope
    seen, drops, whole = {}, {}, []
    means, bends = moving_mean(track.hz, count), np.diff(track.raw_hz, 2)
    for leg in np.flatnonzero(~legs.quick):
        after = leg + int(legs.upward[leg] == high)  # The leg that leaves this end.
        turn = int(legs.stop[leg] if after > leg else legs.start[leg])
        start = legs.reached[after - 1] if after > leg or legs.follows[after] else turn
        stop = (legs.left[after] if after == leg or legs.follows[after] else turn) + 1
        if stop - start < count:
            continue
        hz = means[start : stop - count + 1]
        top = int(np.argmax(hz) if high else np.argmin(hz))
        drops[turn] = abs(hz[top] - (hz[max(top - count, 0)] + hz[min(top + count, len(hz) - 1)]) / 2)
        noise = robust_sigma(bends[start : stop - 2][max(top - count, 0) : top + 2 * count - 2])
        # Timing noise scatters a second difference of cycles √10 times as much as one cycle. The track's median
        # snaps to whole samples where the edges do.
        snap = WHOLE_SAMPLE_ERROR * envelope.grain * hz[top] ** 2 / envelope.rate_hz
        seen[turn] = Estimate(float(hz[top]), math.hypot(noise / math.sqrt(10), snap))
        is_cut = not legs.follows[after] or track.missing[start] != track.missing[stop - 1]
        if not is_cut and legs.unbroken[after if after > leg else leg - 1]:
            whole.append(turn)
    return seen, drops, list(dict.fromkeys(whole))


def _corners(track: Track, high: bool) -> Bounds:
    """For a sweep that turns round. Both sides of each turn are fitted, so an error in its instant cancels."""
    legs, corners = track.legs, []
    for leg in np.flatnonzero(legs.follows[:-1] & (legs.upward != high)):
        stay = np.arange(legs.reached[leg - 1], legs.left[leg] + 1)
        height = track.hz[stay] * (1 if high else -1)
        top = stay[height >= height.max() - 0.3 * np.ptp(height)]
        corners.append(np.average(track.at[top], weights=track.periods[top]))
    at, step = np.tile(corners, 2), np.repeat([1, -1], len(corners))
    first = np.searchsorted(track.cycles.edges, at) + np.where(step > 0, 1, -2)
    return Bounds(high, np.full(len(at), -1), at, np.zeros(len(at)), first, step)


def fitted_end(track: Track, bounds: Bounds, skip: int = 0) -> Fit | None:
    """The longest fit that the shorter ones bear out, so that a step or a bend is never fitted across."""
    fits: list[Fit] = []
    for count, degree in CURVED_FITS:
        fit = _fit(track.cycles, bounds._replace(first=bounds.first + bounds.step * skip), count, degree)
        if fit is None:
            break
        if not all(_bears_out(shorter, fit) for shorter in fits):
            fits = fits[:-1] or fits
            break
        fits.append(fit)
    if not fits:
        return None
    best = fits[-1]
    bend = (fits[-2].hz.value - best.hz.value) / 2 if len(fits) > 1 else 0.0
    outer = bounds._replace(first=bounds.first - bounds.step * bounds.high)
    edges = track.cycles.edges.take(outer.first + outer.step * np.arange(4)[:, None], mode="clip")
    periods, rate_hz = np.abs(edges[2:] - edges[:-2]) + TINY, track.cycles.envelope.rate_hz
    moves, expected = rate_hz / periods[1] - rate_hz / periods[0], best.slope * median(periods[0]) / 2
    # Where the last cycles are alike, though the fit has them moving and fits worse, the sweep ends on a step.
    moved = median(moves) * np.sign(expected) + robust_sigma(moves - median(moves)) / math.sqrt(len(moves))
    levelled = skip or (track.cycles.envelope.settling and not bounds.high)  # A receiver's filter does that too.
    flat = _fit(track.cycles, outer, *FLAT_FIT) if moved < abs(expected) / 2 and not levelled else None
    if flat and best.misfit > 1.3 * student(flat.freedom) * flat.misfit:
        best, bend = flat, 0.0
    return best._replace(hz=widened(best.hz, bend, METHOD_ERROR * best.hz.value))


def _bears_out(shorter: Fit, longer: Fit) -> bool:
    agrees = abs(longer.hz.value - shorter.hz.value) <= 3 * shorter.hz.sigma + METHOD_ERROR * shorter.hz.value
    return agrees and longer.misfit <= shorter.misfit * (1.3 + 3 / math.sqrt(shorter.freedom)) + 1e-5


def _fit(cycles: Cycles, bounds: Bounds, count: int, degree: int) -> Fit | None:
    """Fit phase against time on `count` edges beside each end. Falling edges get an offset: the duty."""
    _, leg, at, width, first, step = bounds
    if not len(at):
        return None
    last, spans = first + step * (count - 1), cycles.edge_spans
    whole = (np.minimum(first, last) >= 0) & (np.maximum(first, last) < len(spans))
    whole &= (spans.take(first, mode="clip") == spans.take(last, mode="clip")) & (spans.take(first, mode="clip") >= 0)
    if not whole.any():
        return None
    order = np.arange(count)
    elapsed = (cycles.edges[first[whole, None] + step[whole, None] * order] - at[whole, None]) * step[whole, None]
    length = elapsed[:, -1]
    design = np.ones((*elapsed.shape, degree + 2))
    for power in range(1, degree + 1):
        design[..., power] = design[..., power - 1] * elapsed / length[:, None]
    design[..., -1] = order % 2
    inverse = np.linalg.inv(design.mT @ design + 1e-13 * np.eye(degree + 2))
    terms = np.matvec(inverse, np.vecmat(order / 2, design))
    freedom = count - degree - 2
    misfits = ((np.matvec(design, terms) - order / 2) ** 2).sum(axis=1) / freedom
    each_hz, hz_a_cycle = np.array([terms[:, 1], np.sqrt(np.abs(inverse[:, 1, 1]))]) * cycles.envelope.rate_hz / length
    # A fit or a first cycle quite unlike the other sweeps' may mean a misplaced end. It is kept out of the mean.
    period = np.abs(elapsed[:, 2] - elapsed[:, 0])
    sound = np.abs(period - median(period)) <= MISPLACED * median(period)
    sound &= misfits <= 25 * median(misfits[sound]) + 1e-6
    hz = mean_of(each_hz[sound])
    # A few edges may line up by chance, and hide the errors that they are known to have.
    sample = abs(hz.value) / cycles.envelope.rate_hz
    least = max(REPEATING_ERROR, WHOLE_SAMPLE_ERROR * cycles.envelope.grain) * sample
    misfit, sweeps = max(math.sqrt(misfits[sound].mean()), least), int(sound.sum())
    typical = math.sqrt(np.mean(hz_a_cycle[sound] ** 2))
    chance = max(hz.sigma, misfit * typical / math.sqrt(sweeps) * student(sweeps * freedom))
    # Audio that restarts puts every end at the same place in its bracket, so that error does not average out.
    slope = float(np.mean(2 * terms[sound, 2] / length[sound] ** 2)) * cycles.envelope.rate_hz if degree > 1 else 0.0
    delay = FILTER_DELAY / sample if cycles.envelope.settling else 0.0
    timing = slope * math.hypot(BRACKET_ERROR * width.mean(), delay)
    sigmas = np.hypot(np.maximum(np.sqrt(misfits), misfit) * hz_a_cycle * student(sweeps * freedom), timing)
    each = dict(zip(leg[whole].tolist(), map(Estimate, each_hz.tolist(), sigmas.tolist()), strict=True))
    return Fit(Estimate(hz.value, math.hypot(chance, least * typical, timing)), slope, misfit, sweeps * freedom, each)
