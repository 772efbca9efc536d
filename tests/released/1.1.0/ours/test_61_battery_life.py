"""IMO MSC.471(101) A2.4 and ITU-R M.693 section 1: 48 hours on the battery."""

import pytest

from bench.api import (
    HOUR_S,
    Bench,
    Durations,
    operate,
    pre_discharge,
    procedure,
    record_battery_life,
    return_to_ambient,
    settle,
    soak,
    switch_on,
)


def _life_h(plan: Durations) -> float:
    return max(plan.required("battery.life_h"), plan.declaration.lifetime_h or 0.0)


def _takes_s(plan: Durations) -> float:
    running_h = plan.declaration.pre_discharge_h + _life_h(plan)
    ramps_s = plan.ramps(plan.number("battery.soak_c"), plan.number("operating.cold_c"))
    return ramps_s + plan.hours("battery.soak_h", "battery.wait_h") + running_h * HOUR_S


@pytest.mark.battery
@procedure(
    roles=["analyzer", "chamber"],
    takes=_takes_s,
    operator="fits a fresh battery once the current is measured",
    resumable=True,
    spends_battery=True,
    measures=["battery.pre_discharge_h", "battery.life_h"],
    measures_if={
        "homing": ["homing.power_dbm"],
        "satellite": ["406.power_dbm"],
        "ais": ["ais.power_dbm"],
        "dsc": ["dsc.power_dbm"],
    },
)
def test_our_battery_life(bench: Bench) -> None:
    """The beacon's current is measured on the supply. A fresh battery is then pre-discharged at ambient by what it
    would lose over its life, and the beacon is checked meanwhile. After a cold soak it runs at its lowest operating
    temperature for the time required, or for the declared lifetime if that is longer. Every burst is captured, the
    homer and AIS are monitored between bursts, and the performance check is made at the start, at intervals and at the
    end."""
    cold_c = bench.number("operating.cold_c")
    pre_discharge(bench)
    settle(bench, bench.number("battery.soak_c"))
    soak(bench, bench.number("battery.soak_h"))
    settle(bench, cold_c)
    soak(bench, bench.number("battery.wait_h"))
    switch_on(bench)
    outcome = operate(
        bench,
        f"On the battery at {cold_c:g} °C",
        _life_h(Durations.of(bench)),
        check_every_h=bench.number("battery.check_every_h"),
    )
    record_battery_life(bench, outcome)
    return_to_ambient(bench)
