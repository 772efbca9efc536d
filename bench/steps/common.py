"""The steps of which long procedures are made. A resumed run skips those that are done and goes on in the next."""

import math
from collections.abc import Callable
from functools import wraps
from typing import Concatenate, ParamSpec, TypeVar

from pydantic import BaseModel

from bench.clock import HOUR_S
from bench.control.analyzer import NO_IQ
from bench.control.bench import POLL_EVERY_S, Bench
from bench.control.state import Route
from bench.errors import BenchError, NotTestedError
from bench.measure.burst_tracker import BurstTracker
from bench.measure.level_check import require_levels_agree
from bench.results.observation import Observation
from bench.signals.findings import Estimate
from bench.steps.fixture import require_coupling
from bench.steps.operation import Operation, Outcome, record_conduct, tracker_of

P = ParamSpec("P")
R = TypeVar("R")

SETTLING_ALLOWANCE_S = 3 * HOUR_S
SOAK_RESTARTS = 2


def step(function: Callable[Concatenate[Bench, P], R]) -> Callable[Concatenate[Bench, P], R]:
    """Make a function a step. It must be safe to call again after a break, and return JSON."""

    @wraps(function)
    def journalled(bench: Bench, /, *args: P.args, **kwargs: P.kwargs) -> R:
        return bench.journal.run(lambda: function(bench, *args, **kwargs))

    return journalled


def activate(bench: Bench) -> None:
    """Activate the beacon, with the analyzer ready for its first burst."""
    if not bench.beacon.active:
        bench.tracker = None
        if source := tracker_of(bench):
            bench.analyzer.prepare(source.capture_setup(full=True))
        bench.beacon.activate()


@step
def switch_on(bench: Bench) -> None:
    """`activate` as a step of its own."""
    activate(bench)


@step
def switch_off(bench: Bench) -> None:
    """Deactivate the beacon, and set its supply to the nominal voltage."""
    bench.beacon.deactivate()
    bench.beacon.set_voltage(bench.setup.beacon.nominal_v)


@step
def set_voltage(bench: Bench, voltage_v: float | None) -> bool:
    """Switch off and change the supply's voltage, so that the step is not taken for the beacon's instability.

    On its own battery the beacon has one voltage only, which the record then says. None is for a beacon that
    declares no supply.
    """
    if voltage_v is not None and bench.beacon.on_supply:
        bench.beacon.deactivate()
        bench.beacon.set_voltage(voltage_v)
        return True
    what = "Another voltage" if voltage_v is None else f"{voltage_v:g} V"
    bench.record_value("supply.voltage_v", None, note=f"{what} was not tested: the beacon is on its own battery.")
    return False


@step
def start_gradient(bench: Bench, temperature_c: float, rate_c_per_h: float) -> None:
    """Start a ramp that the chamber must follow within its tolerance, and go on at once."""
    bench.chamber.start_ramp(temperature_c, rate_c_per_h / HOUR_S, watched=True)


def burst_tracker(bench: Bench) -> BurstTracker:
    """What catches the bursts of the alerting signal, since `switch_on`."""
    if (found := tracker_of(bench)) is None:
        raise NotTestedError(NO_IQ)
    return found


def capture_burst(bench: Bench) -> Observation:
    """Switch on if need be, and capture the next burst of the alerting signal, 406 MHz or DSC, in full."""
    activate(bench)
    return burst_tracker(bench).next(full=True).measured


def require_bursts(bench: Bench, *, remote_chamber: bool = False) -> None:
    """End a long procedure before it starts, on a bench that could not finish it."""
    if not bench.analyzer.has_iq:
        raise NotTestedError(NO_IQ)
    most, window = bench.setup.bench.soak.bursts_per_hour, bench.setup.limits.parameters.get("406.stability_bursts")
    if window and most != "all" and most < bench.number("406.stability_bursts"):
        raise NotTestedError(f"with {most} bursts analysed an hour, no window of the frequency stability is complete.")
    if remote_chamber and bench.chamber.manual:
        raise NotTestedError("a controlled gradient needs a chamber with remote control.")


@step
def hold_outside(bench: Bench, temperature_c: float) -> None:
    """Have the beacon taken out of the chamber and kept at a temperature, ready for a thermal shock."""
    instruction = f"Take the beacon out of the chamber, still wired, and keep it at {temperature_c:g} °C."
    bench.beacon.have_handled("hold", temperature_c, instruction)
    bench.state.climate.held_outside = True


@step
def put_in_chamber(bench: Bench, changing_for_h: float) -> None:
    """Have the beacon put back. Its frequency stability is judged as at a changing temperature for so long."""
    bench.beacon.have_handled("hold", None, "Put the beacon into the chamber and close the door, within one minute.")
    bench.state.climate.held_outside = False
    bench.state.climate.changing_until_s = bench.clock.now_s() + changing_for_h * HOUR_S


@step
def settle(bench: Bench, temperature_c: float) -> None:
    """Ramp the chamber within the rate limit, and wait until it reads back stable."""
    _settle(bench, temperature_c)


