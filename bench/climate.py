"""The chamber: ramps made by stepping its set point, and a watch on what it reads back.

Stepping works on every controller, and leaves a chamber that has lost its computer holding where it is.
"""

import math

from bench.clock import Clock
from bench.errors import BenchError
from bench.logbook import Logbook
from bench.posture import Posture
from bench.station import Station
from instruments.manual import ManualChamber
from instruments.roles import ChamberState

PROTECTION_MARGIN_C = 10.0
"""How far beyond the campaign's extremes the chamber's own alarm limits are set."""
LONGEST_STEP_S = 90.0
"""A ramp makes up no more than this for time in which nobody stepped it."""
SETPOINT_SLACK_C = 1.6
"""A set point may be one step ahead of the record when a run is killed."""
_EXTREMES = ("operating.cold_c", "operating.hot_c", "stowage.cold_c", "stowage.hot_c", "battery.soak_c")


class Climate:
    def __init__(self, station: Station, clock: Clock, logbook: Logbook, posture: Posture) -> None:
        self._station = station
        self._clock = clock
        self._logbook = logbook
        self._whole = posture
        self._stepped_s = clock.now_s()
        self._sent_c: float | None = None
        self._astray = False
        self.posture = posture.climate
        self.ambient_c = logbook.limits.number("ambient_c")
        self.measured_c: float | None = None

    @property
    def present(self) -> bool:
        return "chamber" in self._station.links

    @property
    def manual(self) -> ManualChamber | None:
        driver = self._station.chamber.driver
        return driver if isinstance(driver, ManualChamber) else None

    @property
    def tolerance_c(self) -> float:
        return self._logbook.bounds("chamber.departure_c")[1]

    @property
    def ramping(self) -> bool:
        return self.posture.commanded_c != self.posture.target_c

    @property
    def extreme(self) -> bool:
        low_c, high_c = self._logbook.limits.table("normal_range_c")[0]
        return not low_c <= self.posture.commanded_c <= high_c

    def protect(self) -> None:
        """Program the controller's own limits, which then hold with no computer."""
        extremes_c = [self._logbook.limits.number(name) for name in _EXTREMES]
        low_c, high_c = min(extremes_c) - PROTECTION_MARGIN_C, max(extremes_c) + PROTECTION_MARGIN_C
        if not self._station.chamber.use(lambda chamber: chamber.protect(low_c, high_c)):
            self._logbook.caveat(
                f"The chamber's own limits cannot be set remotely; {low_c:g} and {high_c:g} °C would suit."
            )

    def start_ramp(self, target_c: float, rate_c_per_s: float, *, watched: bool = False) -> None:
        """Head for a temperature; `tend` steps the set point."""
        posture = self.posture
        posture.target_c, posture.rate_c_per_s, posture.watched = target_c, rate_c_per_s, watched
        posture.at_ambient = False
        self._stepped_s = self._clock.now_s()
        if self.manual:
            posture.commanded_c = target_c
            self.manual.set_temperature(target_c)
            self.read()

    def watch(self) -> None:
        """From now on, count any departure from the set temperature."""
        self.posture.watched, self.posture.departure_c = True, 0.0

    def take_departure_c(self) -> float:
        """The largest departure since the last call."""
        if self.manual:
            for logged_c in self.manual.logged_range_c():
                self._note_departure(logged_c)
        departure_c, self.posture.departure_c = self.posture.departure_c, 0.0
        return departure_c

    def tend(self) -> None:
        """Read the chamber, hold it to account, and take the ramp's next step."""
        if not self.present or self.manual:
            return
        posture, now_s, state = self.posture, self._clock.now_s(), self.read()
        if state.alarms:
            self._logbook.event("chamber", f"Alarm: {', '.join(state.alarms)}.")
            if posture.watched or not posture.at_ambient:
                raise BenchError(f"the chamber raised an alarm ({', '.join(state.alarms)}).")
            return
        if posture.watched:
            self._note_departure(state.measured_c)
        if self.ramping:
            step_c = posture.rate_c_per_s * min(now_s - self._stepped_s, LONGEST_STEP_S)
            left_c = posture.target_c - posture.commanded_c
            posture.commanded_c = (
                posture.target_c if abs(left_c) <= step_c else posture.commanded_c + math.copysign(step_c, left_c)
            )
            posture.changing_until_s = now_s
        self._stepped_s = now_s
        setpoint_c = round(posture.commanded_c, 1)
        if self._sent_c is not None and (not state.running or abs(state.setpoint_c - self._sent_c) > 0.06):
            self._logbook.event("chamber", "It had stopped or lost its set point, and was set up again.")
            self.protect()
            self._sent_c = None
        if setpoint_c != self._sent_c:
            self._station.chamber.use(lambda chamber: chamber.set_temperature(setpoint_c))
            self._sent_c = setpoint_c

    def read(self) -> ChamberState:
        state = self._station.chamber.use(lambda chamber: chamber.read())
        if state.alarms is None:
            self._logbook.caveat("The chamber cannot report its alarms; only its temperature was watched.")
        self.measured_c = state.measured_c
        return state

    def change_since_record(self) -> str:
        """How the chamber differs from what the record left, if it does."""
        if not self.present:
            return ""
        state, posture = self.read(), self.posture
        if state.alarms or not state.running:
            return "the chamber had stopped"
        if not self.manual and abs(state.setpoint_c - posture.commanded_c) > SETPOINT_SLACK_C:
            return f"the chamber's set point was {state.setpoint_c:g} °C, not {posture.commanded_c:.1f} °C"
        if posture.watched and abs(state.measured_c - posture.commanded_c) > self.tolerance_c:
            return f"the chamber read {state.measured_c:g} °C, not {posture.commanded_c:.1f} °C"
        return ""

    def released(self) -> None:
        """Note that the chamber has been sent straight to ambient."""
        self.posture.commanded_c = self.posture.target_c = self.ambient_c
        self.posture.watched = False
        self._sent_c = None

    def _note_departure(self, measured_c: float) -> None:
        departure_c = abs(measured_c - self.posture.commanded_c)
        self.posture.departure_c = max(self.posture.departure_c, departure_c)
        astray = departure_c > self.tolerance_c
        if astray and not self._astray:
            text = f"read {measured_c:g} °C when set to {self.posture.commanded_c:.1f} °C"
            self._logbook.event("chamber", f"Excursion: it {text}.")
            self._whole.doubt = f"the chamber had an excursion: it {text}."
        self._astray = astray
