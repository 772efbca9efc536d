"""Checks of the chamber and the thermometer: against the room, against each other, and over a small step."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from bench.commissioning.checklist import NEEDS_OPERATOR, CheckFailedError, Checklist, expect
from bench.control.bench import Bench
from bench.control.chamber import extremes_c, out_of_reach
from bench.errors import NotTestedError

CHAMBER, AGREEMENT = "chamber", "chamber against probe"
ROOM_C = (10.0, 40.0)
"""The temperatures of any laboratory. In °F, each of them is a number above this range."""
STEP_C = 5.0
_FOLLOWED_C = 3.0
"""Of the step. The last part takes a controller long, and shows nothing more."""
_PATIENCE_S, _POLL_S = 1200.0, 10.0
_AT_ONCE_C_PER_S = 100.0
"""A ramp so steep that its first step reaches the target."""
_UNSETTLED_C = 1.5
"""What a beacon that has just been put in may differ from the air, beyond the two sensors' accuracies."""
_PROBE_MOVES_C = 0.3
"""More than a probe in the room drifts in a few minutes."""
_MOST_AT_ONCE = 0.75
"""Of the air's change: a probe on the beacon lags, and one that follows more than this hangs in the air."""


class _Temperatures(NamedTuple):
    """What the sensors read at one time."""

    air_c: float
    beacon_c: float
    """Zero on a bench with no probe on the beacon, so that it never changes."""


def check_climate(checklist: Checklist) -> None:
    """Check the chamber and the probes, as far as the bench can read them."""
    bench = checklist.bench
    if not bench.chamber.present or (bench.chamber.manual and "thermometer" not in bench.connections.links):
        return
    checklist.make(CHAMBER, partial(_at_rest, bench))
    if not checklist.passed(CHAMBER):
        return
    if bench.connections.probes.beacon:
        checklist.make(AGREEMENT, partial(_agreement, bench))
    if checklist.may_check("temperature step", after=(AGREEMENT,)):
        with checklist.guarded("temperature step"):
            _check_step(checklist)


def _read(bench: Bench) -> _Temperatures:
    if bench.chamber.typed and not bench.operator.present:
        raise NotTestedError(f"the chamber is read by hand; {NEEDS_OPERATOR}")
    channel = bench.connections.probes.beacon
    return _Temperatures(bench.chamber.read().measured_c, bench.connections.probe_c(channel) if channel else 0.0)


def _air_sensor(bench: Bench) -> str:
    return "the thermometer's probe in the air" if bench.connections.probes.air else "the chamber's sensor"


def _at_rest(bench: Bench) -> str:
    """The air's temperature against that of a room, and the chamber's range, alarms and state."""
    air_c, (lowest_c, highest_c) = _read(bench).air_c, ROOM_C
    found, if_fahrenheit_c = f"{_air_sensor(bench)} reads {air_c:.1f} °C", (air_c - 32) / 1.8
    if air_c > highest_c and lowest_c <= if_fahrenheit_c <= highest_c:
        raise CheckFailedError(
            f"{found}, which is no room's temperature, but {air_c:.1f} °F would be; "
            "set it to Celsius in place of Fahrenheit or, if the chamber is really hot, let it return to ambient"
        )
    fix = "let the chamber return to ambient, or else check that sensor"
    expect(lowest_c <= air_c <= highest_c, f"{found}, which is no room's temperature", fix)
    if bench.chamber.manual:
        return found
    coldest_c, hottest_c = extremes_c(bench.setup.limits)
    for temperature_c in (coldest_c, hottest_c):
        if why := bench.connections.chamber.use(partial(out_of_reach, temperature_c=temperature_c)):
            raise CheckFailedError(f"{why}; widen the limits on its panel, or use another chamber")
    state = bench.chamber.read()
    expect(not state.alarms, f"it shows an alarm ({', '.join(state.alarms or ())})", "clear it on the panel")
    return f"{found}, and it may go from {coldest_c:g} to {hottest_c:g} °C"


