"""The chamber: ramps made by stepping its set point, and a watch on what it reads back.

Stepping works on every controller, and leaves a chamber that has lost its computer holding where it is.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Protocol

from bench.clock import Clock
from bench.control.connections import Connections
from bench.control.state import StationState
from bench.errors import BenchError, NotTestedError
from instruments.errors import InstrumentError
from instruments.manual import ManualChamber
from instruments.roles import Chamber, ChamberState, DryChamber, LimitedChamber
from limits.model import LimitSet
from reports.model import EventKind

PROTECTION_MARGIN_C = 10.0
"""How far beyond the campaign's extremes the chamber's own alarm limits are set."""
LONGEST_STEP_S = 90.0
"""A ramp makes up no more than this for time in which nobody stepped it."""
SETPOINT_SLACK_C = 1.6
"""A set point may be one step ahead of the record when a run is killed."""
_ROUNDING_C = 0.06
"""Controllers keep one decimal."""
_EXTREMES = ("operating.cold_c", "operating.hot_c", "stowage.cold_c", "stowage.hot_c", "battery.soak_c")


class Surroundings(Protocol):
    """What the chamber's control needs of the station."""

    def event(self, kind: EventKind, text: str) -> None: ...

    def caveat(self, text: str) -> None: ...

    def note_gap(self, start_s: float, cause: str) -> None: ...

    def beacons_follow_the_air(self) -> bool: ...


def extremes_c(*limits: LimitSet) -> tuple[float, float]:
    """The lowest and the highest temperature of whole campaigns with these limits."""
    temperatures_c = [each.number(name) for each in limits for name in _EXTREMES]
    return min(temperatures_c), max(temperatures_c)


def protect_chamber(chamber: Chamber, *limits: LimitSet) -> list[str]:
    """Program the controller's own limits, which then hold with no computer. Returns what the report must say."""
    coldest_c, hottest_c = extremes_c(*limits)
    low_c, high_c = coldest_c - PROTECTION_MARGIN_C, hottest_c + PROTECTION_MARGIN_C
    caveats = []
    if not chamber.protect(low_c, high_c):
        caveats.append(f"The chamber's own limits cannot be set remotely; {low_c:g} and {high_c:g} °C would suit.")
    elif (found_c := _limits_c(chamber))[0] > low_c + _ROUNDING_C or found_c[1] < high_c - _ROUNDING_C:
        caveats.append(
            f"The chamber's own limits go no further than {found_c[0]:g} and {found_c[1]:g} °C, "
            f"not to {low_c:g} and {high_c:g} °C."
        )
    if not (isinstance(chamber, DryChamber) and chamber.runs_dry()):
        caveats.append("The bench cannot tell whether the chamber controls humidity; if so, that must be off.")
    return caveats


def out_of_reach(chamber: Chamber, temperature_c: float) -> str:
    """Why a chamber cannot be set to a temperature, if it cannot."""
    low_c, high_c = _limits_c(chamber)
    if low_c < temperature_c < high_c:
        return ""
    return f"the chamber's limits are {low_c:g} and {high_c:g} °C, so it cannot hold {temperature_c:g} °C"


def _limits_c(chamber: Chamber) -> tuple[float, float]:
    return chamber.limits_c() if isinstance(chamber, LimitedChamber) else (-math.inf, math.inf)


