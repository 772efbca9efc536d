"""IMO MSC.471(101) A2.4 and ITU-R M.693 section 1: 48 hours on the battery."""

import pytest

from bench import steps
from bench.clock import HOUR_S
from bench.control.bench import Bench
from bench.pytest_run.marker import procedure
from bench.run.plan import Durations
from bench.steps import battery


def _takes_s(plan: Durations) -> float:
    running_h = plan.setup.beacon.battery.pre_discharge_h + battery.required_h(plan.setup)
    ramps_s = plan.ramps(plan.number("battery.soak_c"), plan.number("operating.cold_c"))
    return ramps_s + plan.hours("battery.soak_h", "battery.wait_h") + running_h * HOUR_S


@pytest.mark.battery
@procedure(
    roles=["analyzer", "chamber"],
    takes=_takes_s,
    operator="fits a fresh battery at the start",
    resumable=True,
    spends_battery=True,
)
def test_battery_life(bench: Bench) -> None:
    """A fresh battery is pre-discharged at ambient by what it would lose over its life, and the beacon is checked
    meanwhile. After a cold soak it runs at its lowest operating temperature for the time required. Every burst is
    caught, homer and AIS are visited between them, and the check is made at the start, at intervals and at the end.
    """
    cold_c = bench.number("operating.cold_c")
    battery.fit_fresh(bench)
    battery.pre_discharge(bench)
    steps.settle(bench, bench.number("battery.soak_c"))
    steps.soak(bench, bench.number("battery.soak_h"))
    steps.settle(bench, cold_c)
    steps.soak(bench, bench.number("battery.wait_h"))
    steps.switch_on(bench)
    outcome = steps.operate(
        bench,
        f"On the battery at {cold_c:g} °C",
        battery.required_h(bench.setup),
        check_every_h=bench.number("battery.check_every_h"),
    )
    battery.record_life(bench, outcome)
    steps.return_to_ambient(bench)