def _agreement(bench: Bench) -> str:
    """The air against the beacon. Of two readings that differ, the one further from ambient is the suspect."""
    instruments, ambient_c = bench.setup.bench.instruments, bench.chamber.ambient_c
    air_c, beacon_c = _read(bench)
    assert instruments.chamber
    assert instruments.thermometer
    air_entry = instruments.thermometer if instruments.probes.air else instruments.chamber
    allowed_c = air_entry.accuracy_c + instruments.thermometer.accuracy_c + _UNSETTLED_C
    air, probe = f"{_air_sensor(bench)} reads {air_c:.1f} °C", f"the probe on the beacon reads {beacon_c:.1f} °C"
    if abs(air_c - ambient_c) > abs(beacon_c - ambient_c):
        found, fix = f"{air}, and {probe}", f"have {_air_sensor(bench)} calibrated, unless the room is as it says"
    else:
        found, fix = f"{probe}, and {air}", "check that the probe is on the beacon, and its type; let the beacon settle"
    return expect(abs(air_c - beacon_c) <= allowed_c, found, fix)


def _check_step(checklist: Checklist) -> None:
    """Step the air by a few degrees and back, and watch how each sensor follows."""
    bench = checklist.bench
    if bench.chamber.manual and not bench.operator.present:
        raise NotTestedError(f"the chamber must be set by hand; {NEEDS_OPERATOR}")
    before = _read(bench)
    _, warmest_c = bench.table("normal_range_c")[0]
    sign = 1 if before.air_c + STEP_C <= warmest_c else -1
    target_c = round(before.air_c + sign * STEP_C)

    def change(now: _Temperatures) -> _Temperatures:
        return _Temperatures(sign * (now.air_c - before.air_c), sign * (now.beacon_c - before.beacon_c))

    def either_followed(now: _Temperatures) -> bool:
        return max(change(now)) >= _FOLLOWED_C

    try:
        _set(bench, target_c)
        stepped = _await(bench, either_followed)
        if bench.connections.probes.beacon and either_followed(stepped):
            later = _await(bench, lambda now: change(now).beacon_c >= _PROBE_MOVES_C)
            checklist.make("thermometer", partial(_probes, bench, change(stepped), change(later)))
    finally:
        _set(bench, bench.chamber.ambient_c)
    found = f"set to {target_c:g} °C, the air goes from {before.air_c:.1f} to {stepped.air_c:.1f} °C"
    if checklist.may_check("temperature step", after=("thermometer",)):
        expect(either_followed(stepped), found, "check that the chamber runs, heats and cools under remote control")
        checklist.make("temperature step", partial(_return, bench, found))


def _set(bench: Bench, temperature_c: float) -> None:
    """Send a set point at once. So small a step needs no ramp."""
    bench.chamber.start_ramp(temperature_c, _AT_ONCE_C_PER_S)
    bench.wait(1.0)
    bench.chamber.poll()


def _await(bench: Bench, reached: Callable[[_Temperatures], bool]) -> _Temperatures:
    """The first readings that meet a condition, or the last ones. A person who reads the chamber is asked once."""
    give_up_s, now = bench.now_s() + _PATIENCE_S, _read(bench)
    while not reached(now) and bench.now_s() < give_up_s:
        bench.wait(_POLL_S)
        if bench.chamber.typed and (channel := bench.connections.probes.beacon):
            now = now._replace(beacon_c=bench.connections.probe_c(channel))
        else:
            now = _read(bench)
    return now


def _probes(bench: Bench, stepped: _Temperatures, later: _Temperatures) -> str:
    """The changes of both sensors, when the air had moved and some minutes on. A beacon follows its air, but late."""
    found = f"the probe on the beacon moves by {stepped.beacon_c:.1f} °C while the air moves by {stepped.air_c:.1f} °C"
    if bench.connections.probes.air:
        fix = "the beacon's probe and the air's are swapped; change their channels"
        expect(stepped.beacon_c < stepped.air_c + _PROBE_MOVES_C, found, fix)
    fix = "that probe is in the air, or swapped with one that is; fix it to the beacon, near its battery"
    expect(stepped.beacon_c < _MOST_AT_ONCE * stepped.air_c, found, fix)
    fix = "it never follows, so it is outside the chamber; fix it to the beacon, near its battery"
    return expect(later.beacon_c >= _PROBE_MOVES_C, found, fix) + ", and follows later"


def _return(bench: Bench, found: str) -> str:
    ambient_c = bench.chamber.ambient_c

    def is_back(now: _Temperatures) -> bool:
        return abs(now.air_c - ambient_c) <= STEP_C - _FOLLOWED_C

    back = _await(bench, is_back)
    found = f"{found}; set to {ambient_c:g} °C, it goes to {back.air_c:.1f} °C"
    return expect(is_back(back), found, "check that the chamber both heats and cools")