class ChamberControl:
    """Steps the set point towards a target at each poll, and notes how well the chamber follows."""

    def __init__(
        self, connections: Connections, clock: Clock, limits: LimitSet, state: StationState, station: Surroundings
    ) -> None:
        self._connections = connections
        self._clock = clock
        self._limits = limits
        self._whole = state
        self._station = station
        self._stepped_s = clock.now_s()
        self._sent_c: float | None = None
        self._astray = False
        self._protected_for: Sequence[LimitSet] = [limits]
        self.state = state.climate
        self.ambient_c = limits.number("ambient_c")
        self.measured_c: float | None = None
        self.beacon_c: float | None = None
        """What the probe on the beacon read at the last poll, if there is one and it answered."""
        self._probe_lost = False
        """It is then left alone until a soak needs it, since each try can cost a time-out and a burst with it."""

    @property
    def present(self) -> bool:
        return "chamber" in self._connections.links

    @property
    def manual(self) -> ManualChamber | None:
        driver = self._connections.chamber.driver
        return driver if isinstance(driver, ManualChamber) else None

    @property
    def typed(self) -> ManualChamber | None:
        """The chamber, if its temperature is known only from what the operator types."""
        return None if self._connections.probes.air else self.manual

    @property
    def tolerance_c(self) -> float:
        return self._limits.bounds("chamber.departure_c")[1]

    @property
    def ramping(self) -> bool:
        return self.state.commanded_c != self.state.target_c

    @property
    def extreme(self) -> bool:
        return not self._is_normal(self.state.commanded_c)

    @property
    def is_set_to_ambient(self) -> bool:
        return self.state.commanded_c == self.state.target_c == self.ambient_c

    @property
    def doubt(self) -> str:
        """Why a failure cannot be blamed on the beacon: the excursion, if this procedure has had one."""
        return self._whole.doubt

    def clear_doubt(self) -> None:
        """Forget an excursion, since a procedure or a soak starts afresh."""
        self._whole.doubt = ""

    def protect(self, limits: Sequence[LimitSet]) -> None:
        """Program the controller's own limits for the campaigns of all the units."""
        self._protected_for = limits
        for caveat in self._connections.chamber.use(lambda chamber: protect_chamber(chamber, *limits)):
            self._station.caveat(caveat)

    def find_out_if_at_ambient(self) -> None:
        """Read the chamber at the start of a process. If it is hot or cold, the beacons must first recover."""
        if self.present and not self.typed:
            self.state.at_ambient &= self._is_normal(self.read().measured_c)

    def note_recovery_due(self) -> None:
        """Note that a beacon which was kept at another temperature has been put in."""
        self.state.at_ambient = False

    def note_recovered(self) -> None:
        """Note that the beacons have had their time at ambient."""
        self.state.at_ambient = True
        self.state.changing_until_s = -1.0

    def note_shock(self, changing_for_s: float) -> None:
        """Note that a beacon's temperature now changes for a time, though the air's does not."""
        self.state.changing_until_s = self._clock.now_s() + changing_for_s

    def start_ramp(self, target_c: float, rate_c_per_s: float, *, watched: bool = False) -> None:
        """Head for a temperature; `poll` steps the set point."""
        if why := self._connections.chamber.use(lambda chamber: out_of_reach(chamber, target_c)):
            raise NotTestedError(f"{why}.")
        state = self.state
        state.target_c, state.rate_c_per_s, state.watched = target_c, rate_c_per_s, watched
        state.at_ambient = False
        self._stepped_s = self._clock.now_s()
        if self.manual:
            state.commanded_c = target_c
            self.manual.set_temperature(target_c)
        if self.typed:
            measured_c = self.read().measured_c
            if target_c == self.ambient_c and not self._is_normal(measured_c):
                raise BenchError(f"the chamber did not return to ambient; it reads {measured_c:g} °C.")

    def watch(self) -> None:
        """From now on, count any departure from the set temperature."""
        self.state.watched = True
        self.state.departure_c = 0.0
        self.state.unrecorded_c.clear()
        if self.typed and self.measured_c is not None:  # No poll follows, so the reading on arrival counts.
            self._note_departure(self.measured_c)

    def stop_watching(self) -> None:
        self.state.watched = False

    def take_departure_c(self, unit: str) -> float | None:
        """The largest departure since a unit last asked, or None if the chamber is not being watched."""
        if not self.state.watched:
            return None
        if manual := self.typed:
            for which in ("lowest", "highest"):
                self._note_departure(self._confirmed_c(manual, manual.logged_c(which)))
        departure_c = self.state.unrecorded_c.get(unit, self.state.departure_c)
        self.state.unrecorded_c[unit] = 0.0
        return departure_c

    def poll(self) -> None:
        """Check the chamber, and take the ramp's next step."""
        now_s = self._clock.now_s()
        if (found := self.check()) and not self.manual:
            self._step(found, now_s)

    def check(self) -> ChamberState | None:
        """Read the chamber and hold it to account, with nothing set. None if it cannot be read, or has an alarm."""
        if not self.present:
            return None
        self._follow_beacon()
        if self.typed:
            return None
        found = self.read()
        if found.alarms:
            self._station.event("chamber", f"Alarm: {', '.join(found.alarms)}.")
            if self.state.watched or not self.state.at_ambient:
                raise BenchError(f"the chamber raised an alarm ({', '.join(found.alarms)}).")
            return None
        if self.state.watched:
            self._note_departure(found.measured_c)
        return found

    def _step(self, found: ChamberState, now_s: float) -> None:
        """Move the set point along the ramp. A chamber that has lost it is set up again."""
        state = self.state
        if self.ramping:
            step_c = state.rate_c_per_s * min(now_s - self._stepped_s, LONGEST_STEP_S)
            left_c = state.target_c - state.commanded_c
            state.commanded_c = (
                state.target_c if abs(left_c) <= step_c else state.commanded_c + math.copysign(step_c, left_c)
            )
            state.changing_until_s = now_s
        self._stepped_s = now_s
        setpoint_c = round(state.commanded_c, 1)
        if self._sent_c is not None and (not found.running or abs(found.setpoint_c - self._sent_c) > _ROUNDING_C):
            self._station.event("chamber", "It had stopped or lost its set point, and was set up again.")
            self.protect(self._protected_for)
            self._sent_c = None
        if setpoint_c != self._sent_c:
            self._connections.chamber.use(lambda chamber: chamber.set_temperature(setpoint_c))
            self._sent_c = setpoint_c

    def read(self) -> ChamberState:
        if air := self._connections.probes.air:
            found = ChamberState(round(self._connections.probe_c(air), 2), self.state.commanded_c, True, alarms=None)
        else:
            found = self._connections.chamber.use(lambda chamber: chamber.read())
        if found.alarms is None:
            self._station.caveat("The chamber cannot report its alarms; only its temperature was watched.")
        if manual := self.typed:
            found = replace(found, measured_c=self._confirmed_c(manual, found.measured_c))
            if self.state.watched:
                self._note_departure(found.measured_c)
        self.measured_c = found.measured_c
        return found

    def awaits_beacon(self) -> bool:
        """Whether the probe on the beacon has yet to come within tolerance. A probe that fails now is an error.

        The probe says nothing of the chamber while the beacon is outside it, or is warmed by its own transmitters.
        """
        channel = self._connections.probes.beacon
        if channel is None or not self._station.beacons_follow_the_air():
            return False
        if self.beacon_c is None:
            self.beacon_c, self._probe_lost = round(self._connections.probe_c(channel), 2), False
        return abs(self.beacon_c - self.state.target_c) > self.tolerance_c

    def _follow_beacon(self) -> None:
        """The air is watched in its own right, so the loss of this probe does not end a test that is under way."""
        channel, start_s = self._connections.probes.beacon, self._clock.now_s()
        if channel is None or self._probe_lost:
            return
        try:
            self.beacon_c = round(self._connections.probe_c(channel, patience_s=0.0), 2)
        except (InstrumentError, BenchError) as error:
            self.beacon_c, self._probe_lost = None, True
            self._station.event("chamber", f"The probe on the beacon gives no reading: {error}")
            self._station.caveat("The beacon's own temperature was not logged for part of the run.")
            self._station.note_gap(start_s, "the bench waited for the thermometer")

    def change_since_record(self) -> str:
        """How the chamber differs from what the record left, if it does."""
        if not self.present:
            return ""
        found, state = self.read(), self.state
        if found.alarms or not found.running:
            return "the chamber had stopped"
        if not self.manual and abs(found.setpoint_c - state.commanded_c) > SETPOINT_SLACK_C:
            return f"the chamber's set point was {found.setpoint_c:g} °C, not {state.commanded_c:.1f} °C"
        if state.watched and abs(found.measured_c - state.commanded_c) > self.tolerance_c:
            return f"the chamber read {found.measured_c:g} °C, not {state.commanded_c:.1f} °C"
        return ""

    def released(self) -> None:
        """Note that the chamber has been sent straight to ambient."""
        self.state.commanded_c = self.state.target_c = self.ambient_c
        self.state.watched = False
        self._sent_c = None

    def _is_normal(self, temperature_c: float) -> bool:
        low_c, high_c = self._limits.table("normal_range_c")[0]
        return low_c <= temperature_c <= high_c

    def _confirmed_c(self, manual: ManualChamber, typed_c: float) -> float:
        """A typed temperature that would be an excursion is asked for once more, and both are recorded."""
        if abs(typed_c - self.state.commanded_c) <= self.tolerance_c:
            return typed_c
        again_c = manual.read_again(typed_c, self.state.commanded_c)
        self._station.event("operator", f"The chamber was read as {typed_c:g} °C and, asked again, as {again_c:g} °C.")
        return again_c

    def _note_departure(self, measured_c: float) -> None:
        departure_c = abs(measured_c - self.state.commanded_c)
        self.state.departure_c = max(self.state.departure_c, departure_c)
        for unit, earlier_c in self.state.unrecorded_c.items():
            self.state.unrecorded_c[unit] = max(earlier_c, departure_c)
        astray = departure_c > self.tolerance_c
        text = f"read {measured_c:g} °C when set to {self.state.commanded_c:.1f} °C"
        if astray and not self._astray:
            self._station.event("chamber", f"Excursion: it {text}.")
        if astray and not (self._astray and self._whole.doubt):
            self._whole.doubt = f"the chamber had an excursion: it {text}."
        self._astray = astray
