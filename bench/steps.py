"""The steps of which long procedures are made. A resumed run skips those that are done and goes on in the next."""

import math
from collections.abc import Callable
from functools import wraps
from typing import Concatenate, ParamSpec, TypeVar

from bench.errors import BenchError
from bench.live import TEND_EVERY_S, Bench
from bench.signals.findings import Estimate
from bench.soak.operation import HOUR_S, Operation, Outcome, follower, record_conduct

P = ParamSpec("P")
R = TypeVar("R")

SETTLING_ALLOWANCE_S = 3 * HOUR_S
SOAK_RESTARTS = 2


def step(function: Callable[Concatenate[Bench, P], R]) -> Callable[Concatenate[Bench, P], R]:
    """Make a function a step. It must be safe to call again after a break, and return JSON."""

    @wraps(function)
    def journalled(bench: Bench, /, *args: P.args, **kwargs: P.kwargs) -> R:
        return bench.replay.run(lambda: function(bench, *args, **kwargs))

    return journalled


@step
def switch_on(bench: Bench) -> None:
    """Activate the beacon, with the analyzer ready for its first burst."""
    if not bench.beacon.active:
        bench.follower = None
        if source := follower(bench):
            bench.receiver.prepare(source.tuning(full=True))
        bench.beacon.activate()


@step
def switch_off(bench: Bench) -> None:
    bench.beacon.deactivate()


@step
def set_voltage(bench: Bench, voltage_v: float) -> None:
    bench.beacon.set_voltage(voltage_v)


@step
def settle(bench: Bench, temperature_c: float) -> None:
    """Ramp the chamber within the rate limit, and wait until it reads back stable."""
    _settle(bench, temperature_c)


@step
def soak(bench: Bench, duration_h: float) -> None:
    """Hold the settled temperature. An excursion voids the soak, which then starts again."""
    state = bench.replay.state(start_s=bench.observed_s(), began_s=bench.clock.now_s(), restarts=0)
    temperature_c = bench.posture.climate.commanded_c
    while (left_s := state["start_s"] + duration_h * HOUR_S - bench.observed_s()) > 1e-3:
        bench.announce(f"Soak at {temperature_c:g} °C", left_s)
        bench.wait(min(left_s, 10 * TEND_EVERY_S))
        if bench.posture.doubt and not bench.beacon.active and state["restarts"] < SOAK_RESTARTS:
            bench.logbook.event("chamber", "The soak starts again once the temperature is stable.")
            _settle(bench, temperature_c)
            bench.posture.doubt = ""
            state.update(start_s=bench.observed_s(), began_s=bench.clock.now_s(), restarts=state["restarts"] + 1)
    bench.record_value("chamber.temperature_c", Estimate(bench.climate.read().measured_c, 0.0))
    bench.record_value("soak.duration_h", duration_h)
    record_conduct(bench, state["began_s"])


@step
def operate(
    bench: Bench, label: str, duration_h: float, *, check_every_h: float | None = None, check_at_end: bool = True
) -> Outcome:
    """Observe the active beacon for a time, with performance checks from the start at an interval, and at the end."""
    every_s = check_every_h * HOUR_S if check_every_h else None
    return Operation(bench, duration_h * HOUR_S, every_s, check_at_end=check_at_end).run(label)


def performance_check(bench: Bench) -> Outcome:
    """Switch on if need be, and measure and judge every signal that the beacon declares."""
    switch_on(bench)
    return operate(bench, "Performance check", 0.0)


@step
def return_to_ambient(bench: Bench, recovery_h: float | None = None) -> None:
    """Switch off, ramp back and let the beacon follow."""
    bench.beacon.deactivate()
    if bench.climate.present and not bench.posture.climate.at_ambient:
        _settle(bench, bench.climate.ambient_c)
        bench.posture.climate.watched = False
        recovery_s = (bench.number("operating.ambient_soak_h") if recovery_h is None else recovery_h) * HOUR_S
        bench.announce("Recovery at ambient", recovery_s)
        bench.wait(recovery_s)
        bench.posture.climate.at_ambient, bench.posture.climate.changing_until_s = True, -1.0


def _settle(bench: Bench, temperature_c: float) -> None:
    climate, rate_c_per_s = bench.climate, bench.number("chamber.ramp_c_per_min") / 60
    ramp_s = abs(temperature_c - climate.posture.commanded_c) / rate_c_per_s
    stable_for_s = bench.number("chamber.stable_for_s")
    bench.announce(f"Ramp to {temperature_c:g} °C", ramp_s + stable_for_s)
    climate.start_ramp(temperature_c, rate_c_per_s)
    deadline_s, stable_from_s = bench.clock.now_s() + ramp_s + SETTLING_ALLOWANCE_S, math.inf
    while not climate.manual and bench.clock.now_s() < stable_from_s + stable_for_s:
        if bench.clock.now_s() > deadline_s:
            raise BenchError(f"the chamber did not settle at {temperature_c:g} °C; it reads {climate.measured_c:g} °C.")
        bench.wait(TEND_EVERY_S)
        off_c = math.inf if climate.measured_c is None else abs(climate.measured_c - temperature_c)
        stable = not climate.ramping and off_c <= bench.number("chamber.stable_within_c")
        stable_from_s = min(stable_from_s, bench.clock.now_s()) if stable else math.inf
    climate.watch()
