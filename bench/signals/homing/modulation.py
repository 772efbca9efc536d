"""Depth, duty and peak power at the start, middle and end of the sweep."""

import math
from typing import NamedTuple

import numpy as np

from bench.signals.common.estimates import APART_SIGMAS, TINY, Array, highest, lowest, mean_of, median, widened
from bench.signals.findings import Curve, Estimate, thinned
from bench.signals.homing import rice
from bench.signals.homing.cycles import Cycles
from bench.signals.homing.levels import Levels, edge_lift

PLACES = {"start": 0.0, "middle": 0.5, "end": 1.0}
SECTION = 0.2
"""The share of the sweep that is averaged for each place."""
SECTION_CYCLES = 8
SECTION_IDS = [f"{name}_{place}" for name in ("depth", "duty") for place in PLACES]
RESIDUAL_RINGING = 1e-4
"""Of the swing."""
EDGE_ERROR = 0.006
"""In samples: what is left of ringing and interpolation in the width of a pulse."""
PHASE_JUMP_ERROR = 0.25
"""In blurs: a jump of carrier phase at an edge dents the band-limited envelope there."""
LIFT_ERROR = 0.6
CHIRP_ERROR = 1e-4
"""A sweep's bend, and the cycles beside its fly-back, move the duty by about this."""
CYCLES_SHOWN = 5


class Reading(NamedTuple):
    depth: Estimate
    duty: Estimate
    crest: Estimate


def readings(cycles: Cycles, levels: Levels, position: Array, level_sigma: float = 0.0) -> dict[str, Reading]:
    """A reading for each place. `position` runs from 0 to 1 through the sweep; `level_sigma` is the converter's."""
    found, lift = {}, edge_lift(cycles, levels)
    usable = np.flatnonzero(cycles.steady & np.isfinite(position))
    for name, place in PLACES.items():
        offset = position[usable] - place
        near = np.flatnonzero(np.abs(offset) <= (SECTION / 2 if name == "middle" else SECTION))
        if len(near) < SECTION_CYCLES:
            near = np.argsort(np.abs(offset))[:SECTION_CYCLES]
        found[name] = _reading(cycles, levels, usable[near], offset[near], level_sigma, lift)
    return found


def modulation_values(found: dict[str, Reading]) -> dict[str, Estimate]:
    values = {f"depth_{place}": reading.depth for place, reading in found.items()}
    values |= {f"duty_{place}": reading.duty for place, reading in found.items()}
    duties = [reading.duty for reading in found.values()]
    depth = lowest(reading.depth for reading in found.values())
    return {"depth": depth, "duty": lowest(duties), "duty_max": highest(duties)} | values


def peak_power(found: dict[str, Reading]) -> Estimate:
    """The square of the highest crest; places that cannot be told from it are averaged with it."""
    crests = [reading.crest for reading in found.values()]
    top = highest(crests)
    alike = [crest for crest in crests if top.value - crest.value <= 3 * math.hypot(top.sigma, crest.sigma)]
    volts, sigmas = np.array(alike).T
    crest = float(np.average(volts, weights=np.maximum(sigmas / top.value, 1e-9) ** -2))
    return Estimate(crest**2, 2 * crest * float(sigmas.min()))


