"""IMO MSC.471(101) A2.5.1 and ITU-R M.693 section 1: operation over the temperature range."""

import pytest

from bench import steps
from bench.control.bench import Bench
from bench.pytest_run.marker import procedure
from bench.run.plan import Durations


def _takes_s(plan: Durations) -> float:
    soaks_s = plan.hours("operating.ambient_soak_h", "operating.soak_h", "operating.soak_h")
    ramps_s = plan.ramps(plan.number("ambient_c"), plan.number("operating.cold_c"), plan.number("operating.hot_c"))
    return soaks_s + ramps_s + 3 * (plan.hours("operating.run_h") + 3 * plan.check)


@pytest.mark.temperature
@procedure(roles=["analyzer", "chamber"], takes=_takes_s, resumable=True)
def test_operating_temperature(bench: Bench) -> None:
    """At ambient and at each end of its range the beacon soaks switched off, counted from when the chamber is stable.
    It then runs with every burst measured, and passes the performance check at nominal, low and high supply voltage.
    """
    supply = bench.setup.beacon.supply
    for temperature, soak in (
        ("ambient_c", "operating.ambient_soak_h"),
        ("operating.cold_c", "operating.soak_h"),
        ("operating.hot_c", "operating.soak_h"),
    ):
        steps.settle(bench, bench.number(temperature))
        steps.soak(bench, bench.number(soak))
        steps.switch_on(bench)
        steps.operate(bench, f"Operating at {bench.number(temperature):g} °C", bench.number("operating.run_h"))
        for voltage_v in (supply.low_v, supply.high_v):
            if steps.set_voltage(bench, voltage_v):
                steps.performance_check(bench)
        steps.switch_off(bench)
    steps.return_to_ambient(bench)
