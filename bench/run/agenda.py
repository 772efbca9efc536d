"""The work of one process: its tasks in their order, and performing each when its turn has come."""

import math
from collections.abc import Callable, Sequence
from datetime import datetime

from bench.control.bench import Bench
from bench.control.operator_hours import WorkingTime
from bench.control.station import POLL_EVERY_S
from bench.errors import BENCH_FAULTS, RunStopped
from bench.profiles.durations import Durations
from bench.run.attempts import Result
from bench.run.campaign import Campaign, Job
from bench.run.options import RunRequest
from bench.run.plan import PlannedProcedure, needed_bytes
from bench.run.schedule import Slot, best_order, end_s, lay_out
from bench.run.session import Session
from bench.run.stop_request import is_stop_requested
from bench.run.tasks import Task, tasks_of
from bench.steps.group import Group

_LATE_SHARE = 0.005
"""The order is chosen for a run that is so far behind its plan. Simulated campaigns fall behind by about 0.3 %, and a
call that only just fitted into its day would then cost a night."""


class Agenda:
    """The selected procedures as tasks, in the order in which they will be performed."""

    def __init__(self, request: RunRequest, steps: Sequence[PlannedProcedure], start: datetime) -> None:
        """`start` is when the process begins, by the run's calendar."""
        self.request = request
        self.start = start
        self._deadline = request.deadline(start)
        tasks = tasks_of(steps, [unit.setup for unit in request.units], unattended=request.asks_nobody)
        # A soak that a killed run left goes on first, since any other procedure would disturb it.
        in_hand = [task for task in tasks if any(request.units[unit].in_hand == task.name for unit in task.units)]
        self._done = [task for task in tasks if self._is_finished(task)]
        due = [*in_hand, *(task for task in tasks if not _is_among(task, [*in_hand, *self._done]))]
        hours = self._working_time(start, _LATE_SHARE)
        self._due = best_order(due, hours, keep_first=len(in_hand)) if hours else due
        self.tasks = [*self._due[: len(in_hand)], *self._done, *self._due[len(in_hand) :]]
        """All of them. Those that an earlier process finished come early, since they take no time."""

    def slots(self) -> list[Slot]:
        """The times of the tasks that remain, from the start of the process."""
        return self._laid_out(self._due, self.start)

    def left_s(self, task: Task, now: datetime) -> float:
        """How long the run will still take, if a task begins now."""
        place = next((number for number, each in enumerate(self._due) if each is task), 0)
        return end_s(self._laid_out(self._due[place:], now))

    def needed_bytes(self) -> float:
        """How much room the run may need on the disk."""
        slots = (slot for slot in self.slots() if slot.task.procedure.roles)
        return sum(len(slot.task.units) * needed_bytes(slot.task.setup, slot.takes_s) for slot in slots)

    def task_of(self, step: PlannedProcedure) -> Task:
        return next(task for task in self.tasks if task.name == step.name and step.unit in task.units)

    def _laid_out(self, tasks: Sequence[Task], start: datetime) -> list[Slot]:
        until_s = (self._deadline - start).total_seconds() if self._deadline else math.inf
        return lay_out(tasks, self._working_time(start), until_s)

    def _working_time(self, origin: datetime, late_share: float = 0.0) -> WorkingTime | None:
        hours = self.request.working_hours
        return WorkingTime(hours, origin, late_share) if hours else None

    def _is_finished(self, task: Task) -> bool:
        runs = [self.request.units[unit].earlier for unit in task.units]
        finished = [{each.procedure for each in run.attempts if each.state == "finished"} for run in runs if run]
        return bool(finished) and all(task.name in names for names in finished)


def _is_among(task: Task, tasks: Sequence[Task]) -> bool:
    return any(each is task for each in tasks)


class Performer:
    """Performs an agenda on an open session. A shared task runs for all its units when one of them is asked for."""

    def __init__(self, agenda: Agenda, session: Session) -> None:
        self._agenda = agenda
        self._session = session
        self._campaign = Campaign(session)
        self._results: dict[tuple[str, Bench], Result] = {}
        self._last_performed = ""

    def start(self) -> None:
        tasks = self._agenda.tasks
        resumable = {task.name for task in tasks if task.procedure.resumable}
        self._campaign.start(resumable.__contains__, route=tasks[0].procedure.route)

    def result(self, step: PlannedProcedure, method: str, call: Callable[[], object]) -> Result:
        """The result of a step, which is performed now if need be. `call` does it for that step's unit alone."""
        task, bench = self._agenda.task_of(step), self._session.benches[step.unit]
        if earlier := self._results.get((task.name, bench)) or self._campaign.finished(task.name, bench):
            return earlier
        members = [self._session.benches[unit] for unit in task.units]
        job = self._job(task, method, call)
        if going_on := self._campaign.going_on_with(task.name):
            self._perform(task, job, [each for each in members if each in going_on])
        if (task.name, bench) not in self._results:
            self._await_turn(task)
            due = [each for each in members if (task.name, each) not in self._results]
            self._perform(task, job, [each for each in due if not self._campaign.finished(task.name, each)])
        return self._results[task.name, bench]

    def _job(self, task: Task, method: str, call: Callable[[], object]) -> Job:
        profile = task.procedure.profile

        def work(group: Group) -> None:
            if profile and task.sharing > 1:
                profile(Durations.at_start(group.benches[0], task.sharing)).run(group, shared=True)
            else:
                group.each(lambda bench: call())

        return Job(task.name, task.procedure, method, work, task.sharing)

    def _perform(self, task: Task, job: Job, benches: Sequence[Bench]) -> None:
        clock = self._session.station.clock
        self._session.run_end_s = clock.now_s() + self._agenda.left_s(task, clock.utc())
        for bench, result in self._campaign.perform_together(job, benches).items():
            self._results[task.name, bench] = result
        self._last_performed = task.name

    def _await_turn(self, task: Task) -> None:
        """Wait at ambient until the operator has time for a task, unless the run has been told to stop.

        A task that would then not fit before --until is not waited for.
        """
        station = self._session.station
        self._stop_if_asked()
        wait_s = station.hours.delay_s(task.calls)
        start_s = station.clock.now_s() + wait_s
        if not wait_s or start_s + task.takes_s() > station.until_s:
            return
        try:
            station.hours.announce(wait_s)
            while (left_s := start_s - station.clock.now_s()) > 1e-6:
                station.wait(min(left_s, POLL_EVERY_S))
                self._stop_if_asked()
        except BENCH_FAULTS as error:  # The task's own attempt finds a fault that lasts, and deals with it.
            station.event("error", f"While waiting for working hours: {error}")

    def _stop_if_asked(self) -> None:
        if is_stop_requested(self._session.request.home):
            after = f" after {self._last_performed}" if self._last_performed else ""
            raise RunStopped(f"it was told to stop{after}")
