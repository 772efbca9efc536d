"""How one state leads to the next: what follows at once from a change, and what comes by itself later."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from bench.simulator.numerics import threshold
from bench.simulator.plant.battery import Battery
from bench.simulator.plant.state import BEACON_OUTPUT, GNSS_OUTPUT, RELAY_OUTPUT, Run, State
from bench.simulator.plant.thermal import Curve, air_curve, beacon_curve
from bench.simulator.truth import Truth

IDLE_A = 0.04
DROPOUT_RATIO = 0.7
EXCURSION_C = 8.0
EXCURSION_S = 1200.0
LONGEST_EPOCH_S = 86400.0
_RELAY_STUCK = "relay_stuck"
"""Among a state's `faults_past` while the contact is stuck."""

NextOverload = Callable[[Run, float, float, float], float]
"""(run, limit_a, start_s, end_s) to the first time in that span at which the beacon draws more, else infinity."""


@dataclass(slots=True)
class Epoch:
    """A stretch of time in which only temperatures, charge and motors move, each along a known curve."""

    state: State
    air: Curve
    beacon: Curve
    battery: Battery
    end_s: float

    def battery_used(self, time_s: float) -> float:
        draining = self.state.active and self.state.source == "battery"
        return self.state.battery_used + (self.battery.share_used(self.beacon, time_s) if draining else 0.0)

    def state_at(self, time_s: float) -> State:
        return self.state._replace(
            time_s=time_s,
            air_c=self.air.at(time_s),
            beacon_c=self.beacon.at(time_s),
            battery_used=self.battery_used(time_s),
        )


