"""IMO MSC.471(101) A2.5.1 and ITU-R M.693 section 1: operation over the temperature range."""

import pytest

from bench.api import (
    HOUR_S,
    Bench,
    Durations,
    full_check,
    operate,
    performance_check,
    procedure,
    return_to_ambient,
    set_voltage,
    settle,
    soak,
    switch_off,
    switch_on,
)

FIRST_GENERATION_BURSTS = 40
"""The warm-up and one window of the frequency stability; also enough periods to show that they are random."""


def _low_voltage_h(plan: Durations) -> float:
    bursts: float = FIRST_GENERATION_BURSTS
    if "t018" in plan.declaration.traits():
        bursts = 3 + sum(count or plan.number("406.period_count") for count, _, _ in plan.table("406.schedule"))
    most_h = 1.5 * plan.number("operating.run_h")
    return min(plan.bursts(bursts) / HOUR_S, most_h) if plan.declaration.satellite else 0.0


def _takes_s(plan: Durations) -> float:
    soaks_s = plan.hours("operating.ambient_soak_h", "operating.soak_h", "operating.soak_h")
    ramps_s = plan.ramps(plan.number("ambient_c"), plan.number("operating.cold_c"), plan.number("operating.hot_c"))
    running_s = 3 * (plan.hours("operating.run_h") + 3 * plan.check) + HOUR_S * _low_voltage_h(plan)
    return soaks_s + ramps_s + running_s + 2 * plan.full_check


@pytest.mark.temperature
@procedure(
    roles=["analyzer", "chamber"],
    takes=_takes_s,
    resumable=True,
    measures=["chamber.temperature_c", "soak.duration_h"],
    measures_if={
        "homing": ["homing.power_dbm"],
        "satellite": ["406.power_dbm"],
        "ais": ["ais.power_dbm"],
        "dsc": ["dsc.power_dbm"],
    },
)
def test_our_operating_temperature(bench: Bench) -> None:
    """At ambient and at each end of its range the beacon soaks switched off, counted from when the chamber is stable.
    It then runs with every burst measured, and passes the performance check at nominal, low and high supply voltage.
    Cold at low voltage, and hot at high voltage, its schedules, timing and unwanted emissions are measured too.
    """
    for temperature in ("ambient_c", "operating.cold_c", "operating.hot_c"):
        operate_at(bench, temperature)
    return_to_ambient(bench)


def operate_at(bench: Bench, temperature: str) -> None:
    supply, cold = bench.declaration.supply, temperature == "operating.cold_c"
    settle(bench, bench.number(temperature))
    soak(bench, bench.number("operating.ambient_soak_h" if temperature == "ambient_c" else "operating.soak_h"))
    switch_on(bench)
    operate(bench, f"Operating at {bench.number(temperature):g} °C", bench.number("operating.run_h"))
    if set_voltage(bench, supply.low_v if supply else None):
        switch_on(bench)
        operate(bench, "Operating at low voltage", _low_voltage_h(Durations.of(bench)) if cold else 0.0)
    if cold:
        full_check(bench)
    on_supply = set_voltage(bench, supply.high_v if supply else None)
    if temperature == "operating.hot_c":
        full_check(bench)
    if on_supply:
        performance_check(bench)
    switch_off(bench)
