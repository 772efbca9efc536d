"""C/S T.001 and C/S T.018 4.2.2: the temperature gradient."""

from collections.abc import Iterator

import pytest

from bench.api import (
    HOUR_S,
    Durations,
    FinalEmissionsCheck,
    Operate,
    Ramp,
    RequireBursts,
    ReturnToAmbient,
    Segment,
    Soak,
    StartGradient,
    profile,
)


@pytest.mark.temperature
@pytest.mark.satellite
@profile(
    "satellite",
    measures=["406.frequency_hz", "406.power_dbm"],
    measures_if={"t001": ["406.short_term", "406.slope_per_min", "406.residual"]},
)
def test_gradient(plan: Durations) -> Iterator[Segment]:
    """After a cold soak the beacon is switched on, held, ramped slowly to its hottest, held, ramped back and held
    again. Every burst is measured throughout. The performance check is made at least every 10 °C on the ramps, and
    at the end of each hold. Last, the unwanted emissions are measured.
    """
    cold_c, hot_c = plan.number("operating.cold_c"), plan.number("operating.hot_c")
    rate_c_per_h = plan.number("gradient.rate_c_per_h")
    first_hold_h = plan.number("406.warm_up_s") / HOUR_S + plan.number("gradient.first_hold_h")
    yield RequireBursts(remote_chamber=True)
    yield Ramp(cold_c)
    yield Soak(plan.number("gradient.soak_h"))
    yield Operate(f"Holding {cold_c:g} °C", first_hold_h, silence_ends_test=True)
    for target_c in (hot_c, cold_c):
        yield StartGradient(target_c, rate_c_per_h)
        yield Operate(
            f"Gradient to {target_c:g} °C",
            (hot_c - cold_c) / rate_c_per_h,
            check_every_h=plan.check_step_c / rate_c_per_h,
            check_at_end=False,
            silence_ends_test=True,
        )
        yield Operate(f"Holding {target_c:g} °C", plan.number("gradient.hold_h"), silence_ends_test=True)
    yield FinalEmissionsCheck()
    yield ReturnToAmbient()
