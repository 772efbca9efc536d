"""The steps of which long procedures are made. A resumed run skips those that are done and goes on in the next."""

from collections.abc import Callable
from functools import wraps
from typing import Concatenate, ParamSpec, TypeVar

from bench.clock import HOUR_S
from bench.control.analyzer import NO_IQ
from bench.control.bench import Bench
from bench.control.state import Route
from bench.errors import NotTestedError
from bench.measure.burst_tracker import BurstTracker
from bench.measure.level_check import require_levels_agree
from bench.measure.trackers import tracker_of
from bench.results.observation import Observation
from bench.steps.climate import hold_temperature, ramp_and_settle, recover_at_ambient
from bench.steps.fixture import require_coupling
from bench.steps.group import Group
from bench.steps.operation import Operation, Outcome
from instruments.abilities import Ability

P = ParamSpec("P")
R = TypeVar("R")


def step(function: Callable[Concatenate[Bench, P], R]) -> Callable[Concatenate[Bench, P], R]:
    """Make a function a step. It must be safe to call again after a break, and return JSON."""

    @wraps(function)
    def journalled(bench: Bench, /, *args: P.args, **kwargs: P.kwargs) -> R:
        return bench.journal.run(lambda: function(bench, *args, **kwargs))

    return journalled


def activate(bench: Bench) -> None:
    """Activate the beacon, with the analyzer ready for its first burst."""
    if not bench.beacon.active:
        bench.beacon.activation.stop_tracking()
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
    bench.caveat("The beacon ran on its own battery, so it was not tested at a low or a high supply voltage.")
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
    if Ability.IQ not in bench.analyzer.abilities:
        raise NotTestedError(NO_IQ)
    most, window = bench.setup.bench.soak.bursts_per_hour, bench.setup.limits.parameters.get("406.stability_bursts")
    if window and most != "all" and most < bench.number("406.stability_bursts"):
        raise NotTestedError(f"with {most} bursts analysed an hour, no window of the frequency stability is complete.")
    if remote_chamber and bench.chamber.manual:
        raise NotTestedError("a controlled gradient needs a chamber with remote control.")


@step
def hold_outside(bench: Bench, temperature_c: float) -> None:
    """Have the beacon taken out of the chamber and kept at a temperature, ready for a thermal shock."""
    bench.beacon.hold_outside(temperature_c)


@step
def put_in_chamber(bench: Bench, changing_for_h: float) -> None:
    """Have the beacon put back. Its frequency stability is judged as at a changing temperature for so long."""
    bench.beacon.put_back("Put the beacon into the chamber and close the door, within one minute.")
    bench.chamber.note_shock(changing_for_h * HOUR_S)


@step
def settle(bench: Bench, temperature_c: float) -> None:
    """Ramp the chamber within the rate limit, and wait until it reads back stable."""
    ramp_and_settle(bench, temperature_c)


@step
def soak(bench: Bench, duration_h: float) -> None:
    """Hold the settled temperature. An excursion voids the soak, which then starts again."""
    hold_temperature(Group([bench]), duration_h)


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
    recover_at_ambient(bench, bench.number("operating.ambient_soak_h") if recovery_h is None else recovery_h)


def restore(bench: Bench, route: Route, *, check_levels: bool = True, activates: bool = True) -> None:
    """How a procedure starts: off, at ambient, on its usual power at nominal voltage, into a matched load."""
    beacon = bench.beacon
    for other in bench.unit.others:  # One on the turntable has the analyzer's cable.
        other.beacon.connect("conducted")
    if beacon.state.held_outside:
        beacon.put_back("Put the beacon back into the climate chamber.")
        bench.chamber.note_recovery_due()
    beacon.deactivate()
    recover_at_ambient(bench, bench.number("operating.ambient_soak_h"))
    beacon.fit_load("matched")
    move_to(bench, route)
    beacon.set_voltage(bench.setup.beacon.nominal_v)
    bench.analyzer.reset()
    if activates and route == "conducted":
        require_coupling(bench)
    if check_levels:
        require_levels_agree(bench)
    beacon.deactivate()
    bench.station.poll()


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
