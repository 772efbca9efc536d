"""C/S T.001 and C/S T.018 4.2.3: thermal shock, in air and while transmitting."""

import pytest

from bench.api import (
    HOUR_S,
    Bench,
    Durations,
    hold_outside,
    operate,
    procedure,
    put_in_chamber,
    require_bursts,
    return_to_ambient,
    settle,
    soak,
    switch_on,
)


def _takes_s(plan: Durations) -> float:
    return plan.ramps(plan.number("operating.cold_c") + 10) + plan.hours("shock.soak_h", "shock.run_h")


@pytest.mark.temperature
@pytest.mark.satellite
@procedure(
    "satellite",
    roles=["analyzer", "chamber"],
    takes=_takes_s,
    operator="moves the beacon out of the chamber and back",
    resumable=True,
    measures=["406.frequency_hz", "406.power_dbm"],
    measures_if={"t001": ["406.short_term", "406.slope_per_min", "406.residual"]},
)
def test_our_thermal_shock(bench: Bench) -> None:
    """The beacon soaks outside the chamber, at room temperature if the step then stays inside its range. It is moved
    into the colder chamber and switched on at once. Every burst is measured, and the performance check ends the test.
    """
    step_c = bench.number("shock.step_c")
    after_c = max(bench.number("ambient_c") - step_c, bench.number("operating.cold_c"))
    require_bursts(bench)
    hold_outside(bench, after_c + step_c)
    settle(bench, after_c)
    soak(bench, bench.number("shock.soak_h"))
    put_in_chamber(bench, changing_for_h=2 * bench.number("shock.run_h"))
    switch_on(bench)
    operate(
        bench, f"After a step of −{step_c:g} °C", bench.number("406.warm_up_s") / HOUR_S + bench.number("shock.run_h")
    )
    return_to_ambient(bench)
