"""Repetition periods with exact statistics.

A beacon goes round one table of periods, shuffled anew at each activation. Every window as long as the table thus
has the same mean, deviation and extremes, and the time of any burst is known without adding up those before it.
"""

import itertools
import math

import numpy as np

from bench.simulator.beacon.waveforms import Times
from bench.simulator.numerics import threshold, uniform
from bench.simulator.truth import Truth


class Periods:
    def __init__(self, truth: Truth, stem: str, count: int, usual_s: tuple[float, float]) -> None:
        """`stem` and _min_s or _max_s name the keys of the extremes, whose defaults are `usual_s`."""
        self._seed, self._stem, self._count = truth.seed, stem, count
        low_s, high_s, mean_s = _bounds(truth, stem, count, usual_s)
        self._table_s = _table(count, low_s, high_s, mean_s, truth.number("406.period_spread")).tolist()
        if min(self._table_s) <= 0:
            raise ValueError("406.period_spread is too wide for the mean period")
        self._run_number = -1
        self._sums_s: list[float] = []

    def elapsed_s(self, run_number: int, periods: int) -> float:
        """The sum of a run's first so many periods."""
        if run_number != self._run_number:
            order = sorted(range(self._count), key=lambda index: uniform(self._seed, self._stem, run_number, index))
            self._sums_s = list(itertools.accumulate((self._table_s[index] for index in order), initial=0.0))
            self._run_number = run_number
        rounds, rest = divmod(periods, self._count)
        return rounds * self._sums_s[-1] + self._sums_s[rest]


def _bounds(truth: Truth, stem: str, count: int, usual_s: tuple[float, float]) -> tuple[float, float, float]:
    """Shortest, longest and mean. An extreme that is not set moves out of the way of what is."""
    low_key, high_key, mean_s = f"{stem}_min_s", f"{stem}_max_s", truth.optional("406.period_mean_s")
    width_s = usual_s[1] - usual_s[0]
    if mean_s is not None and abs(mean_s - sum(usual_s) / 2) > width_s * (0.5 - 1 / count):
        usual_s = (mean_s - width_s / 2, mean_s + width_s / 2)
    low_s, high_s = truth.number(low_key, usual_s[0]), truth.number(high_key, usual_s[1])
    if low_s > high_s:
        if truth.given(low_key) and truth.given(high_key):
            raise ValueError(f"{low_key} ({low_s:g}) is above {high_key} ({high_s:g})")
        low_s, high_s = (low_s, low_s + width_s) if truth.given(low_key) else (max(high_s - width_s, 2.0), high_s)
    if mean_s is None:
        return low_s, high_s, (low_s + high_s) / 2
    if abs(mean_s - (low_s + high_s) / 2) > (high_s - low_s) * (0.5 - 1 / count):
        raise ValueError(f"406.period_mean_s cannot be {mean_s:g} with periods from {low_s:g} to {high_s:g} s")
    return low_s, high_s, mean_s


def _table(count: int, low_s: float, high_s: float, mean_s: float, deviation_s: float) -> Times:
    """Both extremes and an even spread between, narrowed or widened to a deviation unless that is NaN."""
    ladder_s = np.linspace(low_s - high_s, high_s - low_s, count)[1:-1] / 2

    def spread(scale: float) -> Times:
        inner_s = ladder_s * scale
        centres_s = np.sort(np.concatenate((low_s - inner_s, high_s - inner_s)))
        sums_s = np.clip(centres_s[:, None] + inner_s, low_s, high_s).sum(axis=1)
        centre_s = np.interp(count * mean_s - low_s - high_s, sums_s, centres_s)
        return np.concatenate(([low_s, high_s], np.clip(centre_s + inner_s, low_s, high_s)))

    if math.isnan(deviation_s):
        return spread(1.0)
    table_s = spread(threshold(lambda scale: bool(spread(scale).std(ddof=1) >= deviation_s), 0.0, count))
    # Where the extremes alone allow no such deviation, they give way.
    reached_s = float(table_s.std(ddof=1))
    return mean_s + (table_s - mean_s) * (deviation_s / reached_s) if reached_s else table_s
