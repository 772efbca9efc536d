"""A quick estimate of the battery's life, before two days are spent on it. It closes no clause."""

import statistics

import pytest

from bench.api import Bench, procedure

PROFILE_S = 300.0
POLL_S = 0.13
"""Chosen so that the readings do not fall in step with a burst or a keying cycle."""


@pytest.mark.battery
@procedure(
    roles=["supply"],
    takes=lambda plan: PROFILE_S + plan.number("homing.start_s"),
    measures=["battery.mean_current_a", "battery.peak_current_a", "battery.projected_life_h"],
)
def test_battery_projection(bench: Bench) -> None:
    """The supply's current is read for five minutes at ambient. The declared capacity less the declared losses, over
    the mean current, is an estimate only: the supply is too slow to trace a burst, and the cold is not counted.
    """
    bench.beacon.activate()
    bench.wait(bench.number("homing.start_s"))
    start_s, profile = bench.now_s(), {}
    while (time_s := bench.now_s() - start_s) < PROFILE_S:
        profile[time_s] = bench.beacon.current_a()
        bench.wait(POLL_S)
    mean_a, battery = statistics.fmean(profile.values()), bench.declaration.battery
    life_h = (battery.capacity_mah - battery.loss_mah) / (1000 * mean_a) if mean_a > 0 else None
    for name, value in {
        "battery.mean_current_a": mean_a,
        "battery.peak_current_a": max(profile.values()),
        "battery.projected_life_h": life_h,
    }.items():
        bench.record_value(name, value, origin="estimate", note="An estimate; no clause depends on it.")
    bench.plot("Supply current", ("Time", "s"), ("Current", "A"), profile)
