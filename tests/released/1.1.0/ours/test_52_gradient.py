"""C/S T.001 and C/S T.018 4.2.2: the temperature gradient."""

import pytest

from bench.api import (
    HOUR_S,
    Bench,
    Durations,
    operate,
    procedure,
    require_bursts,
    return_to_ambient,
    settle,
    soak,
    start_gradient,
    switch_on,
)


def _takes_s(plan: Durations) -> float:
    cold_c, hot_c = plan.number("operating.cold_c"), plan.number("operating.hot_c")
    holds_s = plan.hours("gradient.soak_h", "gradient.first_hold_h", "gradient.hold_h", "gradient.hold_h")
    return plan.ramps(cold_c) + holds_s + 2 * HOUR_S * (hot_c - cold_c) / plan.number("gradient.rate_c_per_h")


@pytest.mark.temperature
@pytest.mark.satellite
@procedure(
    "satellite",
    roles=["analyzer", "chamber"],
    takes=_takes_s,
    resumable=True,
    measures=["406.frequency_hz", "406.power_dbm"],
    measures_if={"t001": ["406.short_term", "406.slope_per_min", "406.residual"]},
)
def test_our_gradient(bench: Bench) -> None:
    """After a cold soak the beacon is switched on, held, ramped slowly to its hottest, held, ramped back and held
    again. Every burst is measured throughout, and each hold ends with the performance check.
    """
    cold_c, hot_c = bench.number("operating.cold_c"), bench.number("operating.hot_c")
    rate_c_per_h = bench.number("gradient.rate_c_per_h")
    require_bursts(bench, remote_chamber=True)
    settle(bench, cold_c)
    soak(bench, bench.number("gradient.soak_h"))
    switch_on(bench)
    first_hold_h = bench.number("406.warm_up_s") / HOUR_S + bench.number("gradient.first_hold_h")
    silent = operate(bench, f"Holding {cold_c:g} °C", first_hold_h)["silent"]
    for target_c in (hot_c, cold_c):
        if not silent:
            start_gradient(bench, target_c, rate_c_per_h)
            silent = operate(
                bench, f"Gradient to {target_c:g} °C", (hot_c - cold_c) / rate_c_per_h, check_at_end=False
            )["silent"]
        if not silent:
            silent = operate(bench, f"Holding {target_c:g} °C", bench.number("gradient.hold_h"))["silent"]
    return_to_ambient(bench)
