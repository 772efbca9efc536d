"""Checks of the supply: its voltages against their settings, and its current against the beacon's declared one."""

from functools import partial

import numpy as np
from numpy.typing import NDArray

from bench.commissioning.checklist import expect
from bench.control.beacon import output_settings
from bench.control.bench import Bench
from bench.errors import NotTestedError
from bench.measure.current import FAR_FACTOR, POLL_S
from instruments.roles import Supply

READ_BACK = "supply read-back"
_SETTLING_S = 1.0
_LEAST_CURRENT_A = 0.001
"""Above the noise of a supply's meter, and below what any transmitter draws."""
_STEADY_WINDOW_S = 20.0
"""Holds several keying cycles of a homer, and outlasts a burst of DSC calls."""
_BURST_WINDOW_S = 70.0
"""Holds a 406 MHz burst of either generation in the first half hour, and a burst of AIS packets."""
_READINGS_IN_A_BURST = 2
"""The shortest 406 MHz burst spans at least so many readings, and an AIS packet never does."""


def read_back(bench: Bench) -> str:
    """The voltage of each output in use, with the beacon's at each voltage of the campaign."""
    declared, nominal_v, beacon = bench.setup.beacon.supply, bench.setup.beacon.nominal_v, bench.beacon
    entry = bench.setup.bench.instruments.supply
    assert entry is not None
    extremes_v = (declared.low_v, declared.high_v) if declared and beacon.on_supply else ()
    readings: list[tuple[int, float, float]] = []
    try:
        for voltage_v in (*extremes_v, nominal_v):
            beacon.set_voltage(voltage_v)
            beacon.activate()
            if entry.channels.gnss is not None:
                beacon.gnss(on=True)
            bench.wait(_SETTLING_S)
            beacon.verify_supply()
            settings = output_settings(bench.setup, voltage_v)
            for channel in sorted(bench.beacon.state.outputs):
                measured_v = bench.connections.supply.use(partial(_measured_v, channel))
                readings.append((channel, settings[channel].voltage_v, measured_v))
    finally:
        beacon.gnss(on=False)
        beacon.set_voltage(nominal_v)
    if not readings:
        raise NotTestedError("no output is in use while the beacon is on its own battery.")
    tolerance = bench.number("supply.tolerance")
    for channel, set_v, measured_v in readings:
        expect(
            abs(measured_v / set_v - 1) <= tolerance,
            f"output {channel} is set to {set_v:g} V and reads {measured_v:.3f} V",
            "measure it with a meter, and check the supply's sense leads and calibration",
        )
    return f"{len(readings)} voltages read back within {tolerance * 100:g} %"


def _measured_v(channel: int, supply: Supply) -> float:
    return supply.read(channel).measured_v


def draws_current(bench: Bench) -> bool:
    """Whether the beacon is on the supply, and runs on it."""
    return bench.beacon.on_supply and bench.beacon.current_a() >= _LEAST_CURRENT_A


def current(bench: Bench) -> str:
    """The active beacon's mean current against the declared one."""
    mean_a, declared = _mean_current_a(bench), bench.setup.beacon.battery
    found = expect(
        mean_a >= _LEAST_CURRENT_A,
        f"the supply reads a mean current of {1000 * mean_a:.0f} mA",
        "check its leads and its meter, and that the beacon's battery is out of circuit",
    )
    if declared is None:
        raise NotTestedError(f"{found}, but the beacon declares no battery.operating_a to compare it with.")
    return expect(
        1 / FAR_FACTOR <= mean_a / declared.operating_a <= FAR_FACTOR,
        f"{found}, and the beacon declares {1000 * declared.operating_a:g} mA",
        "check the supply's current reading with a meter, and battery.operating_a",
    )


def _mean_current_a(bench: Bench) -> float:
    """The mean that a long test would have: with 406 MHz bursts at their last period, and between DSC bursts."""
    beacon = bench.setup.beacon
    bench.beacon.activate()
    steady_from_s = _STEADY_WINDOW_S if beacon.dsc else bench.number("homing.start_s")
    bench.wait(steady_from_s - bench.beacon.age_s())
    end_s = bench.now_s() + (_BURST_WINDOW_S if beacon.satellite else _STEADY_WINDOW_S)
    start_s, readings_a = bench.now_s(), []
    while bench.now_s() < end_s:
        readings_a.append(bench.beacon.current_a())
        bench.wait(POLL_S)
    if beacon.satellite is None:
        return float(np.mean(readings_a))
    _, shortest_s, longest_s = bench.table("406.schedule")[-1]
    step_s = (bench.now_s() - start_s) / len(readings_a)
    return _mean_at_period_a(np.array(readings_a), step_s, (shortest_s + longest_s) / 2)


def _mean_at_period_a(readings_a: NDArray[np.float64], step_s: float, period_s: float) -> float:
    """The current between the 406 MHz bursts, plus the charge of the fullest burst once in each period."""
    high = np.flatnonzero(readings_a > (readings_a.min() + readings_a.max()) / 2)
    runs = np.split(high, 1 + np.flatnonzero(np.diff(high) > 1))
    bursts = [run for run in runs if len(run) >= _READINGS_IN_A_BURST]
    if not bursts:
        return float(readings_a.mean())
    between_a = float(np.delete(readings_a, np.concatenate(bursts)).mean())
    charge_as = step_s * max(float(np.sum(readings_a[burst] - between_a)) for burst in bursts)
    return between_a + charge_as / period_s
