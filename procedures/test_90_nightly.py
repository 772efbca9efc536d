"""Temperature cycling overnight. It closes no clause, but a limit that it finds broken fails its clause."""

import math
from itertools import cycle

import pytest

from bench.api import (
    HOUR_S,
    Bench,
    Durations,
    performance_check,
    procedure,
    return_to_ambient,
    settle,
    soak,
    step,
    switch_off,
)

CYCLE = ("operating.cold_c", "operating.hot_c", "ambient_c")
SPARE_S = 900.0
"""For a chamber that settles slowly, at each temperature and on the way back."""


@pytest.mark.nightly
@procedure(
    roles=["analyzer", "chamber"],
    takes=lambda plan: plan.check + SPARE_S,
    resumable=True,
    measures_if={
        "homing": ["homing.power_dbm"],
        "satellite": ["406.power_dbm"],
        "ais": ["ais.power_dbm"],
        "dsc": ["dsc.power_dbm"],
    },
)
def test_nightly(bench: Bench) -> None:
    """The performance check at ambient, then after a short soak at the coldest, the hottest and ambient again. With
    --until this goes round for as long as the chamber can still be back at ambient by then; without it, once.
    """
    performance_check(bench)
    for name in cycle(CYCLE) if math.isfinite(bench.until_s) else CYCLE:
        switch_off(bench)
        if not _fits(bench, bench.number(name)):
            break
        settle(bench, bench.number(name))
        soak(bench, bench.number("nightly.soak_h"))
        performance_check(bench)
    return_to_ambient(bench, recovery_h=0.0)


@step
def _fits(bench: Bench, temperature_c: float) -> bool:
    plan = Durations.of(bench)
    legs_s = plan.ramp(bench.temperature_c, temperature_c) + plan.ramp(temperature_c, bench.number("ambient_c"))
    return bench.now_s() + legs_s + bench.number("nightly.soak_h") * HOUR_S + plan.check + 2 * SPARE_S < bench.until_s
