"""Checks of the supply, the chamber and the positioner."""

from functools import partial

from bench.commissioning.checklist import NOT_HEARD, CheckFailedError, expect
from bench.control.beacon import output_settings
from bench.control.bench import Bench
from bench.control.chamber import extremes_c, out_of_reach
from bench.errors import NotTestedError
from bench.measure import homing, homing_swept, pattern
from bench.steps.common import burst_tracker, switch_on
from instruments.roles import Supply

SUPPLY_TOLERANCE = 0.01
"""Of the set voltage. The listed supplies set and read back within 0.3 %."""
CHAMBER_STEP_C = 1.0
TURN_DEG = 10.0
_SUPPLY_SETTLING_S = 1.0
_LEAST_POLARIZATION_DB = 3.0


def supply_readback(bench: Bench) -> str:
    """Each output in use, with the beacon's at each voltage of the campaign."""
    declared, nominal_v, beacon = bench.setup.beacon.supply, bench.setup.beacon.nominal_v, bench.beacon
    entry = bench.setup.bench.instruments.supply
    assert entry is not None
    readings: list[tuple[int, float, float]] = []
    current_a = None
    try:
        for voltage_v in (*((declared.low_v, declared.high_v) if declared and beacon.on_supply else ()), nominal_v):
            beacon.set_voltage(voltage_v)
            beacon.activate()
            if entry.channels.gnss is not None:
                beacon.gnss(on=True)
            bench.wait(_SUPPLY_SETTLING_S)
            beacon.verify_supply()
            settings = output_settings(bench.setup, voltage_v)
            for channel in sorted(bench.state.beacon.outputs):
                measured_v = bench.connections.supply.use(partial(_measured_v, channel))
                readings.append((channel, settings[channel].voltage_v, measured_v))
            current_a = beacon.current_a() if beacon.on_supply else None
    finally:
        beacon.gnss(on=False)
        beacon.set_voltage(nominal_v)
    if not readings:
        raise NotTestedError("no output is in use while the beacon is on its own battery.")
    for channel, set_v, measured_v in readings:
        expect(
            abs(measured_v / set_v - 1) <= SUPPLY_TOLERANCE,
            f"output {channel} is set to {set_v:g} V and reads {measured_v:.3f} V",
            "measure it with a meter, and check the supply's sense leads and calibration",
        )
    found = f"{len(readings)} voltages read back within {SUPPLY_TOLERANCE * 100:g} %"
    if current_a is None:
        return found
    return expect(current_a > 0, f"{found}; the beacon draws {1000 * current_a:.0f} mA", "check its leads and switch")


def _measured_v(channel: int, supply: Supply) -> float:
    return supply.read(channel).measured_v


def chamber(bench: Bench) -> str:
    """That it can reach the campaign's extremes, and takes a small step and comes back."""
    link, (coldest_c, hottest_c) = bench.connections.chamber, extremes_c(bench.setup.limits)
    for temperature_c in (coldest_c, hottest_c):
        if why := link.use(partial(out_of_reach, temperature_c=temperature_c)):
            raise CheckFailedError(f"{why}; widen the limits on its panel, or use another chamber")
    link.use(lambda driver: driver.set_temperature(bench.chamber.ambient_c + CHAMBER_STEP_C))
    state = bench.chamber.read()
    link.use(lambda driver: driver.set_temperature(bench.chamber.ambient_c))
    expect(not state.alarms, f"it shows an alarm ({', '.join(state.alarms or ())})", "clear it on the panel")
    expect(state.running, "it takes a set point but does not run", "allow remote control on its panel")
    return f"it reads {state.measured_c:g} °C, takes a set point, and may go from {coldest_c:g} to {hottest_c:g} °C"


def positioner(bench: Bench) -> str:
    """A small turn and back and, where there is a mast, the lowest elevation and both polarizations."""
    link = bench.connections.positioner
    reached_deg = link.use(lambda driver: driver.turn_to(TURN_DEG))
    link.use(lambda driver: driver.turn_to(0.0))
    if not (link.driver.has_mast and bench.setup.radiated):
        return f"the table turns to {reached_deg:g}° and back"
    lowest_m, _ = bench.setup.radiated.entry.mast_m
    height_m = link.use(lambda driver: driver.raise_to(lowest_m))
    link.use(lambda driver: driver.polarize("horizontal"))
    link.use(lambda driver: driver.polarize("vertical"))
    return f"the table turns to {reached_deg:g}° and back, the mast goes to {height_m:g} m, and the antenna turns"


def polarization(bench: Bench) -> str:
    """An upright beacon is stronger with the receive antenna vertical."""
    bench.beacon.connect("radiated")
    try:
        if homers := bench.setup.carriers("homing"):
            homing.started(bench)
            meter = pattern.Meter(bench, homers[0])
        else:
            switch_on(bench)
            tracker = burst_tracker(bench)
            meter = pattern.Meter(bench, bench.setup.carriers(tracker.signal)[0], tracker)
        antenna_range = pattern.Range(bench)
        antenna_range.elevate(bench.table("pattern.elevations_deg")[0][0])
        antenna_range.polarize("horizontal")
        horizontal_dbm = antenna_range.level(meter)[0].value
        antenna_range.polarize("vertical")
        vertical_dbm = antenna_range.level(meter)[0].value
        antenna_range.restore()
    finally:
        bench.beacon.connect("conducted")
    least_dbm = meter.carrier.power_dbm - homing_swept.ABSENT_BELOW_DB
    expect(max(vertical_dbm, horizontal_dbm) > least_dbm, "nothing is received", NOT_HEARD)
    return expect(
        vertical_dbm - horizontal_dbm > _LEAST_POLARIZATION_DB,
        f"vertical reads {vertical_dbm - horizontal_dbm:+.1f} dB against horizontal",
        "the antenna must be vertical now; if not, turn it on its boom, or change the option vertical_reply",
    )
