"""C/S T.001 and C/S T.018 4.2.3: thermal shock, in air and while transmitting."""

from collections.abc import Iterator

import pytest

from bench.api import (
    HOUR_S,
    Durations,
    HoldOutside,
    Operate,
    PutInChamber,
    Ramp,
    RequireBursts,
    ReturnToAmbient,
    Segment,
    Soak,
    profile,
)


@pytest.mark.temperature
@pytest.mark.satellite
@profile(
    "satellite",
    operator="moves the beacon out of the chamber and back",
    measures=["406.frequency_hz", "406.power_dbm"],
    measures_if={"t001": ["406.short_term", "406.slope_per_min", "406.residual"]},
)
def test_thermal_shock(plan: Durations) -> Iterator[Segment]:
    """The beacon soaks outside the chamber, at room temperature if the step then stays inside its range. It is moved
    into the colder chamber and switched on at once. Every burst is measured, and the performance check ends the test.
    """
    step_c, run_h = plan.number("shock.step_c"), plan.number("shock.run_h")
    after_c = max(plan.number("ambient_c") - step_c, plan.number("operating.cold_c"))
    yield RequireBursts()
    yield HoldOutside(after_c + step_c)
    yield Ramp(after_c)
    yield Soak(plan.number("shock.soak_h"))
    yield PutInChamber(changing_for_h=2 * run_h)
    yield Operate(f"After a step of −{step_c:g} °C", plan.number("406.warm_up_s") / HOUR_S + run_h)
    yield ReturnToAmbient()
