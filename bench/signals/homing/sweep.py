"""The sweep's ends, rate and direction."""

import math
from dataclasses import dataclass, field

import numpy as np

from bench.signals.common.estimates import Array, few_readings_factor, mean_of, quantile, widened
from bench.signals.findings import Curve, Estimate, Value, thinned
from bench.signals.homing.ends import Flybacks, end_at_corners, end_at_flybacks, end_at_turns, locate_flybacks
from bench.signals.homing.track import Track

SWEEP_IDS = ["sweep_low_hz", "sweep_high_hz", "sweep_span_hz", "sweep_rate_hz", "direction"]
RETURN_SHARE = 0.12
"""A passage quicker than this share of a sweeping one is a return, not a sweep in the other direction."""
STEADY_S = 0.5
"""A tone must hold for this long to be called steady."""
TOO_FEW_SWEEPS = "the capture holds less than two whole sweeps"


@dataclass
class Sweep:
    position: Array
    """For every cycle, how far through its sweep it lies, from 0 to 1; by frequency where time does not tell."""
    values: dict[str, Value] = field(default_factory=dict)
    unmeasured: dict[str, str] = field(default_factory=dict)
    returns: Array = field(default_factory=lambda: np.empty(0))
    """The instants of the fly-backs, in samples."""


def measure_sweep(track: Track) -> Sweep:
    if track.is_steady:
        return _steady_tone(track)
    passages = track.passages
    duration = track.at[passages.reached] - track.at[passages.left]
    if len(duration) < 3 or not passages.unbroken.any():
        return Sweep(track.rank(), unmeasured=dict.fromkeys(SWEEP_IDS, TOO_FEW_SWEEPS))
    quick = passages.abrupt | (passages.unbroken & (duration < RETURN_SHARE * quantile(duration, 0.8)))
    direction = _direction(passages.upward[passages.unbroken & ~quick], passages.upward[quick])
    flybacks = locate_flybacks(track)
    crossings = _middle_crossings(track)
    returns = flybacks.at if len(flybacks.at) > quick.sum() / 2 else crossings[quick]

    sweep = Sweep(1 - track.rank() if direction == "down" else track.rank(), {"direction": direction}, {}, returns)
    low, high = (_end(track, flybacks, high, direction) for high in (False, True))
    if low and high:
        sweep.values |= end_values(low, high)
    sweeping = passages.unbroken & (quick if quick[passages.unbroken].all() else ~quick)
    marks = [crossings[sweeping & (passages.upward == upward)] for upward in (False, True)]
    period = _period(track, [returns] if direction != "mixed" else [], marks)
    if period:
        rate_hz = track.cycles.envelope.rate_hz / period.value
        sweep.values["sweep_rate_hz"] = Estimate(rate_hz, rate_hz * period.sigma / period.value)
        if direction != "mixed" and len(returns):
            sweep.position = _position(track, returns, period.value)
    sweep.unmeasured = {name: TOO_FEW_SWEEPS for name in SWEEP_IDS if name not in sweep.values}
    return sweep


def end_values(low: Estimate, high: Estimate) -> dict[str, Value]:
    span = Estimate(high.value - low.value, math.hypot(low.sigma, high.sigma))
    return {"sweep_low_hz": low, "sweep_high_hz": high, "sweep_span_hz": span}


def sweep_curve(track: Track) -> Curve:
    return thinned(track.cycles.envelope.seconds(track.at), track.hz)


def _steady_tone(track: Track) -> Sweep:
    if track.periods.sum() < STEADY_S * track.cycles.envelope.rate_hz:
        return Sweep(track.rank(), unmeasured=dict.fromkeys(SWEEP_IDS, TOO_FEW_SWEEPS))
    hz = Estimate(track.cycles.envelope.rate_hz / float(track.periods.mean()), mean_of(track.raw_hz).sigma)
    tone = widened(hz, float(track.smooth_hz.std()))
    position = np.linspace(0, 1, len(track.cycles.periods))
    cause = "the audio is a steady tone, which does not sweep"
    return Sweep(position, end_values(tone, tone) | {"direction": "none"}, {"sweep_rate_hz": cause})


