"""IMO MSC.471(101) A2.5.4 and ITU-R M.693 section 1: operation after stowage."""

from collections.abc import Iterator

import pytest

from bench.api import (
    EVERY_POWER,
    Durations,
    PerformanceCheck,
    Ramp,
    ReturnToAmbient,
    Segment,
    Soak,
    SwitchOff,
    profile,
)


@pytest.mark.temperature
@profile(shared=True, measures=["chamber.temperature_c", "soak.duration_h"], measures_if=EVERY_POWER)
def test_stowage(plan: Durations) -> Iterator[Segment]:
    """The beacon soaks switched off at each stowage extreme. After each it returns to ambient, recovers, and passes
    the performance check.
    """
    for extreme in ("stowage.cold_c", "stowage.hot_c"):
        yield Ramp(plan.number(extreme))
        yield Soak(plan.number("stowage.soak_h"))
        yield ReturnToAmbient(plan.number("stowage.recovery_h"))
        yield PerformanceCheck()
        yield SwitchOff()
