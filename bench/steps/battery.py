"""The steps of the battery test that are its own."""

from bench.clock import HOUR_S
from bench.control.bench import Bench
from bench.steps.common import performance_check, step
from bench.steps.operation import CONDUCT_IDS, Outcome
from reports.numbers import format_duration

CHECK_ALLOWANCE_S = 20 * 60.0


@step
def _fit_fresh(bench: Bench) -> None:
    bench.beacon.fit_fresh_battery()


def pre_discharge(bench: Bench) -> None:
    """Have a fresh battery fitted, and run the beacon until it has drawn what that would lose in its life.

    A check near the end shows that it really ran: a beacon left switched off would meet the cold with a full battery.
    """
    _fit_fresh(bench)
    start_s = _start_drawing(bench)
    if duration_s := bench.setup.beacon.battery.pre_discharge_h * HOUR_S:
        _draw_until(bench, start_s + duration_s - CHECK_ALLOWANCE_S)
        performance_check(bench)
        _draw_until(bench, start_s + duration_s)
    _end_drawing(bench)


@step
def _start_drawing(bench: Bench) -> float:
    bench.state.beacon.battery_spent = True
    return bench.observed_s()


@step
def _draw_until(bench: Bench, until_s: float) -> None:
    if (left_s := until_s - bench.observed_s()) > 0:
        bench.beacon.activate()
        bench.announce("Pre-discharge at ambient", left_s)
        bench.wait(left_s)


@step
def _end_drawing(bench: Bench) -> None:
    battery = bench.setup.beacon.battery
    bench.beacon.deactivate()
    note = (
        f"{battery.self_discharge_mah:g} mAh self-discharge + {battery.loss_factor:g} × ({battery.standby_mah:g} mAh "
        f"stand-by + {battery.self_tests_mah:g} mAh self-tests), at {1000 * battery.operating_a:g} mA; all as declared."
    )
    bench.record_value("battery.pre_discharge_h", battery.pre_discharge_h, note=note)


@step
def record_battery_life(bench: Bench, outcome: Outcome) -> None:
    """Record for how long the beacon worked, from what `operate` returned."""
    life_h, silent = outcome["heard_s"] / HOUR_S, outcome["silent"]
    conduct = [each for each in bench.recorder.attempt_readings() if each.id in CONDUCT_IDS]
    doubt = ""
    if any(each.verdict == "inconclusive" for each in conduct):
        doubt = "The temperature or the observation could not be verified for the whole test."
    elif life_h < bench.required("battery.life_h") <= life_h + outcome["down_s"] / HOUR_S:
        doubt = "It falls short only by the time for which no process was running."
    heard = f"The {silent} signal was last heard {format_duration(outcome['heard_s'])} after activation."
    note = f"{heard if silent else 'The beacon was still working when the test ended.'} {doubt}".strip()
    bench.record_value(
        "battery.life_h", life_h, note=note, at_least=not silent, withheld="inconclusive" if doubt else None
    )
