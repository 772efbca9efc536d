"""What every segment of a profile is, and what the executor gives it to work with."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar

from bench.control.bench import Bench
from bench.profiles.durations import Durations
from bench.steps.group import Group


@dataclass(frozen=True)
class Stage:
    """One segment as it is being run."""

    name: str
    group: Group
    """The units that have not finished it."""
    shared: bool
    """Whether the profile is run for a batch, whose units must share the analyzer."""
    latest: Callable[[Bench, type["Segment"]], Any]
    """Gives a unit's result of the latest earlier segment of a kind."""

    def finish(self, bench: Bench, result: object = None) -> None:
        """Commit that a unit has finished the segment. The result must be JSON."""
        bench.journal.finish_segment(self.name, result)


@dataclass(frozen=True)
class Segment(ABC):
    """One part of a chamber test. It is a description only, so a profile can be summed and compared before it runs."""

    always_runs: ClassVar[bool] = False
    """Whether it is run even when the test has been cut short."""
    call: ClassVar[str] = ""
    """What the operator does in it, on any bench."""
    sets_chamber: ClassVar[bool] = False
    reads_chamber_at_end: ClassVar[bool] = False
    switches_beacon: ClassVar[bool] = False
    """These three are calls too, on a bench where that is done by hand."""

    @property
    @abstractmethod
    def title(self) -> str:
        """What it does. With its temperature, this is the name by which it is resumed."""

    @abstractmethod
    def takes_s(self, plan: Durations, from_c: float) -> float:
        """How long it takes for all the plan's units, if the chamber is at a temperature when it begins."""

    def leaves_c(self, plan: Durations, from_c: float) -> float:
        """The temperature for which the chamber is headed when it ends."""
        return from_c

    def attended_s(self, plan: Durations, from_c: float) -> float:
        """For how long from its start it keeps the operator, if it calls one."""
        return self.takes_s(plan, from_c)

    @abstractmethod
    def run(self, stage: Stage) -> None:
        """Do it, and finish it for each unit. It must be safe to call again after a break."""


@dataclass(frozen=True)
class ForAll(Segment):
    """A segment of the chamber, which all the units go through at once."""

    @abstractmethod
    def perform(self, group: Group) -> None: ...

    def run(self, stage: Stage) -> None:
        self.perform(stage.group)
        stage.group.each(stage.finish)


@dataclass(frozen=True)
class ForEach(Segment):
    """A segment that needs the analyzer or the operator, and so takes the units one after another."""

    switches_beacon = True

    def each_s(self, plan: Durations) -> float:
        """How long it takes for one unit."""
        return 0.0

    @abstractmethod
    def perform(self, bench: Bench, stage: Stage) -> object:
        """Do it for one unit, and return its result."""

    def takes_s(self, plan: Durations, from_c: float) -> float:
        return plan.units * self.each_s(plan)

    def run(self, stage: Stage) -> None:
        stage.group.each(lambda bench: stage.finish(bench, self.perform(bench, stage)))