def envelope_curve(cycles: Cycles, peak_v: float) -> Curve:
    steady = np.flatnonzero(cycles.steady)
    middle = steady[len(steady) // 2]
    start = max(int(cycles.edges[2 * middle] - cycles.periods[middle] / 4), 0)
    volts = cycles.envelope.volts[start : start + int(CYCLES_SHOWN * cycles.periods[middle])]
    return thinned(np.arange(len(volts)) / cycles.envelope.rate_hz, volts / peak_v)


def _reading(
    cycles: Cycles, levels: Levels, chosen: Array, offset: Array, level_sigma: float, lift_at_edges: float
) -> Reading:
    swing = abs(float(levels.swing[chosen].mean()))
    crest_doubt, trough_doubt = (
        math.hypot(swing * half.doubt[chosen].mean(), swing * RESIDUAL_RINGING, level_sigma)
        for half in (levels.high, levels.low)
    )
    crest = widened(_at_place(levels.crest[chosen], offset), crest_doubt)
    trough = _at_place(levels.trough[chosen], offset)
    lift = 0.0
    if levels.rectified:
        seen = float(levels.low.mean[chosen].mean())
        noise = Estimate(levels.rectified, 1.3 * levels.rectified / math.sqrt(np.count_nonzero(cycles.steady)))
        true = rice.voltage(Estimate(seen, trough.sigma), noise)
        lift = seen - true.value
        # The bottom of a rounded trough lies deeper in the noise than the window's mean does.
        buried = levels.roundness * noise.value**2 / max(trough.value, noise.value) * 0.7
        trough = Estimate(trough.value - lift, math.hypot(true.sigma, buried))
    trough = widened(trough, trough_doubt)

    a, b = max(crest.value, TINY), max(trough.value, 0.0)
    depth = Estimate((a - b) / (a + b), 2 * math.hypot(b * crest.sigma, a * trough.sigma) / (a + b) ** 2)
    level_error = math.hypot(crest_doubt, trough_doubt, lift * levels.roundness) / 2 / max(swing, 1e-6 * a)
    duty = widened(
        _at_place(cycles.duties[chosen], offset), _duty_doubt(cycles, levels, chosen, level_error, lift_at_edges)
    )
    return Reading(depth, duty, Estimate(a, crest.sigma))


def _duty_doubt(cycles: Cycles, levels: Levels, chosen: Array, level_error: float, lift: float) -> float:
    """What averaging leaves in the duty: the half-amplitude level's error on sloping edges, and the edges' own."""
    envelope = cycles.envelope
    period, crest = median(cycles.periods[chosen]), median(levels.crest[chosen])
    swing = max(abs(median(levels.swing[chosen])), TINY)
    edge = max(math.sqrt(2 * math.pi) * envelope.spread, levels.roundness * period / math.pi)
    lifted = LIFT_ERROR * abs(lift) / swing
    dent = 0.0 if envelope.outline is None else PHASE_JUMP_ERROR * envelope.spread * abs(crest / swing - 0.8)
    dent *= 1 + 3 * levels.roundness
    unsettled = 2 * float((levels.high.doubt + levels.low.doubt)[chosen].mean()) * envelope.spread
    # Unsmoothed abrupt edges fall on whole samples, and in step with the sampling they all fall alike.
    drift = float(np.abs(np.diff(cycles.periods[np.sort(chosen)])).sum())
    rounding = 0.0 if envelope.blur else (1 - levels.roundness) / math.sqrt(6 * (1 + min(drift, len(chosen))))
    # An error of the level moves the crossings, and noise in it makes the cycles' own scatter look too small.
    level_noise = levels.noise / swing / math.sqrt(len(chosen))
    widths = (2 * edge * level_error, edge * lifted, edge * level_noise, EDGE_ERROR, dent, unsettled, rounding)
    return math.hypot(math.hypot(*widths) / period, CHIRP_ERROR)


def _at_place(values: Array, offset: Array) -> Estimate:
    """The mean, or where the values clearly slope, their straight line read at offset 0."""
    mean = mean_of(values)
    lever = offset - offset.mean()
    moment = float(lever @ lever)
    if moment > 1e-3 * SECTION**2 * len(values):
        slope = float(lever @ values) / moment
        scatter = float(np.std(values - slope * lever, ddof=2))
        if abs(slope) > APART_SIGMAS * scatter / math.sqrt(moment):
            sigma = scatter * math.sqrt(1 / len(values) + offset.mean() ** 2 / moment)
            shift = -slope * float(offset.mean())
            return Estimate(mean.value + shift, math.hypot(sigma, shift / 5))
    return mean
