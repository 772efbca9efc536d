"""IMO MSC.471(101) A2.4 and ITU-R M.693 section 1: 48 hours on the battery."""

from collections.abc import Iterator

import pytest

from bench.api import (
    EVERY_POWER,
    Durations,
    FinalEmissionsCheck,
    FitFreshBattery,
    Operate,
    PreDischarge,
    Ramp,
    RecordBatteryLife,
    ReturnToAmbient,
    Segment,
    Soak,
    WorkOutPreDischarge,
    profile,
)


@pytest.mark.battery
@profile(
    shared=True,
    operator="fits a fresh battery once the current is measured",
    spends_battery=True,
    measures=["battery.pre_discharge_h", "battery.life_h"],
    measures_if=EVERY_POWER,
)
def test_battery_life(plan: Durations) -> Iterator[Segment]:
    """The beacon's current is measured on the supply. A fresh battery is then pre-discharged at ambient by what it
    would lose over its life, and the beacon is checked meanwhile. After a cold soak it runs at its lowest operating
    temperature for the time required, or for the declared lifetime if that is longer. Every burst is captured, the
    homer and AIS are monitored between bursts, and the homer's modulation is measured at least every 15 min. The
    performance check is made at the start, at intervals and at the end. Last, the unwanted emissions are measured.
    In a batch the analyzer visits the units in turn, and captures only the bursts that come during a visit."""
    cold_c = plan.number("operating.cold_c")
    life_h = max(plan.required("battery.life_h"), plan.declaration.lifetime_h or 0.0)
    yield WorkOutPreDischarge()
    yield FitFreshBattery()
    yield PreDischarge()
    yield Ramp(plan.number("battery.soak_c"))
    yield Soak(plan.number("battery.soak_h"))
    yield Ramp(cold_c)
    yield Soak(plan.number("battery.wait_h"))
    yield Operate(
        f"On the battery at {cold_c:g} °C",
        life_h,
        check_every_h=plan.number("battery.check_every_h"),
        silence_ends_test=True,
    )
    yield RecordBatteryLife()
    yield FinalEmissionsCheck(battery_may_end=True)
    yield ReturnToAmbient()
