"""C/S T.001 and C/S T.018 4.2.3: thermal shock, in air and while transmitting."""

import pytest

from bench import steps
from bench.clock import HOUR_S
from bench.control.bench import Bench
from bench.pytest_run.marker import procedure
from bench.run.plan import Durations


def _takes_s(plan: Durations) -> float:
    return plan.ramps(plan.number("operating.cold_c") + 10) + plan.hours("shock.soak_h", "shock.run_h")


@pytest.mark.temperature
@pytest.mark.satellite
@procedure(
    "satellite",
    roles=["analyzer", "chamber"],
    takes=_takes_s,
    operator="moves the beacon out of the chamber and back",
    resumable=True,
)
def test_thermal_shock(bench: Bench) -> None:
    """The beacon soaks outside the chamber, at room temperature if the step then stays inside its range. It is moved
    into the colder chamber and switched on at once. Every burst is measured, and the performance check ends the test.
    """
    step_c = bench.number("shock.step_c")
    after_c = max(bench.number("ambient_c") - step_c, bench.number("operating.cold_c"))
    steps.require_bursts(bench)
    _keep_outside(bench, after_c + step_c)
    steps.settle(bench, after_c)
    steps.soak(bench, bench.number("shock.soak_h"))
    _put_inside(bench)
    steps.switch_on(bench)
    steps.operate(
        bench, f"After a step of −{step_c:g} °C", bench.number("406.warm_up_s") / HOUR_S + bench.number("shock.run_h")
    )
    steps.return_to_ambient(bench)


@steps.step
def _keep_outside(bench: Bench, temperature_c: float) -> None:
    bench.operator.do(
        "hold", temperature_c, f"Take the beacon out of the chamber, still wired, and keep it at {temperature_c:g} °C."
    )
    bench.state.climate.held_outside = True


@steps.step
def _put_inside(bench: Bench) -> None:
    bench.operator.do("hold", None, "Put the beacon into the chamber and close the door, within one minute.")
    bench.state.climate.held_outside = False
    bench.state.climate.changing_until_s = bench.clock.now_s() + 2 * bench.number("shock.run_h") * HOUR_S
