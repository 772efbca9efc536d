"""Temperature cycling overnight. It cannot pass a clause, but a reading outside a limit fails its clause."""

import math
from collections.abc import Iterator
from itertools import cycle

import pytest

from bench.api import (
    EVERY_POWER,
    Durations,
    IfTimeAllows,
    PerformanceCheck,
    Ramp,
    ReturnToAmbient,
    Segment,
    Soak,
    SwitchOff,
    profile,
)

CYCLE = ("operating.cold_c", "operating.hot_c", "ambient_c")
SPARE_S = 900.0
"""For a chamber that settles slowly, at each temperature and on the way back."""
NONE_FITTED = "no temperature fitted before --until; only the check at ambient was made."


@pytest.mark.nightly
@profile(shared=True, measures_if=EVERY_POWER)
def test_nightly(plan: Durations) -> Iterator[Segment]:
    """The performance check at ambient, then after a short soak at the coldest, the hottest and ambient again. With
    --until this repeats for as long as the chamber can still be back at ambient by then; without it, once."""
    yield PerformanceCheck()
    yield SwitchOff()
    at_c = plan.number("ambient_c")
    left_s = plan.left_s - plan.units * plan.check
    for number, name in enumerate(cycle(CYCLE) if math.isfinite(left_s) else CYCLE):
        next_c = plan.number(name)
        stay_s = plan.ramp(at_c, next_c) + plan.hours("nightly.soak_h") + plan.units * (plan.check + plan.switching_off)
        needs_s = stay_s + plan.ramp(next_c, plan.number("ambient_c")) + 2 * SPARE_S
        if needs_s >= left_s and number == 0:
            yield IfTimeAllows(math.inf, otherwise=NONE_FITTED)
        if needs_s >= left_s:
            break
        yield IfTimeAllows(needs_s, otherwise="" if number else NONE_FITTED)
        yield Ramp(next_c)
        yield Soak(plan.number("nightly.soak_h"))
        yield PerformanceCheck()
        yield SwitchOff()
        at_c, left_s = next_c, left_s - stay_s
    yield ReturnToAmbient(recovery_h=0.0)
