"""The simulated laboratory with a beacon in it: what the instrument emulators are wired to."""

from collections.abc import Mapping
from typing import Any

from bench.simulator.conditions import Settings
from bench.simulator.design import Design
from bench.simulator.plant import operator_actions
from bench.simulator.plant.controls import Chamber, Motor, SupplyOutput
from bench.simulator.plant.rules import Rules
from bench.simulator.plant.state import BEACON_OUTPUT, GNSS_OUTPUT, RELAY_OUTPUT, State
from bench.simulator.plant.timeline import Change, Timeline
from bench.simulator.ports import Output, Time
from bench.simulator.rf import Rf
from bench.simulator.scope import Scope
from bench.simulator.variants import build_variants

TURNTABLE_DEG = (0.0, 360.0)
MAST_CM = (20.0, 400.0)
_CHANGES = "condition_changes"


class World:
    """A `Room`. It is not safe for two threads at once."""

    def __init__(self, design: Design, clock: Time, seed: int, settings: Mapping[str, str]) -> None:
        """Raises ValueError for a design or setting that cannot be built."""
        self._settings, self._changes = Settings(settings), list[Change]()
        self._variants = variants = build_variants(design, seed, self._settings, self._changes)
        rules = {held: Rules(each.truth, each.beacon.next_overload_s) for held, each in variants.items()}
        self._timeline = timeline = Timeline(clock, rules, design.nominal_v, self._settings, self._changes)
        self.clock = clock
        self.rf = Rf(variants, timeline)
        self.scope = Scope(variants, timeline)
        self.climate = Chamber(timeline)
        self.turntable = Motor(timeline, "turntable", TURNTABLE_DEG)
        self.mast = Motor(timeline, "mast", MAST_CM)
        self._outputs = {
            channel: SupplyOutput(timeline, channel, self._beacon_current_a)
            for channel in (GNSS_OUTPUT, BEACON_OUTPUT, RELAY_OUTPUT)
        }

    @property
    def antenna_vertical(self) -> bool:
        return self._timeline.state.vertical

    @antenna_vertical.setter
    def antenna_vertical(self, vertical: bool) -> None:
        self._timeline.change(vertical=vertical)

    def output(self, channel: int) -> Output:
        if channel not in self._outputs:
            raise ValueError(f"the supply has outputs 1 to 3, not {channel}")
        return self._outputs[channel]

    def operate(self, action: str, value: str | float | None = None) -> None:
        """The operator's hands; `operator_actions.ACTIONS` lists what they can do."""
        operator_actions.operate(self._timeline, action, value)

    def true_azimuth_deg(self) -> float:
        """The beacon's azimuth as a person sees it, whatever the turntable reports."""
        now_s = self.clock.now_s()
        return self._variants[self._timeline.held(now_s)].path.azimuth_deg(self._timeline.state, now_s)

    def true_height_m(self) -> float:
        """The receive antenna's height as a person sees it, whatever the mast reports."""
        now_s = self.clock.now_s()
        return self._variants[self._timeline.held(now_s)].path.height_m(self._timeline.state, now_s)

    def transmitting(self) -> bool:
        """Whether the beacon is activated and working, be it in a burst or between two."""
        state = self._timeline.state
        return state.active and state.working_run is not None

    def snapshot(self) -> dict[str, Any]:
        """Plain JSON from which a world of the same design, seed and settings goes on as this one would."""
        state = self._timeline.state.to_json()
        changes = [[change.time_s, list(change.held)] for change in self._changes]
        return state | {_CHANGES: changes} if self._settings.conditions else state

    def restore(self, snapshot: Mapping[str, Any]) -> None:
        """The clock may have moved on since the snapshot: the world has then run on unattended."""
        fields = dict(snapshot)
        changes = [Change(time_s, tuple(held)) for time_s, held in fields.pop(_CHANGES, ())]
        self._changes[:] = [change for change in changes if change.held in self._variants]
        self._timeline.restart(State.from_json(fields))

    def _beacon_current_a(self) -> float:
        run, now_s = self._timeline.state.working_run, self.clock.now_s()
        return self._variants[self._timeline.held(now_s)].beacon.current_a(run, now_s) if run else 0.0
