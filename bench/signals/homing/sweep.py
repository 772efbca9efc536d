"""The sweep's ends, rate and direction.

The fly-back, retrace, rest or turn is located to a fraction of a cycle. A polynomial is fitted to the audio phase
beside it and differentiated there, on the longest window that the shorter ones agree with. Where a timer plays whole
cycles right up to the fly-back, the high end is that of a whole cycle. In receiver audio, spoilt cycles beside a
fly-back are left out, and the interval allows for a fly-back anywhere among them.
"""

import math
from itertools import pairwise

import numpy as np

from bench.signals.common.constants import Array
from bench.signals.common.estimates import median, widened
from bench.signals.common.scatter import mean_of
from bench.signals.findings import Curve, Estimate, Findings, Value, thinned
from bench.signals.homing.ends import BRACKET_ERROR, End, furthest, locate_ends, measure_end
from bench.signals.homing.track import Track

END_IDS = ["homing.sweep_low_hz", "homing.sweep_high_hz", "homing.sweep_span_hz"]
SWEEP_IDS = [*END_IDS, "homing.sweep_rate_hz", "homing.direction"]
SWEEPS_S = (0.25, 0.5)
"""The shortest and longest sweep of ITU-R M.690."""
STEADY_S = 0.5
"""A tone must hold for this long to be called steady."""
FAST_MARK, SLOW_MARK = 0.15, 0.5
"""The error of a mark: in the fastest cycles where it is a located fly-back, else in the slowest."""
TOO_FEW_SWEEPS = "the capture holds less than two whole sweeps"


def measure_sweep(track: Track) -> Findings:
    sweep = Findings(curves={"sweep": thinned(track.cycles.envelope.seconds(track.at), track.hz)})
    if track.is_steady:
        _add_steady_tone(sweep, track)
    elif len(track.legs.start) >= 3 and track.legs.unbroken.any():
        _add_sweeps(sweep, track)
    sweep.unmeasured = {name: TOO_FEW_SWEEPS for name in SWEEP_IDS if name not in sweep.values} | sweep.unmeasured
    return sweep


def end_values(low: Estimate, high: Estimate) -> dict[str, Value]:
    return {"homing.sweep_low_hz": low, "homing.sweep_high_hz": high, "homing.sweep_span_hz": _span(low, high)}


def _add_steady_tone(sweep: Findings, track: Track) -> None:
    if track.periods.sum() >= STEADY_S * track.cycles.envelope.rate_hz:
        hz = Estimate(track.cycles.envelope.rate_hz / float(track.periods.mean()), mean_of(track.raw_hz).sigma)
        tone = widened(hz, float(track.smooth_hz.std()))
        sweep.values = end_values(tone, tone) | {"homing.direction": "none"}
        sweep.unmeasured["homing.sweep_rate_hz"] = "the audio is a steady tone, which does not sweep"


def _add_sweeps(sweep: Findings, track: Track) -> None:
    legs, envelope = track.legs, track.cycles.envelope
    votes = (legs.upward != legs.quick)[legs.unbroken]  # One contrary leg makes it mixed.
    direction = sweep.values["homing.direction"] = "up" if votes.all() else "mixed" if votes.any() else "down"
    low_bounds, high_bounds = locate_ends(track)

    marks, marked, mark_sigma = _middle_crossings(track), legs.quick & legs.unbroken, SLOW_MARK * track.slowest
    mark_sigma = max(mark_sigma, BRACKET_ERROR * high_bounds.width.max(initial=0))
    is_abrupt = np.all(np.abs(low_bounds.at - high_bounds.at) < track.slowest)
    if is_abrupt and len(high_bounds.leg) > marked.sum() / 2 and direction != "mixed":
        marks[high_bounds.leg], marked = high_bounds.at, np.isin(np.arange(len(marks)), high_bounds.leg)
        mark_sigma = FAST_MARK * envelope.rate_hz / track.high_hz
    sweep.curves["flybacks"] = Curve(envelope.seconds(marks[marked]), np.full(marked.sum(), track.high_hz))
    lengths = _lengths(track, marks, marked, 1) if direction != "mixed" else []
    if not lengths:
        mark_sigma, sweeping = SLOW_MARK * track.slowest, ~legs.quick & legs.unbroken
        lengths = [row for up in (0, 1) for row in _lengths(track, marks, sweeping & (legs.upward == up), 0)]
    lone = _add_rate(sweep, track, np.array(lengths), mark_sigma) if lengths else np.empty(0)
    low, high = (measure_end(track, bounds, direction == "mixed") for bounds in (low_bounds, high_bounds))
    if low and high:
        _add_ends(sweep, track, low, high, lone)


