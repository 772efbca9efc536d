"""Temperature cycling overnight. It closes no clause, but a limit that it finds broken fails its clause."""

import math
from itertools import cycle

import pytest

from bench import steps
from bench.clock import HOUR_S
from bench.control.bench import Bench
from bench.pytest_run.marker import procedure
from bench.run.plan import Durations

CYCLE = ("operating.cold_c", "operating.hot_c", "ambient_c")
SPARE_S = 900.0
"""For a chamber that settles slowly, at each temperature and on the way back."""


@pytest.mark.nightly
@procedure(roles=["analyzer", "chamber"], takes=lambda plan: plan.check + SPARE_S, resumable=True)
def test_nightly(bench: Bench) -> None:
    """The performance check at ambient, then after a short soak at the coldest, the hottest and ambient again. With
    --until this goes round for as long as the chamber can still be back at ambient by then; without it, once.
    """
    steps.performance_check(bench)
    for name in cycle(CYCLE) if math.isfinite(bench.until_s) else CYCLE:
        steps.switch_off(bench)
        if not _fits(bench, bench.number(name)):
            break
        steps.settle(bench, bench.number(name))
        steps.soak(bench, bench.number("nightly.soak_h"))
        steps.performance_check(bench)
    steps.return_to_ambient(bench, recovery_h=0.0)


@steps.step
def _fits(bench: Bench, temperature_c: float) -> bool:
    plan = Durations(bench.setup)
    legs_s = plan.ramp(bench.state.climate.commanded_c, temperature_c) + plan.ramp(
        temperature_c, bench.number("ambient_c")
    )
    return (
        bench.clock.now_s() + legs_s + bench.number("nightly.soak_h") * HOUR_S + plan.check + 2 * SPARE_S
        < bench.until_s
    )
