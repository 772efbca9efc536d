"""C/S T.001 and C/S T.018 4.2.1: what needs an operator, at each end of the temperature range."""

from collections.abc import Iterator

import pytest

from bench.api import (
    AttendedCheck,
    Confirm,
    Durations,
    Ramp,
    RequireBursts,
    ReturnToAmbient,
    Segment,
    SetVoltage,
    Soak,
    SwitchOff,
    profile,
)


@pytest.mark.temperature
@pytest.mark.satellite
@profile(
    "satellite",
    operator="starts the self-tests and changes the load, once cold and once hot",
    measures=["self_test.bursts", "406.bch_valid"],
)
def test_attended_extremes(plan: Durations) -> Iterator[Segment]:
    """The self-tests, the load mismatch and a second-generation beacon's cancellation are repeated after a soak: cold
    at low supply voltage, and hot at high.
    """
    yield RequireBursts()
    yield Confirm("Check that you can start the self-test and change the load with the chamber closed.")
    yield from check_at(plan, "operating.cold_c")
    yield from check_at(plan, "operating.hot_c")
    yield ReturnToAmbient()


def check_at(plan: Durations, temperature: str) -> Iterator[Segment]:
    yield Ramp(plan.number(temperature))
    yield Soak(plan.number("extremes.soak_h"))
    yield SetVoltage("low" if temperature == "operating.cold_c" else "high")
    yield AttendedCheck()
    yield SwitchOff()
