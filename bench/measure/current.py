"""The current that the active beacon draws from the supply."""

from typing import NamedTuple

import numpy as np

from bench.control.bench import Bench
from bench.errors import BenchError
from bench.setup.loading import Setup

POLL_S = 0.13
"""Chosen so that the readings do not fall in step with a burst or a keying cycle."""
PROFILE_S = 300.0
FAR_FACTOR = 1.5
"""A current that is this many times the declared one, or as small a part of it, is not believed."""
_LEAST_PERIODS = 3
_DSC_BURST_S = 20.0
"""Longer than any burst of DSC calls."""


class Current(NamedTuple):
    mean_a: float
    profile: dict[float, float]
    """Amperes, by seconds from the first reading."""


def measure_current(bench: Bench) -> Current:
    """Activate the beacon, and read the supply once the schedule is steady: the first stages draw more than a soak."""
    wait_s, duration_s = steady_window(bench.setup)
    bench.beacon.activate()
    bench.announce("Measuring the current", wait_s + duration_s)
    bench.wait(wait_s)
    start_s, profile = bench.now_s(), {}
    while (time_s := bench.now_s() - start_s) < duration_s:
        profile[time_s] = bench.beacon.current_a()
        bench.wait(POLL_S)
    mean_a = mean_over_whole_periods(list(profile.values()))
    _require_near_declared(bench, mean_a)
    return Current(mean_a, profile)


def _require_near_declared(bench: Bench, mean_a: float) -> None:
    """Raise `BenchError` where the supply and the declaration cannot both be right. The pre-discharge rests on them."""
    battery = bench.declaration.battery
    if battery and not 1 / FAR_FACTOR <= mean_a / battery.operating_a <= FAR_FACTOR:
        raise BenchError(
            f"the supply reads {1000 * mean_a:.1f} mA from the active beacon, but {1000 * battery.operating_a:g} mA "
            "is declared; check the leads and the supply's reading with a meter, or correct battery.operating_a."
        )


def mean_over_whole_periods(currents_a: list[float]) -> float:
    """From the first burst's start to the last one's, since one burst more or less moves a mean by several per cent."""
    samples_a = np.array(currents_a)
    in_burst = samples_a > (samples_a.min() + samples_a.max()) / 2
    starts = 1 + np.flatnonzero(in_burst[1:] & ~in_burst[:-1])
    return float(samples_a[starts.min() : starts.max()].mean() if len(starts) > 1 else samples_a.mean())


def steady_window(setup: Setup) -> tuple[float, float]:
    """When to start reading after activation, and for how long."""
    beacon = setup.beacon
    if beacon.dsc:
        # Its bursts grow ever rarer, so the current between them is the one that cannot be too high.
        return _DSC_BURST_S, setup.limits.number("dsc.interval_s") - 2 * _DSC_BURST_S
    wait_s, duration_s = setup.limits.number("homing.start_s"), PROFILE_S
    if beacon.satellite:
        *early, (_, _, period_s) = setup.limits.table("406.schedule")
        wait_s = max(wait_s, sum(intervals * longest_s for intervals, _, longest_s in early))
        duration_s = max(duration_s, _LEAST_PERIODS * period_s)
    return wait_s, duration_s
