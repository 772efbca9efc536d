"""The selected procedures as tasks: each with its units, its length and its calls of the operator."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

from bench.control.operator_hours import Call
from bench.profiles.durations import Durations
from bench.run.plan import PlannedProcedure, Procedure, operator_tasks
from bench.run.skipping import why_skipped
from bench.setup.loading import Setup
from limits.loading import inspection_procedure
from limits.model import Clause


@dataclass(frozen=True)
class Task:
    """One procedure, for one unit or for the units that go through it together."""

    name: str
    procedure: Procedure
    units: tuple[int, ...]
    """Their places in the batch, from 0."""
    setup: Setup
    """That of the first."""
    sharing: int
    """For how many units its profile is made."""
    skipped: str
    """Why it will not be tested, if that is known."""

    @cached_property
    def inspection(self) -> Clause | None:
        """The clause, if the task is an inspection."""
        inspected = (clause for clause in self.setup.limits.clauses if clause.inspection)
        return next((clause for clause in inspected if inspection_procedure(clause.id) == self.name), None)

    def plan(self, left_s: float = math.inf) -> Durations:
        return Durations(self.setup, left_s, self.sharing)

    def takes_s(self, left_s: float = math.inf) -> float:
        """Its length, if it starts so long before --until."""
        return self._length_s(left_s) if math.isfinite(left_s) else self._usual_s

    @cached_property
    def _usual_s(self) -> float:
        return self._length_s(math.inf)

    def _length_s(self, left_s: float) -> float:
        clause, plan = self.inspection, self.plan(left_s)
        ends_with_check = bool(clause and clause.inspection and clause.inspection.check_after)
        return self.procedure.takes(plan) + (plan.check if ends_with_check else 0.0)

    @cached_property
    def calls(self) -> list[Call]:
        """When it needs the operator."""
        if self.skipped:
            return []
        if clause := self.inspection:
            return [Call(0.0, self.takes_s(), f"inspects {clause.id}")]
        return self.procedure.calls(self.plan())


def tasks_of(steps: Sequence[PlannedProcedure], setups: Sequence[Setup], *, unattended: bool) -> list[Task]:
    """The tasks in the order of the steps. Between two shared tests, one unit does all its own before the next."""
    groups: dict[Hashable, list[PlannedProcedure]] = {}
    for step in steps:
        groups.setdefault(_sharing_key(step, setups), []).append(step)
    tasks = [_task(group, setups, unattended=unattended, is_first=group[0] is steps[0]) for group in groups.values()]
    ordered: list[Task] = []
    for shared, group in groupby(tasks, key=lambda task: task.procedure.shared):
        stretch = list(group)
        ordered += stretch if shared else sorted(stretch, key=lambda task: task.units)
    return ordered


def _sharing_key(step: PlannedProcedure, setups: Sequence[Setup]) -> Hashable:
    """Units share a test if they have the same segments, and the same signals for the analyzer to wait for."""
    setup, profile = setups[step.unit], step.procedure.profile
    if not (step.procedure.shared and profile and len(setups) > 1):
        return step.name, step.unit
    alerting = setup.beacon.traits() & {"t001", "t018", "dsc"}
    return step.name, profile(Durations(setup, units=len(setups))).segments, alerting


def _task(steps: Sequence[PlannedProcedure], setups: Sequence[Setup], *, unattended: bool, is_first: bool) -> Task:
    name, procedure, unit = steps[0]
    setup = setups[unit]
    skipped = why_skipped(setup, procedure)
    is_answered = any(inspection_procedure(clause_id) == name for clause_id in setup.answers)
    if unattended and not (skipped or is_answered) and (needed := operator_tasks(setup, procedure, is_first=is_first)):
        skipped = f"it needs an operator, who {needed[0]}"
    return Task(name, procedure, tuple(step.unit for step in steps), setup, len(steps), skipped)
