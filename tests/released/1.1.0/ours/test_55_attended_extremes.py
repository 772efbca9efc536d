"""C/S T.001 and C/S T.018 4.2.1: what needs an operator, at each end of the temperature range."""

import pytest

from bench.api import (
    Bench,
    Durations,
    attended_check,
    procedure,
    require_bursts,
    return_to_ambient,
    set_voltage,
    settle,
    soak,
    step,
    switch_off,
)

EXTREMES = ("operating.cold_c", "operating.hot_c")


def _takes_s(plan: Durations) -> float:
    listening_s = (4 + plan.homers) * plan.number("self_test.listen_s")
    each_s = plan.hours("extremes.soak_h") + listening_s + 2 * plan.number("mismatch.abuse_s") + plan.bursts(2)
    return plan.ramps(*map(plan.number, EXTREMES)) + 2 * each_s


@pytest.mark.temperature
@pytest.mark.satellite
@procedure(
    "satellite",
    roles=["analyzer", "chamber"],
    takes=_takes_s,
    operator="starts the self-tests and changes the load, once cold and once hot",
    resumable=True,
    measures=["self_test.bursts", "406.bch_valid"],
)
def test_our_attended_extremes(bench: Bench) -> None:
    """The self-tests, the load mismatch and a second-generation beacon's cancellation are repeated after a soak: cold
    at low supply voltage, and hot at high.
    """
    require_bursts(bench)
    _confirm(bench)
    for temperature in EXTREMES:
        check_at(bench, temperature)
    return_to_ambient(bench)


def check_at(bench: Bench, temperature: str) -> None:
    supply = bench.declaration.supply
    settle(bench, bench.number(temperature))
    soak(bench, bench.number("extremes.soak_h"))
    set_voltage(bench, (supply.low_v if temperature == "operating.cold_c" else supply.high_v) if supply else None)
    attended_check(bench)
    switch_off(bench)


@step
def _confirm(bench: Bench) -> None:
    bench.ask("Check that you can start the self-test and change the load with the chamber closed.")