class Rules:
    def __init__(self, truth: Truth, next_overload_s: NextOverload) -> None:
        self._truth = truth
        self._next_overload_s = next_overload_s
        self._battery = Battery(truth)
        self._dropout_v = truth.number("beacon.dropout_v", DROPOUT_RATIO * truth.design.nominal_v)
        self._works_c, self._survives_c = (
            (truth.number(f"beacon.{word}_below_c", -math.inf), truth.number(f"beacon.{word}_above_c", math.inf))
            for word in ("fails", "damaged")
        )
        self._alarm_s = truth.number("fault.alarm", math.inf)
        self._trip_s = truth.number("fault.trip", math.inf)
        self._excursion_s = truth.number("fault.excursion", math.inf)
        self._relay_sticks_s = truth.number("fault.relay_stuck", math.inf)

    def begin(self, state: State) -> Epoch:
        """The epoch that starts from a state once its immediate consequences are drawn."""
        rules = (self._faults, self._relay, self._alarm, self._protections, self._activation, self._harm, self._sky)
        for rule in rules:
            state = rule(state)
        departing = self._excursion_s <= state.time_s < self._excursion_s + EXCURSION_S
        air, valid_until_s = air_curve(state, EXCURSION_C if departing else 0.0)
        end_s = min(valid_until_s, state.time_s + LONGEST_EPOCH_S)
        epoch = Epoch(state, air, beacon_curve(state, air), self._battery, end_s)
        self._cut_at_next_event(epoch)
        return epoch

    def _faults(self, state: State) -> State:
        if state.time_s >= self._alarm_s and "alarm" not in state.faults_past:
            state = state._replace(alarm=True, running=False, faults_past=(*state.faults_past, "alarm"))
        if state.time_s >= self._trip_s and "trip" not in state.faults_past:
            state = _tripped(state, BEACON_OUTPUT, "voltage")._replace(faults_past=(*state.faults_past, "trip"))
        return state

    def _relay(self, state: State) -> State:
        """The relay's contact, stuck or free. A run that is resumed without the fault finds the relay repaired."""
        closed = _RELAY_STUCK in state.faults_past or state.output(RELAY_OUTPUT).on or self._relay_sticks_s == 0
        stuck = closed and state.time_s >= self._relay_sticks_s
        others = tuple(fault for fault in state.faults_past if fault != _RELAY_STUCK)
        return state._replace(faults_past=(*others, _RELAY_STUCK) if stuck else others)

    def _alarm(self, state: State) -> State:
        outside = not state.low_c <= state.air_c <= state.high_c
        return state._replace(alarm=True, running=False) if state.running and outside else state

    def _protections(self, state: State) -> State:
        for channel, output in enumerate(state.outputs, start=1):
            if output.on and output.set_v > output.protect_v:
                state = _tripped(state, channel, "voltage")
        if self._current_trip_s(state, state.time_s) <= state.time_s:
            state = _tripped(state, BEACON_OUTPUT, "current")
        return state

    def _current_trip_s(self, state: State, until_s: float) -> float:
        output = state.output(BEACON_OUTPUT)
        if not (state.source == "supply" and output.on and output.trips_on_current):
            return math.inf
        if output.limit_a < IDLE_A and _switched_on(state):
            return state.time_s
        run = state.working_run
        return self._next_overload_s(run, output.limit_a, state.time_s, until_s) if run else math.inf

    def _activation(self, state: State) -> State:
        output = state.output(BEACON_OUTPUT)
        supplied = output.on and output.set_v > self._dropout_v and output.limit_a >= IDLE_A
        powered = {"supply": supplied, "battery": state.battery_used < 1, "none": False}[state.source]
        if powered != state.powered:
            state = state._replace(powered=powered, power_losses=state.power_losses + (not powered))
        if powered and _switched_on(state):
            return state if state.active else started(state, self_test=False)
        return state._replace(run=None) if state.active or (state.run and not powered) else state

    def _harm(self, state: State) -> State:
        numb, damaged = self._thermal_harm(state.beacon_c)
        damaged |= state.active and state.load in ("open", "short") and self._truth.flag("beacon.load_damage")
        return state._replace(numb=numb, damaged=state.damaged or damaged)

    def _thermal_harm(self, beacon_c: float) -> tuple[bool, bool]:
        (cold_c, hot_c), (coldest_c, hottest_c) = self._works_c, self._survives_c
        # Rounded, or arithmetic noise would cross a threshold on which the temperature has settled.
        beacon_c = round(beacon_c, 6)
        return not cold_c <= beacon_c <= hot_c, not coldest_c <= beacon_c <= hottest_c

    def _sky(self, state: State) -> State:
        switched_on = state.gnss_by_hand or state.output(GNSS_OUTPUT).on
        on = switched_on and not self._truth.flag("fault.gnss_silent")
        if on and state.active and not state.had_sky:
            state = state._replace(had_sky=True)
        if state.sky_since_s is None:
            return state._replace(sky_since_s=state.time_s) if on else state
        if on:
            return state
        heard_s = state.time_s - max(state.sky_since_s, state.run.start_s) if state.run else -math.inf
        if heard_s >= self._truth.number("gnss.first_fix_s"):
            state = state._replace(last_sky_s=(state.sky_since_s, state.time_s))
        return state._replace(sky_since_s=None)

    def _cut_at_next_event(self, epoch: Epoch) -> None:
        state, start_s = epoch.state, epoch.state.time_s
        excursion_s = (self._excursion_s, self._excursion_s + EXCURSION_S)
        planned_s = (self._alarm_s, self._trip_s, self._relay_sticks_s, *excursion_s)
        end_s = min(time_s for time_s in (*planned_s, epoch.end_s) if time_s > start_s)
        if state.running:
            end_s = threshold(lambda t: not state.low_c <= epoch.air.at(t) <= state.high_c, start_s, end_s)
        if state.powered and state.source == "battery":
            end_s = threshold(lambda t: epoch.battery_used(t) >= 1, start_s, end_s)
        if not state.damaged and any(map(math.isfinite, self._works_c + self._survives_c)):
            end_s = self._next_crossing_s(epoch.beacon, start_s, end_s)
        end_s = min(end_s, self._current_trip_s(state, end_s))
        epoch.end_s = max(end_s, math.nextafter(start_s, math.inf))

    def _next_crossing_s(self, beacon: Curve, start_s: float, end_s: float) -> float:
        """The beacon's temperature turns at most once in an epoch, so it is searched in two monotonic parts."""

        def zone(time_s: float) -> tuple[bool, bool, bool]:
            beacon_c = beacon.at(time_s)
            return *self._thermal_harm(beacon_c), round(beacon_c, 6) < self._works_c[0]

        rising, first = beacon.rising(start_s), zone(start_s)
        turn_s = threshold(lambda t: beacon.rising(t) != rising, start_s, end_s)
        low_s, high_s = (start_s, turn_s) if zone(turn_s) != first else (turn_s, end_s)
        return threshold(lambda t: zone(t) != first, low_s, high_s)


def started(state: State, *, self_test: bool, variant: str = "") -> State:
    """A new run, whose GNSS receiver starts cold."""
    run = Run(state.runs + 1, state.time_s, self_test, variant)
    return state._replace(runs=run.number, run=run, last_sky_s=None)


def _switched_on(state: State) -> bool:
    return state.switch or state.output(RELAY_OUTPUT).on or _RELAY_STUCK in state.faults_past


def _tripped(state: State, channel: int, cause: str) -> State:
    return state.with_output(channel, state.output(channel)._replace(on=False, trip=cause))
