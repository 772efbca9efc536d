"""IMO MSC.471(101) A2.5.1 and ITU-R M.693 section 1: operation over the temperature range."""

import pytest

from bench.api import (
    HOUR_S,
    Bench,
    Durations,
    emissions_check,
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


def _low_voltage_h(plan: Durations, *, cold: bool) -> float:
    """How long to run at low voltage. In the cold, a 406 MHz beacon runs until its statistics are complete."""
    least_h = plan.number("operating.low_voltage_h")
    if not (cold and plan.declaration.satellite):
        return least_h
    bursts: float = FIRST_GENERATION_BURSTS
    if "t018" in plan.declaration.traits():
        bursts = 3 + sum(count or plan.number("406.period_count") for count, _, _ in plan.table("406.schedule"))
    most_h = 1.5 * plan.number("operating.run_h")
    return max(min(plan.bursts(bursts) / HOUR_S, most_h), least_h)


def _stops_c(plan: Durations) -> list[float]:
    return plan.stops_c(plan.number("operating.cold_c"), plan.number("operating.hot_c"))


def _takes_s(plan: Durations) -> float:
    stops_c = _stops_c(plan)
    soaks_s = plan.hours("operating.ambient_soak_h", "operating.soak_h", "operating.soak_h")
    ramps_s = plan.ramps(
        plan.number("ambient_c"), plan.number("operating.cold_c"), *stops_c, plan.number("operating.hot_c")
    )
    low_voltage_h = _low_voltage_h(plan, cold=True) + 2 * _low_voltage_h(plan, cold=False)
    running_s = 3 * (plan.hours("operating.run_h") + 3 * plan.check) + HOUR_S * low_voltage_h
    on_the_way_s = len(stops_c) * (plan.hours("operating.step_soak_h") + plan.check + plan.homer_emissions)
    return soaks_s + ramps_s + running_s + on_the_way_s + 2 * (plan.full_check + plan.emissions_check)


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
def test_operating_temperature(bench: Bench) -> None:
    """At ambient and at each end of its range the beacon soaks switched off, counted from when the chamber is stable.
    It then runs with every burst measured, at nominal and at low supply voltage, and passes the performance check at
    nominal, low and high voltage. At both ends its unwanted emissions are measured at low and at high voltage. Cold
    at low voltage, and hot at high voltage, so are its schedules and timing. On the way from cold to hot it stops at
    least every 10 °C, for a short soak, the performance check and the homer's unwanted emissions.
    """
    operate_at(bench, "ambient_c")
    operate_at(bench, "operating.cold_c")
    for temperature_c in _stops_c(Durations.of(bench)):
        check_on_the_way(bench, temperature_c)
    operate_at(bench, "operating.hot_c")
    return_to_ambient(bench)


def operate_at(bench: Bench, temperature: str) -> None:
    supply = bench.declaration.supply
    cold, hot = temperature == "operating.cold_c", temperature == "operating.hot_c"
    settle(bench, bench.number(temperature))
    soak(bench, bench.number("operating.soak_h" if cold or hot else "operating.ambient_soak_h"))
    switch_on(bench)
    operate(bench, f"Operating at {bench.number(temperature):g} °C", bench.number("operating.run_h"))

    on_supply = set_voltage(bench, supply.low_v if supply else None)
    if on_supply:
        switch_on(bench)
        operate(bench, "Operating at low voltage", _low_voltage_h(Durations.of(bench), cold=cold))
    if cold:
        full_check(bench)
    if hot and on_supply:
        emissions_check(bench)

    set_voltage(bench, supply.high_v if supply else None)
    if hot:
        full_check(bench)
    if cold and on_supply:
        emissions_check(bench)
    if on_supply:
        performance_check(bench)
    switch_off(bench)


def check_on_the_way(bench: Bench, temperature_c: float) -> None:
    settle(bench, temperature_c)
    soak(bench, bench.number("operating.step_soak_h"))
    performance_check(bench)
    emissions_check(bench, with_ais=False)
    switch_off(bench)
