"""IMO MSC.471(101) A2.5.1 and ITU-R M.693 section 1: operation over the temperature range."""

from collections.abc import Iterator

import pytest

from bench.api import (
    EVERY_POWER,
    HOUR_S,
    Durations,
    EmissionsCheck,
    FullCheck,
    Operate,
    PerformanceCheck,
    Ramp,
    ReturnToAmbient,
    Segment,
    SetVoltage,
    Soak,
    SwitchOff,
    profile,
)

FIRST_GENERATION_BURSTS = 40
"""The warm-up and one window of the frequency stability; also enough periods to show that they are random."""


@pytest.mark.temperature
@profile(shared=True, measures=["chamber.temperature_c", "soak.duration_h"], measures_if=EVERY_POWER)
def test_operating_temperature(plan: Durations) -> Iterator[Segment]:
    """At ambient and at each end of its range the beacon soaks switched off, counted from when the chamber is stable.
    It then runs with every burst measured, at nominal and at low supply voltage, and passes the performance check at
    nominal, low and high voltage. At both ends its unwanted emissions are measured at low and at high voltage. Cold
    at low voltage, and hot at high voltage, so are its schedules and timing. On the way from cold to hot it stops at
    least every 10 °C, for a short soak, the performance check and the homer's unwanted emissions. In a batch
    the analyzer visits the units in turn at nominal voltage, and each then runs alone with every burst measured.
    """
    yield from operate_at(plan, "ambient_c")
    yield from operate_at(plan, "operating.cold_c")
    for stop_c in plan.stops_c(plan.number("operating.cold_c"), plan.number("operating.hot_c")):
        yield Ramp(stop_c)
        yield Soak(plan.number("operating.step_soak_h"))
        yield PerformanceCheck()
        yield EmissionsCheck(with_ais=False)
        yield SwitchOff()
    yield from operate_at(plan, "operating.hot_c")
    yield ReturnToAmbient()


def operate_at(plan: Durations, temperature: str) -> Iterator[Segment]:
    cold, hot = temperature == "operating.cold_c", temperature == "operating.hot_c"
    yield Ramp(plan.number(temperature))
    yield Soak(plan.number("operating.soak_h" if cold or hot else "operating.ambient_soak_h"))
    yield Operate(f"Operating at {plan.number(temperature):g} °C", plan.number("operating.run_h"))

    yield SetVoltage("low")
    if plan.on_supply:
        yield Operate("Operating at low voltage", _every_burst_h(plan, cold=cold), every_burst=True)
    elif plan.units > 1:
        yield Operate("Operating with every burst measured", _every_burst_h(plan, cold=cold), every_burst=True)
    if cold:
        yield FullCheck()
    if hot and plan.on_supply:
        yield EmissionsCheck()

    yield SetVoltage("high")
    if hot:
        yield FullCheck()
    if cold and plan.on_supply:
        yield EmissionsCheck()
    if plan.on_supply:
        yield PerformanceCheck()
    yield SwitchOff()


def _every_burst_h(plan: Durations, *, cold: bool) -> float:
    """How long to run at low voltage. In the cold, a 406 MHz beacon runs until its statistics are complete.

    A batch's visits give no frequency stability, so a first-generation unit then runs so long at every temperature.
    """
    least_h = plan.number("operating.low_voltage_h")
    first_generation = "t001" in plan.declaration.traits()
    if not (plan.declaration.satellite and (cold or (plan.units > 1 and first_generation))):
        return least_h
    bursts: float = FIRST_GENERATION_BURSTS
    if not first_generation:
        bursts = 3 + sum(count or plan.number("406.period_count") for count, _, _ in plan.table("406.schedule"))
    most_h = 1.5 * plan.number("operating.run_h")
    return max(min(plan.bursts(bursts) / HOUR_S, most_h), least_h)
