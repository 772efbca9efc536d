"""IMO MSC.471(101) A2.5.1 and ITU-R M.693 section 1: operation over the temperature range."""

import pytest

from bench.api import (
    HOUR_S,
    Bench,
    Durations,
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

LOW_VOLTAGE_H = 0.55
"""The warm-up and one window of the frequency stability; also enough periods to show that they are random."""


def _low_voltage_h(plan: Durations) -> float:
    return min(LOW_VOLTAGE_H, plan.number("operating.run_h")) if plan.declaration.satellite else 0.0


def _takes_s(plan: Durations) -> float:
    soaks_s = plan.hours("operating.ambient_soak_h", "operating.soak_h", "operating.soak_h")
    ramps_s = plan.ramps(plan.number("ambient_c"), plan.number("operating.cold_c"), plan.number("operating.hot_c"))
    return soaks_s + ramps_s + 3 * (plan.hours("operating.run_h") + HOUR_S * _low_voltage_h(plan) + 3 * plan.check)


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
    It then runs with every burst measured, and passes the performance check at nominal, low and high supply voltage.
    At low voltage a 406 MHz beacon first runs for half an hour, for its frequency stability and its periods.
    """
    supply = bench.declaration.supply
    for temperature, soak_h in (
        ("ambient_c", "operating.ambient_soak_h"),
        ("operating.cold_c", "operating.soak_h"),
        ("operating.hot_c", "operating.soak_h"),
    ):
        settle(bench, bench.number(temperature))
        soak(bench, bench.number(soak_h))
        switch_on(bench)
        operate(bench, f"Operating at {bench.number(temperature):g} °C", bench.number("operating.run_h"))
        if set_voltage(bench, supply.low_v if supply else None):
            switch_on(bench)
            operate(bench, "Operating at low voltage", _low_voltage_h(Durations.of(bench)))
        if set_voltage(bench, supply.high_v if supply else None):
            performance_check(bench)
        switch_off(bench)
    return_to_ambient(bench)