def _add_ends(sweep: Findings, track: Track, low: End, high: End, lone: Array) -> None:
    """The furthest ends and the narrowest sweep. `lone` holds the starts of sweeps that may have lost samples."""
    legs, times_s = track.legs, track.cycles.envelope.seconds(track.at)
    bottoms, tops = np.where(legs.upward, [legs.start, legs.stop], [legs.stop, legs.start])[:, ~legs.quick]
    whole = [(a, b) for a, b in zip(bottoms, tops, strict=True) if a in low.whole and b in high.whole]
    spans = {min(a, b): _span(low.whole[a], high.whole[b]) for a, b in whole}
    usual = _span(low.usual, high.usual)
    span, narrowest = furthest(usual, spans, -1)
    if narrowest in lone:
        span = widened(usual, usual.value - span.value)
    sweep.values |= end_values(low.worst, high.worst) | {"homing.sweep_span_hz": span}
    for name, turn in zip(END_IDS, (low.turn, high.turn, narrowest), strict=True):
        if turn is not None:
            sweep.notes[name] = f"Worst in the sweep at {times_s[turn]:.2f} s."


def _span(low: Estimate, high: Estimate) -> Estimate:
    return Estimate(high.value - low.value, math.hypot(low.sigma, high.sigma))


def _middle_crossings(track: Track) -> Array:
    """When each leg is half done, by the time it spends short of its middle frequency; noise cancels in that."""
    legs, marks = track.legs, []
    middle_hz = math.sqrt(median(track.hz[legs.start] * track.hz[legs.stop]))
    for left, reached, upward in zip(legs.left, legs.reached, legs.upward, strict=True):
        on_the_way = slice(left + 1, reached)
        above = track.periods[on_the_way] @ (track.hz[on_the_way] > middle_hz)
        first, last = track.at[left] + track.periods[left] / 2, track.at[reached] - track.periods[reached] / 2
        marks.append(last - above if upward else first + above)
    return np.array(marks)


def _lengths(track: Track, marks: Array, marked: Array, to_sweep: int) -> list[tuple[float, int, int]]:
    """From each mark to the next of the same on period: the time, the sweeps in it, and where the first starts."""
    legs, burst = track.legs, track.burst[track.legs.start]
    return [
        (marks[then] - marks[now], int(then - now) // 2, legs.start[now + to_sweep])
        for now, then in pairwise(np.flatnonzero(marked))
        if burst[now] == burst[then] and (to_sweep or then - now == 2)
    ]


def _add_rate(sweep: Findings, track: Track, lengths: Array, mark_sigma: float) -> Array:
    """Add the mean rate, or that of a sweep outside `SWEEPS_S`; and return the starts of lone short sweeps.

    Lost samples shorten one sweep, or two, so those can only widen the interval.
    """
    envelope, legs, (times, counts, starts) = track.cycles.envelope, track.legs, lengths.T
    each, slack, starts = times / counts, max(2 * track.slowest, 4 * mark_sigma), starts.astype(int)
    short = each < median(each) - slack
    lone = short & (short.sum() <= 2 and np.sum(each - median(each)) < -slack)
    length, errors = times[~lone].sum() / counts[~lone].sum(), mean_of(each[~lone]).sigma * math.sqrt(len(each))
    # The errors of the marks cancel along an on period.
    sigma = max(errors, mark_sigma) * math.sqrt(len(set(track.burst[starts]))) / counts[~lone].sum()
    shortest, longest = np.array(SWEEPS_S) * envelope.rate_hz
    outside = np.maximum(shortest / each, each / longest) * (np.abs(each - length) > slack)
    worst = int(np.argmax(np.where(lone, np.minimum(outside, 1), outside)))
    # A sweep that stalls may have no mark at one side. It then lasts at least as long as it is seen to.
    ends = np.flatnonzero(np.diff(track.burst, prepend=-1, append=-1))
    cuts = np.sort(np.concatenate([ends[:-1], ends[1:] - 1, legs.left]))
    stays = np.diff(track.at[cuts]) * (np.diff(track.burst[cuts]) == 0)
    odd, start, stalls = each[worst], starts[worst], stays.max() > each.max() + longest
    if stalls:
        odd, start = stays.max(), cuts[stays.argmax()]
    if stalls or outside.max() > 1:
        doubtful = lone[worst] and not stalls
        length, sigma = (length, length * (length / odd - 1)) if doubtful else (odd, SLOW_MARK * track.slowest)
        note = f"The sweep at {envelope.seconds(track.at[start]):.2f} s lasts {odd / envelope.rate_hz:.3f} s."
        sweep.notes["homing.sweep_rate_hz"] = note + (" The receiver may have lost samples." if doubtful else "")
    rate_hz = float(envelope.rate_hz / length)
    sweep.values["homing.sweep_rate_hz"] = Estimate(rate_hz, float(rate_hz * sigma / length))
    if lone.any():
        start_s = envelope.seconds(track.at[starts[lone][0]])
        sweep.remarks.append(f"A short sweep at {start_s:.2f} s is left out of the mean rate.")
    return np.asarray(starts[lone])
