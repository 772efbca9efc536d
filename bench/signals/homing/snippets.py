"""Modulation and sweep from many short zero-span traces taken at unrelated times."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bench.signals.common.arrays import runs
from bench.signals.common.constants import Array
from bench.signals.common.estimates import decibels, median, widened
from bench.signals.common.scatter import mean_of
from bench.signals.findings import Estimate, Findings, UnusableCaptureError, Value
from bench.signals.homing.detector import SHORTEST_S, SLOWEST_RATE_HZ, stands_out
from bench.signals.homing.ends import fitted_end, locate_ends
from bench.signals.homing.envelope import Envelope
from bench.signals.homing.modulation import measure_modulation
from bench.signals.homing.pieces import joined
from bench.signals.homing.screening import check_extent, read
from bench.signals.homing.sweep import END_IDS, end_values
from bench.signals.homing.track import Track
from bench.signals.homing.waveform import Waveform, find_waveform, without_cycles

FEWEST_GLIMPSES = 15
GLIMPSE_CYCLES = 4


class Glimpses(NamedTuple):
    """Runs of whole cycles, each with a straight line fitted to its frequency."""

    first_hz: Array
    last_hz: Array
    sigma_hz: Array
    """Of either end."""
    length: Array


def analyze_snippets(snippets: Sequence[Array], rate_hz: float) -> Findings:
    """Depth, duty, power, sweep ends and direction. The square of a sample is power in milliwatts."""
    check_extent(min((len(snippet) for snippet in snippets), default=0), rate_hz, SLOWEST_RATE_HZ, SHORTEST_S)
    traces = [read(snippet, 0, len(snippet), np.float32) for snippet in snippets]
    lit = [trace for trace in traces if stands_out(trace, rectified=True)]
    if not lit:
        raise UnusableCaptureError("no-signal", "there is no signal: the traces hold only noise")
    cuts = np.cumsum([len(trace) for trace in lit[:-1]], dtype=int)
    envelope = Envelope(np.concatenate(lit), rate_hz, rectified_noise=1.0, grain=1.0, cuts=cuts)
    waveform = find_waveform(envelope)
    if waveform is None:
        return joined([without_cycles(envelope)])

    track = Track(waveform.cycles)
    sweep = _sweep(track)
    piece, power = measure_modulation(waveform.cycles, waveform.levels, track.order(sweep.get("homing.direction")), 0.0)
    piece.values |= sweep | {"homing.power_dbm": decibels(power)}
    piece.values["homing.mean_power_dbm"] = decibels(_mean_power(waveform))
    unseen = [name for name in (*END_IDS, "homing.direction") if name not in sweep]
    piece.unmeasured = dict.fromkeys(unseen, "too few traces show the sweep")
    return joined([piece])


def _mean_power(waveform: Waveform) -> Estimate:
    """Over the whole cycles of each trace, less the noise."""
    cycles = waveform.cycles
    bounds = np.rint(cycles.edges[2 * runs(cycles.whole)]).astype(int)
    powers = np.array([np.mean(cycles.envelope.volts[max(start, 0) : stop] ** 2.0) for start, stop in bounds], float)
    power = mean_of(powers - 2 * waveform.levels.noise**2)
    return widened(power, 0.002 * power.value)  # Cycles are cut at whole samples.


def _sweep(track: Track) -> dict[str, Value]:
    glimpses = _glimpses(track)
    if len(glimpses.length) < FEWEST_GLIMPSES:
        return {}
    moved = glimpses.last_hz - glimpses.first_hz
    clear = np.abs(moved) > 8 * glimpses.sigma_hz + 0.002 * glimpses.first_hz
    middle = (glimpses.first_hz + glimpses.last_hz) / 2
    if np.ptp(middle) < 0.01 * median(middle) + 4 * median(glimpses.sigma_hz):
        tone = widened(mean_of(middle), float(middle.std()))
        return end_values(tone, tone) | {"homing.direction": "none"}

    ends = locate_ends(track)
    low, high = (fit.hz if (fit := fitted_end(track, end)) else _furthest(glimpses, end.high) for end in ends)
    values = end_values(low, high)
    upward = np.concatenate([moved[clear] > 0, ends[1].step < 0])
    if len(upward) >= FEWEST_GLIMPSES // 3:
        # One contrary trace may be a fly-back at its very edge.
        contrary = min(np.count_nonzero(upward), np.count_nonzero(~upward))
        values["homing.direction"] = "mixed" if contrary > 1 else "up" if upward.mean() > 0.5 else "down"
    return values


def _glimpses(track: Track) -> Glimpses:
    cycles, rows = track.cycles, []
    for start, stop in runs(cycles.steady):
        rises = cycles.edges[max(2 * start - 2, 0) : 2 * stop + 3 : 2]
        if len(rises) <= GLIMPSE_CYCLES:
            continue
        length = rises[-1] - rises[0]
        design = np.vander((rises - rises[0]) / length, 3, increasing=True)
        solver, phase = np.linalg.pinv(design), np.arange(len(rises))
        terms, to_hz = solver @ phase, cycles.envelope.rate_hz / length
        misfit = max(float(np.std(design @ terms - phase, ddof=3)), 0.2 * len(rises) / length)
        rows.append(
            (terms[1] * to_hz, (terms[1] + 2 * terms[2]) * to_hz, misfit * np.linalg.norm(solver[1]) * to_hz, length)
        )
    return Glimpses(*np.array(rows).reshape(-1, 4).T)


def _furthest(glimpses: Glimpses, high: bool) -> Estimate:
    """The furthest frequency seen, plus what the sweep is expected to cover in the time that no trace caught.

    The traces fall at random, so that time is exponentially distributed, with a mean of one sweep over their number.
    """
    sign = 1 if high else -1
    reach = np.maximum(sign * glimpses.first_hz, sign * glimpses.last_hz)
    nearest = np.argsort(glimpses.sigma_hz - reach)[:3]
    slopes = np.abs(glimpses.last_hz - glimpses.first_hz) / glimpses.length
    slope = max(slopes[nearest].mean(), slopes.mean())  # the last step of a staircase shows none of its own
    span_hz = np.ptp(np.concatenate([glimpses.first_hz, glimpses.last_hz]))
    missed_hz = float(slope * span_hz / (slopes.sum() + np.finfo(float).tiny))
    best = nearest[0]
    return Estimate(sign * float(reach[best] + missed_hz / 2), math.hypot(glimpses.sigma_hz[best], 1.2 * missed_hz))
