"""The world's recent past and its future if left alone, worked out only when asked for."""

import bisect
import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from bench.simulator.conditions import Felt, Held, Settings
from bench.simulator.numerics import threshold
from bench.simulator.plant.battery import voltage_ratio
from bench.simulator.plant.rules import Epoch, Rules
from bench.simulator.plant.state import AMBIENT_C, BEACON_OUTPUT, Run, State
from bench.simulator.ports import Time

EPOCHS_REMEMBERED = 512


class Conditions(NamedTuple):
    """What a transmitter feels."""

    warming_c: float
    """Above 23 °C."""
    overvoltage: float
    """As a share of nominal."""
    battery_left: float
    state: State


class Spell(NamedTuple):
    """A part of a run in which the beacon works."""

    run: Run
    start_s: float
    end_s: float


class Change(NamedTuple):
    """From when a set of the settings' conditions holds."""

    time_s: float
    held: Held


class Stretch(NamedTuple):
    """A time in which none of the settings' conditions changes."""

    held: Held
    start_s: float
    end_s: float


class Timeline:
    """The epochs of the world. Each has the rules of the conditions that hold in it, and ends when they change."""

    def __init__(
        self, clock: Time, rules: Mapping[Held, Rules], nominal_v: float, settings: Settings, changes: list[Change]
    ) -> None:
        self.clock = clock
        self._rules = rules
        self._settings = settings
        self._changes = changes
        self._nominal_v = nominal_v
        self.restart(State(clock.now_s()))

    def restart(self, state: State) -> None:
        self._epochs = [self._begin(state)]

    def epoch(self, time_s: float) -> Epoch:
        """The oldest epoch remembered stands for all time before it."""
        index = self._index(time_s)
        return self._epochs[index]

    @property
    def state(self) -> State:
        """The settings now in force. Its temperatures and charge are those at its own `time_s`."""
        return self.epoch(self.clock.now_s()).state

    def apply(self, change: Callable[[State], State]) -> None:
        """Changes the present, and with it all that was foreseen."""
        now_s = self.clock.now_s()
        index = self._index(now_s)
        present = self._epochs[index]
        following = self._begin(change(present.state_at(now_s)))
        present.end_s = now_s
        kept = index + (present.state.time_s < now_s)
        self._epochs = [*self._epochs[max(kept - EPOCHS_REMEMBERED, 0) : kept], following]

    def change(self, **fields: Any) -> None:
        self.apply(lambda state: state._replace(**fields))

    def conditions(self, time_s: float) -> Conditions:
        epoch = self.epoch(time_s)
        state = epoch.state
        used = epoch.battery_used(time_s) if state.source == "battery" else 0.0
        return Conditions(epoch.beacon.at(time_s) - AMBIENT_C, self._voltage_ratio(state, used) - 1, 1 - used, state)

    def stretches(self, start_s: float, end_s: float) -> list[Stretch]:
        """Those that touch a span. The first that is known stands for all time before it."""
        self._index(end_s)
        bounds_s = [-math.inf, *(change.time_s for change in self._changes[1:]), math.inf]
        found = map(Stretch, (change.held for change in self._changes), bounds_s, bounds_s[1:])
        return [stretch for stretch in found if stretch.start_s <= end_s and stretch.end_s > start_s]

    def held(self, time_s: float) -> Held:
        return self.stretches(time_s, time_s)[-1].held

    def spells(self, start_s: float, end_s: float, current_a: float) -> list[Spell]:
        """When, within a span, the beacon works and its source can give that current."""
        first, last = self._index(start_s), self._index(end_s)
        spells: list[Spell] = []
        for index, epoch in enumerate(self._epochs[first : last + 1]):
            run = epoch.state.working_run
            if run is None or not epoch.state.can_draw(current_a):
                continue
            from_s = epoch.state.time_s if index else max(start_s, run.start_s)
            if spells and spells[-1].run == run and spells[-1].end_s == from_s:
                from_s = spells.pop().start_s
            spells.append(Spell(run, from_s, min(epoch.end_s, end_s)))
        return [spell for spell in spells if spell.start_s < spell.end_s]

    def _voltage_ratio(self, state: State, battery_used: float) -> float:
        if state.source == "battery":
            return voltage_ratio(battery_used)
        return state.output(BEACON_OUTPUT).set_v / self._nominal_v

    def _held_in(self, state: State) -> Held:
        age_h = (state.time_s - state.run.start_s) / 3600 if state.run and state.active else -1.0
        supply_v = self._nominal_v * self._voltage_ratio(state, state.battery_used)
        return self._settings.held(Felt(state.beacon_c, supply_v, age_h))

    def _begin(self, state: State) -> Epoch:
        """The next epoch. Whatever change of conditions was foreseen from its start on is forgotten."""
        epoch = self._rules[held := self._held_in(state)].begin(state)
        if held != (settled := self._held_in(epoch.state)):  # The beacon has just stopped, and its age with it.
            epoch = self._rules[held := settled].begin(epoch.state)
        while self._changes and self._changes[-1].time_s >= state.time_s:
            self._changes.pop()
        if not self._changes or self._changes[-1].held != held:
            self._changes.append(Change(state.time_s, held))
        if held:
            self._cut_at_change(epoch, held)
        return epoch

    def _cut_at_change(self, epoch: Epoch, held: Held) -> None:
        """The beacon's temperature turns at most once in an epoch, so it is searched in two monotonic parts."""

        def changed(time_s: float) -> bool:
            return self._held_in(epoch.state_at(time_s)) != held

        start_s, rising = epoch.state.time_s, epoch.beacon.rising(epoch.state.time_s)
        turn_s = threshold(lambda time_s: epoch.beacon.rising(time_s) != rising, start_s, epoch.end_s)
        low_s, high_s = (start_s, turn_s) if changed(turn_s) else (turn_s, epoch.end_s)
        epoch.end_s = max(threshold(changed, low_s, high_s), math.nextafter(start_s, math.inf))

    def _index(self, time_s: float) -> int:
        while (last := self._epochs[-1]).end_s <= time_s:
            self._epochs.append(self._begin(last.state_at(last.end_s)))
        if time_s >= last.state.time_s:
            return len(self._epochs) - 1
        return bisect.bisect_right(self._epochs, time_s, key=lambda epoch: epoch.end_s)
