"""The segments that switch, operate and check the beacon."""

from dataclasses import dataclass
from functools import partial
from typing import Literal

from bench.clock import HOUR_S
from bench.control.bench import Bench
from bench.profiles.durations import Durations
from bench.profiles.segment import ForEach, Segment, Stage
from bench.steps.common import operate, performance_check, require_bursts, set_voltage, switch_off, switch_on
from bench.steps.extremes import attended_check, emissions_check, full_check
from bench.steps.final_emissions import final_emissions_check
from bench.steps.operation import Outcome
from bench.steps.visits import operate_in_turn


@dataclass(frozen=True)
class Operate(Segment):
    """Switch on if need be, and observe every signal for a time. The performance check is made at the end.

    In a batch the analyzer visits the units in turn, unless `every_burst` has them run one after another.
    """

    label: str
    duration_h: float
    check_every_h: float | None = None
    """The performance check is made from the start at this interval too."""
    check_at_end: bool = True
    every_burst: bool = False
    silence_ends_test: bool = False
    """Whether a signal that stops cuts the test short for that unit."""
    reads_chamber_at_end = True
    switches_beacon = True

    def attended_s(self, plan: Durations, from_c: float) -> float:
        """The time until the last unit has been switched on."""
        return (plan.units - 1) * (self.duration_h * HOUR_S if self.every_burst else plan.round)

    @property
    def title(self) -> str:
        return self.label

    def takes_s(self, plan: Durations, from_c: float) -> float:
        alone_s = self.duration_h * HOUR_S + (plan.check if self.check_at_end else 0.0)
        if self.every_burst:
            return plan.units * alone_s
        # One unit is checked in each round, so the others' last checks come that many rounds later.
        return alone_s + (plan.units - 1) * plan.round

    def run(self, stage: Stage) -> None:
        finish = partial(self._finish, stage)
        if stage.shared and not self.every_burst:
            every_s = self.check_every_h * HOUR_S if self.check_every_h else None
            duration_s = self.duration_h * HOUR_S
            operate_in_turn(stage.group, self.label, duration_s, every_s, finish, check_at_end=self.check_at_end)
        else:
            stage.group.each(lambda bench: finish(bench, self._alone(bench)))

    def _alone(self, bench: Bench) -> Outcome:
        switch_on(bench)
        return operate(
            bench, self.label, self.duration_h, check_every_h=self.check_every_h, check_at_end=self.check_at_end
        )

    def _finish(self, stage: Stage, bench: Bench, outcome: Outcome) -> None:
        if outcome["silent"] and self.silence_ends_test:
            bench.journal.cut_short()
        stage.finish(bench, outcome)


@dataclass(frozen=True)
class RequireBursts(ForEach):
    """End the test before it starts, on a bench that cannot follow every burst or has no remote chamber."""

    remote_chamber: bool = False
    title = "See that the bench can do it"
    switches_beacon = False

    def perform(self, bench: Bench, stage: Stage) -> None:
        require_bursts(bench, remote_chamber=self.remote_chamber)


@dataclass(frozen=True)
class Confirm(ForEach):
    """Have the operator confirm something."""

    instruction: str
    title = "Confirm"
    call = "confirms the set-up"

    def perform(self, bench: Bench, stage: Stage) -> None:
        bench.ask(self.instruction)


@dataclass(frozen=True)
class SetVoltage(ForEach):
    """Switch off, and set the supply to the declared low or high voltage. On its battery, the record says so."""

    which: Literal["low", "high"]

    @property
    def title(self) -> str:
        return f"Set the {self.which} voltage"

    def perform(self, bench: Bench, stage: Stage) -> None:
        declared = bench.declaration.supply
        voltages_v = {"low": declared.low_v, "high": declared.high_v} if declared else {}
        set_voltage(bench, voltages_v.get(self.which))


@dataclass(frozen=True)
class SwitchOff(ForEach):
    """Deactivate the beacon, and set its supply to the nominal voltage."""

    title = "Switch off"

    def each_s(self, plan: Durations) -> float:
        return plan.switching_off

    def perform(self, bench: Bench, stage: Stage) -> None:
        switch_off(bench)


@dataclass(frozen=True)
class PerformanceCheck(ForEach):
    """Switch on if need be, and measure and judge every signal that the beacon declares."""

    title = "Performance check"

    def each_s(self, plan: Durations) -> float:
        return plan.check

    def perform(self, bench: Bench, stage: Stage) -> None:
        performance_check(bench)


@dataclass(frozen=True)
class FullCheck(ForEach):
    """Measure the schedules, the timing between signals, the unwanted emissions and the fixes."""

    title = "Full check"

    def each_s(self, plan: Durations) -> float:
        return plan.full_check

    def perform(self, bench: Bench, stage: Stage) -> None:
        full_check(bench)


@dataclass(frozen=True)
class EmissionsCheck(ForEach):
    """Measure the unwanted emissions of the homer, and of AIS too, each from an activation of its own."""

    with_ais: bool = True
    title = "Unwanted emissions"

    def each_s(self, plan: Durations) -> float:
        return plan.emissions_check if self.with_ais else plan.homer_emissions

    def perform(self, bench: Bench, stage: Stage) -> None:
        emissions_check(bench, with_ais=self.with_ais)


@dataclass(frozen=True)
class FinalEmissionsCheck(ForEach):
    """Sweep for unwanted emissions with the beacon left on. With `battery_may_end`, its stopping is no failure."""

    battery_may_end: bool = False
    title = "Unwanted emissions at the end"
    switches_beacon = False

    def each_s(self, plan: Durations) -> float:
        return plan.emissions_check

    def perform(self, bench: Bench, stage: Stage) -> None:
        final_emissions_check(bench, battery_may_end=self.battery_may_end)


@dataclass(frozen=True)
class AttendedCheck(ForEach):
    """Make the self-tests, the cancellation and the load mismatch, for which the operator is needed."""

    title = "Attended check"
    call = "starts the self-tests and changes the load"

    def each_s(self, plan: Durations) -> float:
        return plan.attended_check

    def perform(self, bench: Bench, stage: Stage) -> None:
        attended_check(bench)
