"""IMO MSC.471(101) A2.5.4 and ITU-R M.693 section 1: operation after stowage."""

import pytest

from bench.api import Bench, Durations, performance_check, procedure, return_to_ambient, settle, soak, switch_off

EXTREMES = ("stowage.cold_c", "stowage.hot_c")


def _takes_s(plan: Durations) -> float:
    ramps_s = plan.ramps(plan.number(EXTREMES[0]), plan.number("ambient_c"), plan.number(EXTREMES[1]))
    return (
        ramps_s
        + 2 * (plan.hours("stowage.soak_h", "stowage.recovery_h") + plan.check)
        - plan.hours("operating.ambient_soak_h")
    )


@pytest.mark.temperature
@procedure(
    roles=["analyzer", "chamber"],
    takes=_takes_s,
    resumable=True,
    measures=["chamber.temperature_c", "soak.duration_h"],
    measures_if={
        "homing": ["homing.power_dbm"],
        "satellite": ["406.power_dbm"],
        "ais": ["ais.power_dbm"],
        "dsc": ["dsc.power_dbm"],
    },
)
def test_our_stowage(bench: Bench) -> None:
    """The beacon soaks switched off at each stowage extreme. After each it returns to ambient, recovers, and passes
    the performance check.
    """
    for extreme in EXTREMES:
        settle(bench, bench.number(extreme))
        soak(bench, bench.number("stowage.soak_h"))
        return_to_ambient(bench, bench.number("stowage.recovery_h"))
        performance_check(bench)
        switch_off(bench)
