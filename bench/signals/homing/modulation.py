"""Depth, duty and peak power: in the worst stretch of cycles, and at the start, middle and end of the sweep.

The envelope is first smoothed by a Gaussian about a sample wide, or wider in noise, to remove the ringing of the
analyzer's filter. A crest or trough is the mean over the middle of its half-cycle, plus what that falls short of the
extreme. The shortfall is measured on the mean of many cycles of like period, under three smoothings that are
extrapolated to none. Troughs near the noise are averaged as phasors, or corrected by Rice's distribution.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np
import scipy

from bench.signals.common.arrays import moving_mean
from bench.signals.common.constants import TINY, Array
from bench.signals.common.estimates import CLEAR_SIGMAS, MEDIAN_TO_SIGMA, median, widened
from bench.signals.common.scatter import mean_of
from bench.signals.findings import Estimate, thinned
from bench.signals.homing import rice
from bench.signals.homing.cycles import Cycles
from bench.signals.homing.levels import Levels, edge_lift
from bench.signals.homing.pieces import Piece

DEPTH_IDS = ["homing.depth_start", "homing.depth_middle", "homing.depth_end"]
DUTY_IDS = ["homing.duty_start", "homing.duty_middle", "homing.duty_end"]
PLACE_SHARE, PLACE_CYCLES = 0.015, 8
"""A place is this share of the sweep, and at least so many cycles."""
STRETCH_CYCLES = (4, 32, 256)
RIPPLE, DISTINCT = 0.005, 0.001
"""In depth or duty: the most ripple (a receiver's hum) that counts as noise, and the least difference that counts."""
RESIDUAL_RINGING = 1e-4
"""What is left of the analyzer's ringing, as a share of the swing."""
CREST_RINGING, DEPTH_RINGING, DUTY_RINGING = 0.12, 0.02, 0.035
"""The errors that simulation shows for abrupt edges on a carrier at the very edge of the band."""
EDGE_ERROR = 0.006
"""In samples: what is left of ringing and interpolation in the width of a pulse."""
PHASE_JUMP_ERROR = 0.25
"""In blurs: a jump of carrier phase at an edge dents the band-limited envelope there."""
LIFT_ERROR = 0.6
"""Of the lift that rectified noise gives an edge, whose shape is only roughly known."""
CHIRP_ERROR = 0.08
"""Of the change from one period to the next: a duty depends on which period its pulse is set against."""
CYCLES_SHOWN = 5

Stretches = tuple[Array, Array, Array]
"""Cycles in some order, the moving mean of a value about its overall mean, and its noise."""


class Reading(NamedTuple):
    """The means over some cycles."""

    depth: Estimate
    duty: Estimate
    crest: Estimate


def measure_modulation(cycles: Cycles, levels: Levels, order: Array, level_sigma: float) -> tuple[Piece, Estimate]:
    """Depth and duty; and the peak power. `order` holds the cycles from the start of the sweep to its end."""
    envelope, in_time, order = cycles.envelope, np.flatnonzero(cycles.steady), order[cycles.steady[order]]
    reading = partial(_reading, cycles, levels, level_sigma, edge_lift(cycles, levels))
    piece, usual = Piece(peak=envelope.peak), reading(in_time)
    spent = np.cumsum(cycles.periods[order]) / cycles.periods[order].sum()
    for depth_id, duty_id, place in zip(DEPTH_IDS, DUTY_IDS, (0, 0.5, 1), strict=True):
        first, end = np.searchsorted(spent, (place - PLACE_SHARE, place + PLACE_SHARE))
        found = reading(order[max(min(first, end - PLACE_CYCLES), 0) : max(end, PLACE_CYCLES)])
        piece.values |= {depth_id: found.depth, duty_id: found.duty}

    def worst(name: str, part: str, worse: int, stretches: list[Stretches], unit: float = 1.0) -> Estimate:
        """The `part` of the stretch that stands furthest clear on the side of `worse`, or else that of all cycles."""
        mean: Estimate = getattr(usual, part)
        clear = [worse * means - CLEAR_SIGMAS * noise for _, means, noise in stretches]
        if not clear or max(each.max() for each in clear) < DISTINCT:
            return mean
        best = int(np.argmax([each.max() for each in clear]))
        (among, means, noise), first = stretches[best], int(clear[best].argmax())
        chosen = among[first : first + len(among) - len(means) + 1]
        found: Estimate = getattr(reading(chosen), part)
        hz = envelope.rate_hz / median(cycles.periods[chosen])
        rounding = envelope.grain * hz / envelope.rate_hz if part == "duty" else 0.0
        if part != "depth" and clear[best].max() < 2 * found.sigma / unit + rounding:
            return widened(mean, (found.value - mean.value) / 2)  # Short pulses may only seem to differ.
        from_s, to_s = envelope.seconds(cycles.centres[chosen[[0, -1]]])
        when = f"from {from_s:.3f} s to {to_s:.3f} s" if among is in_time else "in the sweeps"
        piece.notes[name] = f"{'Highest' if worse > 0 else 'Lowest'} {when}, with the audio near {hz:.0f} Hz."
        # Of many stretches that are equally bad, noise or ripple picks one that lies about 3 sigma out.
        return widened(found, 1.5 * max(noise[first], median(stretches[0][2])) * unit)

    depths = _stretches(cycles, levels.swing / np.maximum(levels.crest + levels.trough, TINY), in_time, order)
    duties, crests = _stretches(cycles, levels.duties, in_time, order), levels.crest / envelope.peak
    piece.values["homing.depth"] = worst("homing.depth", "depth", -1, depths)
    piece.values["homing.duty"] = worst("homing.duty", "duty", -1, duties)
    piece.values["homing.duty_max"] = worst("homing.duty_max", "duty", +1, duties)
    crest = worst("homing.power_dbm", "crest", +1, _stretches(cycles, crests, order), envelope.peak)
    middle = in_time[len(in_time) // 2]
    start = max(int(cycles.edges[2 * middle] - cycles.periods[middle] / 4), 0)
    volts = envelope.volts[start : start + int(CYCLES_SHOWN * cycles.periods[middle])]
    piece.curves["envelope"] = thinned(np.arange(len(volts)) / envelope.rate_hz, volts / crest.value)
    return piece, Estimate(crest.value**2, 2 * crest.value * crest.sigma)


def _stretches(cycles: Cycles, values: Array, *orders: Array) -> list[Stretches]:
    """The stretches of each length, in each order of the steady cycles, where any may stand out."""

    def scatter(order: Array, means: Array, size: int) -> Array:
        """The noise at each cycle, from the steps between successive stretches of like audio frequency."""
        steps = np.zeros(len(values))
        steps[order] = np.pad(np.abs(means[size:] - means[:-size]), (size, size - 1), mode="reflect")
        return cycles.by_period(np.sort(steps[cycles.groups])[:, cycles.groups.shape[1] // 2]) * (
            MEDIAN_TO_SIGMA / math.sqrt(2)
        )

    steady, values, found = np.flatnonzero(cycles.steady), values.copy(), []
    white, usual = scatter(steady, values[steady], 1), scipy.ndimage.median_filter(values[steady], 5, mode="mirror")
    # One or two odd cycles are what lost samples or a step of the receiver's gain leave.
    values[steady] = np.clip(values[steady], usual - 3 * white[steady], usual + 3 * white[steady])
    for order in orders:
        series, least = values[order] - values[steady].mean(), white[order]
        for size in (size for size in STRETCH_CYCLES if 6 * size <= len(order)):
            means = moving_mean(series, size)
            if np.abs(means).max() > DISTINCT + CLEAR_SIGMAS * least.min() / math.sqrt(size):
                floor, noise = moving_mean(least, size) / math.sqrt(size), scatter(order, means, size)[order]
                found.append((order, means, np.clip(moving_mean(noise, size), floor, floor + RIPPLE)))
    return found


def _reading(cycles: Cycles, levels: Levels, level_sigma: float, lift_at_edges: float, chosen: Array) -> Reading:
    swing = abs(float(levels.swing[chosen].mean()))
    # Noise moves the edges, and so the windows, which by simulation biases a level by half of noise² over swing.
    common = math.hypot(swing * RESIDUAL_RINGING, level_sigma, levels.noise**2 / (2 * swing + TINY))
    ringing = cycles.envelope.ringing * (1 - levels.roundness)
    crest_doubt, trough_doubt = (
        math.hypot(swing * half.doubt[chosen].mean(), common) for half in (levels.high, levels.low)
    )
    crest, trough, lift = mean_of(levels.crest[chosen], crest_doubt), mean_of(levels.trough[chosen]), 0.0
    if levels.rectified:
        seen = float(levels.low.mean[chosen].mean())
        true = rice.voltage(
            Estimate(seen, trough.sigma), Estimate(levels.rectified, levels.rectified * cycles.noise_error / 2)
        )
        lift = seen - true.value
        # The bottom of a rounded trough lies deeper in the noise than the window's mean: by simulation, 0.7 of this.
        buried = levels.roundness * levels.rectified**2 / max(trough.value, levels.rectified) * 0.7
        trough = Estimate(trough.value - lift, math.hypot(true.sigma, buried))
    trough = widened(trough, trough_doubt)

    a, b = max(crest.value, TINY), max(trough.value, 0.0)
    depth = Estimate((a - b) / (a + b), 2 * math.hypot(b * crest.sigma, a * trough.sigma) / (a + b) ** 2)
    level_error = math.hypot(crest_doubt, trough_doubt, lift * levels.roundness) / 2 / max(swing, 1e-6 * a)
    duty = mean_of(levels.duties[chosen], _duty_doubt(cycles, levels, chosen, level_error, lift_at_edges))
    crest = widened(Estimate(a, crest.sigma), CREST_RINGING * ringing * a)
    return Reading(widened(depth, DEPTH_RINGING * ringing), widened(duty, DUTY_RINGING * ringing), crest)


def _duty_doubt(cycles: Cycles, levels: Levels, chosen: Array, level_error: float, lift: float) -> float:
    """What averaging leaves in the duty: the half-amplitude level's error on sloping edges, and the edges' own."""
    envelope = cycles.envelope
    period, crest = median(cycles.periods[chosen]), median(levels.crest[chosen])
    swing = max(abs(median(levels.swing[chosen])), TINY)
    edge = max(math.sqrt(2 * math.pi) * envelope.spread, levels.roundness * period / math.pi)
    lifted = LIFT_ERROR * abs(lift) / swing
    # By simulation, the dent grows with the trough and is four times as deep on a sine.
    dent = PHASE_JUMP_ERROR * envelope.spread * abs(crest / swing - 0.8) * (1 + 3 * levels.roundness)
    unsettled = 2 * float(levels.high.doubt[chosen].mean() + levels.low.doubt[chosen].mean()) * envelope.spread
    # Unsmoothed abrupt edges fall on whole samples, and in step with the sampling they all fall alike.
    changes = cycles.periods.take(chosen + 1, mode="clip") - cycles.periods[chosen]
    drift = min(float(np.abs(changes).sum()), len(chosen))
    rounding = 0.0 if envelope.blur else (1 - levels.roundness) / math.sqrt(6 * (1 + drift))
    # An error of the level moves the crossings, and noise in it makes the cycles' own scatter look too small.
    level = edge * math.hypot(2 * level_error, lifted, levels.noise / swing / math.sqrt(len(chosen)))
    chirp = CHIRP_ERROR * changes.mean()
    widths = math.hypot(level, EDGE_ERROR, 0.0 if envelope.outline is None else dent, unsettled, rounding, chirp)
    return math.hypot(widths / period, levels.duty_doubt[chosen].mean())
