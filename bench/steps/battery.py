"""The steps of the battery test that are its own."""

from collections.abc import Iterator

from bench.clock import HOUR_S
from bench.control.bench import Bench
from bench.errors import NotTestedError
from bench.measure.current import measure_current
from bench.setup.battery import COSPAS_SARSAT_FACTOR, Battery
from bench.steps.common import performance_check, step
from bench.steps.conduct import CONDUCT_IDS
from bench.steps.operation import Outcome
from reports.model import Withheld
from reports.numbers import format_duration

CHECK_ALLOWANCE_S = 20 * 60.0
_NO_PRE_DISCHARGE = "The beacon file declares no battery, so the test began with a full one."
AGREEMENT = 0.1
"""How far the declared current may be from the measured one and still agree with it."""


@step
def _fit_fresh(bench: Bench) -> None:
    bench.beacon.fit_fresh_battery()


def pre_discharge(bench: Bench) -> None:
    """Have a fresh battery fitted, and run the beacon until it has drawn what that would lose in its life."""
    duration_h = work_out(bench)
    _fit_fresh(bench)
    for time_s in discharge(bench, duration_h):
        draw_until(bench, time_s)


def discharge(bench: Bench, duration_h: float, units: int = 1) -> Iterator[float]:
    """Draw on the battery for a time. Yields each time, by `Bench.observed_s`, until which the caller must wait.

    A check near the end shows that it really ran: a beacon left switched off would meet the cold with a full battery.
    It comes early enough for so many units to have theirs.
    """
    start_s = _start_drawing(bench, duration_h)
    if duration_s := duration_h * HOUR_S:
        yield start_s + duration_s - units * CHECK_ALLOWANCE_S
        performance_check(bench)
        yield start_s + duration_s
    _end_drawing(bench, duration_h)


def _measured_current_a(bench: Bench) -> float | None:
    """The beacon's mean current once its schedule is steady; None on a bench that cannot feed it from a supply."""
    if not bench.beacon.on_supply:
        return None
    current_a = measure_current(bench).mean_a
    bench.beacon.deactivate()
    return current_a


@step
def work_out(bench: Bench) -> float:
    """Record the table of losses, and return the hours that it takes to draw them."""
    if (battery := bench.setup.beacon.battery) is None:
        return 0.0
    current_a, why = _discharge_current(bench, battery, _measured_current_a(bench))
    for loss in battery.losses():
        bench.record_value(loss.id, loss.charge_mah, note=loss.working)
    bench.record_value("battery.loss_factor", battery.loss_factor)
    bench.record_value("battery.declared_current_a", battery.operating_a)
    bench.record_value("battery.discharge_current_a", current_a, note=why)
    if bench.setup.beacon.satellite and battery.loss_factor < COSPAS_SARSAT_FACTOR:
        bench.caveat(
            f"The pre-discharge has a safety factor of {battery.loss_factor:g}, and Cospas-Sarsat asks for "
            f"{COSPAS_SARSAT_FACTOR:g}."
        )
    return battery.loss_mah / (1000 * current_a)


def _discharge_current(bench: Bench, battery: Battery, measured_a: float | None) -> tuple[float, str]:
    """The current for which the pre-discharge is timed, and why. A lower one makes it longer, and so is the safer."""
    declared_a = battery.operating_a
    if measured_a is None:
        lasts_h = (battery.nominal_capacity_mah or battery.capacity_mah) / (1000 * declared_a)
        if lasts_h < (1 - AGREEMENT) * bench.required("battery.life_h"):
            raise NotTestedError(
                f"the declared {1000 * declared_a:g} mA would empty the battery in {lasts_h:.1f} h, and there is no "
                "supply to measure the current; correct battery.operating_a or battery.capacity_mah."
            )
        bench.caveat("The pre-discharge is timed for the declared current, which this bench could not measure.")
        return declared_a, "As declared: the beacon is not on a supply."
    bench.record_value("battery.mean_current_a", measured_a)
    if abs(declared_a - measured_a) > AGREEMENT * measured_a:
        bench.caveat(f"The beacon draws {1000 * measured_a:.1f} mA, but {1000 * declared_a:g} mA is declared.")
    if declared_a < measured_a:
        return declared_a, "As declared, which is lower than the measured current."
    return measured_a, "As measured."


@step
def _start_drawing(bench: Bench, duration_h: float) -> float:
    bench.beacon.note_battery_spent()
    if duration_h:
        bench.beacon.activate()
    return bench.observed_s()


def draw_until(bench: Bench, until_s: float) -> None:
    """Wait, while the active beacon draws on its battery, until a time by `Bench.observed_s`."""
    while (left_s := until_s - bench.observed_s()) > 1e-3:
        bench.announce("Pre-discharge at ambient", left_s)
        bench.wait(left_s)


@step
def _end_drawing(bench: Bench, duration_h: float) -> None:
    bench.beacon.deactivate()
    if bench.setup.beacon.battery:
        bench.record_value("battery.pre_discharge_h", duration_h, note="The charge to draw, over that current.")
    else:
        bench.record_value("battery.pre_discharge_h", None, note=_NO_PRE_DISCHARGE)


@step
def record_battery_life(bench: Bench, outcome: Outcome) -> None:
    """Record for how long the beacon worked, from what `operate` returned."""
    life_h, silent = outcome["heard_s"] / HOUR_S, outcome["silent"]
    conduct = [each for each in bench.recorder.attempt_readings() if each.id in CONDUCT_IDS]
    heard = f"The {silent} signal was last received {format_duration(outcome['heard_s'])} after activation."

    def record(measurement_id: str, value_h: float, required_h: float) -> None:
        doubt = ""
        if any(each.verdict == "inconclusive" for each in conduct):
            doubt = "The temperature or the observation could not be verified for the whole test."
        elif bench.setup.beacon.battery is None and life_h >= required_h:
            doubt = _NO_PRE_DISCHARGE
        elif life_h < required_h <= life_h + outcome["down_s"] / HOUR_S:
            doubt = "It falls short only by the time for which the software was not running."
        note = f"{heard if silent else 'The beacon was still working when the test ended.'} {doubt}".strip()
        withheld: Withheld | None = "inconclusive" if doubt else None
        bench.record_value(measurement_id, value_h, note=note, at_least=not silent, withheld=withheld)

    record("battery.life_h", life_h, bench.required("battery.life_h"))
    if declared_h := bench.setup.beacon.lifetime_h:
        record("battery.beyond_declared_h", life_h - declared_h, declared_h)
