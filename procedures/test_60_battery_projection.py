"""A quick estimate of the battery's life, before two days are spent on it. It cannot pass a clause."""

import pytest

from bench.api import Bench, measure_current, procedure


@pytest.mark.battery
@procedure(
    roles=["supply"],
    takes=lambda plan: plan.current,
    equipment=["supply-power"],
    measures=["battery.mean_current_a", "battery.peak_current_a", "battery.projected_life_h"],
)
def test_battery_projection(bench: Bench) -> None:
    """The supply's current is read at ambient, over whole periods of the beacon's steady schedule. The declared
    capacity less the declared losses, over the mean current, is an estimate only: the supply is too slow to trace a
    burst, and the loss of capacity in the cold is not included."""
    mean_a, profile = measure_current(bench)
    battery = bench.declaration.battery
    life_h = (battery.capacity_mah - battery.loss_mah) / (1000 * mean_a) if battery and mean_a > 0 else None
    for name, value in {
        "battery.mean_current_a": mean_a,
        "battery.peak_current_a": max(profile.values()),
        "battery.projected_life_h": life_h,
    }.items():
        bench.record_value(name, value, origin="estimate", note="An estimate; no clause depends on it.")
    bench.plot("Supply current", ("Time", "s"), ("Current", "A"), profile)