class _Soak(BaseModel):
    start_s: float
    """By `Bench.observed_s`."""
    began_s: float
    """The same moment on the run's clock."""
    restarts: int = 0


@step
def soak(bench: Bench, duration_h: float) -> None:
    """Hold the settled temperature. An excursion voids the soak, which then starts again."""
    state = bench.journal.state(_Soak(start_s=bench.observed_s(), began_s=bench.clock.now_s()))
    temperature_c = bench.state.climate.commanded_c
    while (left_s := state.start_s + duration_h * HOUR_S - bench.observed_s()) > 1e-3:
        bench.announce(f"Soak at {temperature_c:g} °C", left_s)
        bench.wait(min(left_s, 10 * POLL_EVERY_S))
        if bench.state.doubt and not bench.beacon.active and state.restarts < SOAK_RESTARTS:
            bench.recorder.event("chamber", "The soak starts again once the temperature is stable.")
            _settle(bench, temperature_c)
            bench.state.doubt = ""
            state.start_s, state.began_s = bench.observed_s(), bench.clock.now_s()
            state.restarts += 1
    bench.record_value("chamber.temperature_c", Estimate(bench.chamber.read().measured_c, 0.0))
    bench.record_value("soak.duration_h", duration_h)
    record_conduct(bench, state.began_s)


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
    _return_to_ambient(bench, bench.number("operating.ambient_soak_h") if recovery_h is None else recovery_h)


def restore(bench: Bench, route: Route, *, check_levels: bool = True, activates: bool = True) -> None:
    """How a procedure starts: off, at ambient, on its usual power at nominal voltage, into a matched load."""
    beacon, climate = bench.beacon, bench.state.climate
    if climate.held_outside:
        bench.beacon.have_handled("hold", None, "Put the beacon back into the climate chamber.")
        climate.held_outside, climate.at_ambient = False, False
    _return_to_ambient(bench, bench.number("operating.ambient_soak_h"))
    beacon.fit_load("matched")
    move_to(bench, route)
    beacon.set_voltage(bench.setup.beacon.nominal_v)
    bench.analyzer.reset()
    if activates and route == "conducted":
        require_coupling(bench)
    if check_levels:
        require_levels_agree(bench)
    beacon.deactivate()
    bench.poll()


def move_to(bench: Bench, route: Route) -> None:
    """Have the beacon put into the chamber on its usual power, or on the turntable with no supply leads."""
    beacon = bench.beacon
    beacon.connect(route)
    try:
        beacon.power_from("battery" if route == "radiated" else bench.setup.bench.power)
    except NotTestedError:
        if route != "radiated" or not beacon.on_supply:
            raise
        bench.caveat("Radiated tests were made with the supply's leads on the beacon, which can change its pattern.")
    if beacon.state.battery_spent and not beacon.on_supply:
        beacon.fit_fresh_battery()


def _return_to_ambient(bench: Bench, recovery_h: float) -> None:
    bench.beacon.deactivate()
    climate = bench.state.climate
    if bench.chamber.present and not climate.at_ambient:
        _settle(bench, bench.chamber.ambient_c)
        climate.watched = False
        bench.announce("Recovery at ambient", recovery_h * HOUR_S)
        bench.wait(recovery_h * HOUR_S)
        climate.at_ambient, climate.changing_until_s = True, -1.0


def _settle(bench: Bench, temperature_c: float) -> None:
    climate, rate_c_per_s = bench.chamber, bench.number("chamber.ramp_c_per_min") / 60
    ramp_s = abs(temperature_c - climate.state.commanded_c) / rate_c_per_s
    stable_for_s = bench.number("chamber.stable_for_s")
    bench.announce(f"Ramp to {temperature_c:g} °C", ramp_s + stable_for_s)
    climate.start_ramp(temperature_c, rate_c_per_s)
    deadline_s, stable_from_s = bench.clock.now_s() + ramp_s + SETTLING_ALLOWANCE_S, math.inf
    while not climate.typed and bench.clock.now_s() < stable_from_s + stable_for_s:
        if bench.clock.now_s() > deadline_s:
            raise BenchError(f"the chamber did not settle at {temperature_c:g} °C; it reads {climate.measured_c:g} °C.")
        bench.wait(POLL_EVERY_S)
        off_c = math.inf if climate.measured_c is None else abs(climate.measured_c - temperature_c)
        stable = not climate.ramping and off_c <= bench.number("chamber.stable_within_c")
        stable_from_s = min(stable_from_s, bench.clock.now_s()) if stable else math.inf
    while climate.awaits_beacon():
        if bench.clock.now_s() > deadline_s:
            raise BenchError(f"the beacon did not reach {temperature_c:g} °C; its probe reads {climate.beacon_c:g} °C.")
        bench.announce(f"Waiting for the beacon to reach {temperature_c:g} °C")
        bench.wait(POLL_EVERY_S)
    climate.watch()