def _direction(sweeps_upward: Array, returns_upward: Array) -> str:
    """One sweep or one return that goes the wrong way makes it mixed."""
    votes = np.concatenate([sweeps_upward, ~returns_upward])
    return "up" if votes.all() else "mixed" if votes.any() else "down"


def _end(track: Track, flybacks: Flybacks, high: bool, direction: str) -> Estimate | None:
    """At the fly-back, unless the sweep clearly goes further somewhere else."""
    fitted = end_at_flybacks(track.cycles, flybacks, high) if len(flybacks.at) else None
    if fitted is None and direction == "mixed":
        fitted = end_at_corners(track, high)
    turns = end_at_turns(track, high)
    if turns is None:
        return fitted
    seen, corner = turns
    if fitted is None:
        return corner
    beyond = (seen.value - fitted.value) * (1 if high else -1)
    return widened(seen, (corner.value - seen.value) / 2) if beyond > 3 * seen.sigma + fitted.sigma else fitted


def _middle_crossings(track: Track) -> Array:
    """When each passage is half done, by the time it spends short of the middle frequency; noise cancels in that."""
    passages = track.passages
    above = np.cumsum(track.periods * (track.hz > math.sqrt(track.low_hz * track.high_hz)))
    spent = above[passages.reached - 1] - above[passages.left]
    start = track.at[passages.left] + track.periods[passages.left] / 2
    stop = track.at[passages.reached] - track.periods[passages.reached] / 2
    return np.asarray(np.where(passages.upward, stop - spent, start + spent))


def _period(track: Track, sharp: list[Array], coarse: list[Array]) -> Estimate | None:
    """The best of the periods that several series of marks give; a mark is good to a share of an audio cycle."""
    rate_hz = track.cycles.envelope.rate_hz
    found = [_repetition(track, marks, 0.15 * rate_hz / track.high_hz) for marks in sharp]
    found += [_repetition(track, marks, 0.5 * rate_hz / track.low_hz) for marks in coarse]
    periods = [period for period in found if period]
    if not periods:
        return None
    # A series that has lost every other mark to gaps shows a multiple of the period.
    shortest = min(period.value for period in periods)
    return min((period for period in periods if period.value < 1.5 * shortest), key=lambda period: period.sigma)


def _repetition(track: Track, marks: Array, mark_sigma: float) -> Estimate | None:
    """The mean interval between marks of the same on period, some of which may be missing."""
    burst = track.burst[np.minimum(np.searchsorted(track.at, marks), len(track.at) - 1)]
    intervals = np.diff(marks)[(np.diff(burst) == 0) & (np.diff(marks) > 0)]
    if not len(intervals):
        return None
    counts = np.maximum(np.rint(intervals / quantile(intervals, 0.3)), 1)
    period = float(intervals.sum() / counts.sum())
    errors = intervals - counts * period
    freedom = len(intervals) - 1
    scatter = math.sqrt(errors @ errors / max(freedom, 1)) * few_readings_factor(freedom)
    # Errors of the marks cancel along an on period; irregular sweeps, which scatter far more, do not.
    irregular = math.sqrt(max(scatter**2 - 18 * mark_sigma**2, 0) * len(intervals))
    ends = max(min(scatter, 4 * mark_sigma), mark_sigma) * math.sqrt(len(np.unique(burst)))
    return Estimate(period, math.hypot(ends, irregular) / float(counts.sum()))


def _position(track: Track, returns: Array, period: float) -> Array:
    """Counted from the nearest fly-back of the same on period."""
    marks = np.searchsorted(track.at, returns).clip(max=len(track.at) - 1)
    after = np.searchsorted(returns, track.at)
    before, after = np.maximum(after - 1, 0), np.minimum(after, len(returns) - 1)
    nearest = np.where(track.burst[marks[before]] == track.burst, before, after)
    known = track.burst[marks[nearest]] == track.burst
    position = np.full(len(track.cycles.periods), np.nan)
    position[track.index[known]] = ((track.at - returns[nearest]) / period % 1)[known]
    return position
