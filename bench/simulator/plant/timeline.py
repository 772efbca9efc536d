"""The world's recent past and its future if left alone, worked out only when asked for."""

import bisect
from collections.abc import Callable
from typing import Any, NamedTuple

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


class Timeline:
    def __init__(self, clock: Time, rules: Rules, nominal_v: float) -> None:
        self.clock = clock
        self._rules = rules
        self._nominal_v = nominal_v
        self.restart(State(clock.now_s()))

    def restart(self, state: State) -> None:
        self._epochs = [self._rules.begin(state)]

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
        following = self._rules.begin(change(present.state_at(now_s)))
        present.end_s = now_s
        kept = index + (present.state.time_s < now_s)
        self._epochs = [*self._epochs[max(kept - EPOCHS_REMEMBERED, 0) : kept], following]

    def change(self, **fields: Any) -> None:
        self.apply(lambda state: state._replace(**fields))

    def conditions(self, time_s: float) -> Conditions:
        epoch = self.epoch(time_s)
        state = epoch.state
        if state.source == "battery":
            used = epoch.battery_used(time_s)
            ratio = voltage_ratio(used)
        else:
            used, ratio = 0.0, state.output(BEACON_OUTPUT).set_v / self._nominal_v
        return Conditions(epoch.beacon.at(time_s) - AMBIENT_C, ratio - 1, 1 - used, state)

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

    def _index(self, time_s: float) -> int:
        while (last := self._epochs[-1]).end_s <= time_s:
            self._epochs.append(self._rules.begin(last.state_at(last.end_s)))
        if time_s >= last.state.time_s:
            return len(self._epochs) - 1
        return bisect.bisect_right(self._epochs, time_s, key=lambda epoch: epoch.end_s)
