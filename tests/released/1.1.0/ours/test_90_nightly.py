"""Temperature cycling overnight. It cannot pass a clause, but a reading outside a limit fails its clause."""

import math
from collections.abc import Iterable
from itertools import cycle

import pytest

from bench.api import (
    Bench,
    Durations,
    NotTestedError,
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


def _names(plan: Durations) -> Iterable[str]:
    return cycle(CYCLE) if math.isfinite(plan.left_s) else CYCLE


def _visit_s(plan: Durations, from_c: float, to_c: float) -> float:
    return plan.ramp(from_c, to_c) + plan.hours("nightly.soak_h") + plan.check


def _needs_s(plan: Durations, from_c: float, to_c: float) -> float:
    """One more temperature, and the way back from it."""
    return _visit_s(plan, from_c, to_c) + plan.ramp(to_c, plan.number("ambient_c")) + 2 * SPARE_S


def _takes_s(plan: Durations) -> float:
    so_far_s, at_c, back_s = plan.check, plan.number("ambient_c"), SPARE_S
    for next_c in map(plan.number, _names(plan)):
        if so_far_s + _needs_s(plan, at_c, next_c) >= plan.left_s:
            break
        so_far_s, at_c = so_far_s + _visit_s(plan, at_c, next_c), next_c
        back_s = plan.ramp(at_c, plan.number("ambient_c"))
    return so_far_s + back_s


@pytest.mark.nightly
@procedure(
    roles=["analyzer", "chamber"],
    takes=_takes_s,
    resumable=True,
    measures_if={
        "homing": ["homing.power_dbm"],
        "satellite": ["406.power_dbm"],
        "ais": ["ais.power_dbm"],
        "dsc": ["dsc.power_dbm"],
    },
)
def test_our_nightly(bench: Bench) -> None:
    """The performance check at ambient, then after a short soak at the coldest, the hottest and ambient again. With
    --until this repeats for as long as the chamber can still be back at ambient by then; without it, once."""
    performance_check(bench)
    for visited, name in enumerate(_names(Durations.of(bench))):
        switch_off(bench)
        if not _fits(bench, bench.number(name)):
            if not visited:
                raise NotTestedError("no temperature fitted before --until; only the check at ambient was made.")
            break
        settle(bench, bench.number(name))
        soak(bench, bench.number("nightly.soak_h"))
        performance_check(bench)
    return_to_ambient(bench, recovery_h=0.0)


@step
def _fits(bench: Bench, temperature_c: float) -> bool:
    plan = Durations.of(bench)
    return _needs_s(plan, bench.temperature_c, temperature_c) < plan.left_s
