"""The segments of the battery test that are its own."""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass

from bench.clock import HOUR_S
from bench.control.bench import Bench
from bench.profiles.beacon_segments import Operate
from bench.profiles.durations import Durations
from bench.profiles.segment import ForEach, Segment, Stage
from bench.steps import battery


@dataclass(frozen=True)
class WorkOutPreDischarge(ForEach):
    """Measure the beacon's current, and work out for how long it must run to draw what its battery loses in life."""

    title = "Work out the pre-discharge"

    def each_s(self, plan: Durations) -> float:
        return plan.current if plan.on_supply and plan.declaration.battery else 0.0

    def perform(self, bench: Bench, stage: Stage) -> float:
        return battery.work_out(bench)


@dataclass(frozen=True)
class FitFreshBattery(ForEach):
    """Have the beacon taken off the supply and given a fresh battery."""

    title = "Fit a fresh battery"
    call = "fits a fresh battery"

    def each_s(self, plan: Durations) -> float:
        return 2 * plan.listening

    def perform(self, bench: Bench, stage: Stage) -> None:
        bench.beacon.fit_fresh_battery()


@dataclass(frozen=True)
class PreDischarge(Segment):
    """Run each beacon at ambient for the time that was worked out for it, with a performance check near the end."""

    title = "Pre-discharge"
    switches_beacon = True

    def attended_s(self, plan: Durations, from_c: float) -> float:
        return 0.0

    def takes_s(self, plan: Durations, from_c: float) -> float:
        return plan.declaration.pre_discharge_h * HOUR_S + plan.units * plan.listening

    def run(self, stage: Stage) -> None:
        """The units draw side by side, and each is attended to when its next time has come."""
        group = stage.group
        due: list[tuple[float, int, Bench, Iterator[float]]] = []
        for number, bench in enumerate(group.benches):
            duration_h = stage.latest(bench, WorkOutPreDischarge)
            due.append((0.0, number, bench, battery.discharge(bench, duration_h, units=len(group.benches))))

        def go_on(bench: Bench) -> None:
            if (next_s := next(times_s, None)) is None:
                stage.finish(bench)
            else:
                heapq.heappush(due, (next_s, number, bench, times_s))

        while due:
            time_s, number, bench, times_s = heapq.heappop(due)
            if bench in group.benches:
                battery.draw_until(bench, time_s)
                group.turn(bench, go_on)


@dataclass(frozen=True)
class RecordBatteryLife(ForEach):
    """Record for how long the beacon worked in the operation before."""

    title = "Record the battery's life"
    always_runs = True
    switches_beacon = False

    def perform(self, bench: Bench, stage: Stage) -> None:
        battery.record_battery_life(bench, stage.latest(bench, Operate))
