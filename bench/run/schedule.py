"""Fitting a run into the working week: the order of its tasks, and the waits for the operator.

Nothing is cut short or interleaved. Whole procedures change places, a procedure is put off at ambient, or a soak
before a call grows longer. The order is found by a beam search over the tasks done so far, for the earliest end.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from bench.clock import HOUR_S
from bench.control.operator_hours import Call, WorkingTime
from bench.run.tasks import Task
from reports.numbers import format_duration

_SEARCH_STEPS = 40_000
"""The search keeps as many partial orders as this allows. For one unit, that is all or nearly all."""
_CALL_COSTS_S = 12 * HOUR_S
"""The wait that a block with calls is taken to cost while it is still to come. Without this, the search would use up
the blocks that need nobody first, and have none left to fill the nights."""
_SHORT_S = HOUR_S
"""Shorter tasks of one unit stay together, and those at the start stay there, so that a plain fault shows early."""
_REWIRING = Call(0.0, 0.0, "takes the used battery out")


class Slot(NamedTuple):
    """A task with its times, in seconds from the start of the run."""

    task: Task
    waits_s: float
    """For the operator's working hours, before it starts."""
    start_s: float
    takes_s: float
    calls: list[Call]
    """Timed from the start of the run."""
    skipped: str


class _Timing(NamedTuple):
    """What a task takes and asks, wherever it stands in the order."""

    takes_s: float
    calls: list[Call]
    needs_wiring: frozenset[int]
    """The units that must be on their usual power for it."""
    spends: frozenset[int]
    """Those that it leaves on a used battery."""

    @classmethod
    def of(cls, task: Task, left_s: float = math.inf) -> "_Timing":
        units = frozenset(() if task.skipped else task.units)
        return cls(
            takes_s=0.0 if task.skipped else task.takes_s(left_s),
            calls=task.calls,
            needs_wiring=units if task.procedure.roles else frozenset(),
            spends=units if task.procedure.spends_battery else frozenset(),
        )


class _Moment(NamedTuple):
    """Where a run stands between two tasks."""

    time_s: float = 0.0
    spent: frozenset[int] = frozenset()
    """The units on a used battery, which the operator must change before their next procedure."""


class _Placed(NamedTuple):
    start_s: float
    calls: list[Call]
    after: _Moment


def lay_out(tasks: Sequence[Task], hours: WorkingTime | None, until_s: float = math.inf) -> list[Slot]:
    """Give each task its times, in this order. One that does not fit before --until is skipped."""
    slots, now = [], _Moment()
    for task in tasks:
        timing = _Timing.of(task, until_s - now.time_s)
        placed = _place(timing, now, hours)
        skipped = task.skipped
        if not skipped and placed.start_s + timing.takes_s > until_s:
            skipped = f"it takes {format_duration(timing.takes_s)}, which does not fit before --until"
        if skipped:
            slots.append(Slot(task, 0.0, now.time_s, 0.0, [], skipped))
            continue
        takes_s = placed.after.time_s - placed.start_s
        slots.append(Slot(task, placed.start_s - now.time_s, placed.start_s, takes_s, placed.calls, ""))
        now = placed.after
    return slots


def end_s(slots: Sequence[Slot]) -> float:
    return max((slot.start_s + slot.takes_s for slot in slots), default=0.0)


def _place(timing: _Timing, now: _Moment, hours: WorkingTime | None) -> _Placed:
    """Start a task as a run does: put it off for its calls, and wait before any call that is still out of hours."""
    start_s = now.time_s + (hours.delay_s(now.time_s, timing.calls) if hours else 0.0)
    rewiring = [_REWIRING] if timing.needs_wiring & now.spent else []
    held_s, calls = 0.0, []
    for call in (*rewiring, *timing.calls):
        if hours and call.can_wait:
            held_s += hours.wait_s(start_s + held_s + call.after_s, call.length_s)
        calls.append(call._replace(after_s=start_s + held_s + call.after_s))
    spent = (now.spent - timing.needs_wiring) | timing.spends
    return _Placed(start_s, calls, _Moment(start_s + held_s + timing.takes_s, spent))


class _Block(NamedTuple):
    """Tasks that keep their order, and stay together."""

    tasks: list[Task]
    timings: list[_Timing]

    @property
    def takes_s(self) -> float:
        return sum(timing.takes_s for timing in self.timings)

    @property
    def has_calls(self) -> bool:
        return any(timing.calls for timing in self.timings)

    def after(self, now: _Moment, hours: WorkingTime) -> _Moment:
        """Where the run stands when the block is done."""
        for timing in self.timings:
            if timing.calls or now.spent or timing.spends:
                now = _place(timing, now, hours).after
            else:
                now = _Moment(now.time_s + timing.takes_s, now.spent)
        return now


class _Partial(NamedTuple):
    """An order of some of the blocks. The most promising sorts first, and then the one nearest the usual order."""

    cost_min: int
    order: tuple[int, ...]
    credit_s: float
    """The length of its blocks, and the waits that they can no longer cause. The cost is its time less this."""
    now: _Moment


def best_order(tasks: Sequence[Task], hours: WorkingTime, *, keep_first: int = 0) -> list[Task]:
    """The order in which the tasks end soonest, with so many left at the start.

    The radiated tests, the inspections and all that follows them stay last and in their order, since they take the
    beacon out of the chamber or may harm it. A task that needs another's readings stays after it.
    """
    closing = next((number for number, task in enumerate(tasks) if _is_closing(task)), len(tasks))
    closing = max(closing, keep_first)
    opening, now = _opening(tasks[:closing], hours, keep_first)
    blocks = _blocks(tasks[opening:closing])
    follows = [_needed_blocks(block, blocks[:number]) for number, block in enumerate(blocks)]
    beam = [_Partial(0, (), now.time_s, now)]
    for _ in blocks:
        best: dict[tuple[frozenset[int], frozenset[int]], _Partial] = {}
        for partial in beam:
            done = frozenset(partial.order)
            for number in (each for each in range(len(blocks)) if each not in done and follows[each] <= done):
                longer = _extended(partial, number, blocks[number], hours)
                key = done | {number}, longer.now.spent
                if key not in best or longer < best[key]:
                    best[key] = longer
        beam = sorted(best.values())[: max(_SEARCH_STEPS // len(blocks) ** 2, 1)]
    last = _block(tasks[closing:])
    chosen = min(beam, key=lambda partial: (round(last.after(partial.now, hours).time_s / 60), partial.order))
    return [*tasks[:opening], *(task for number in chosen.order for task in blocks[number].tasks), *last.tasks]


def _extended(partial: _Partial, number: int, block: _Block, hours: WorkingTime) -> _Partial:
    now = block.after(partial.now, hours)
    credit_s = partial.credit_s + block.takes_s + (_CALL_COSTS_S if block.has_calls else 0.0)
    return _Partial(round((now.time_s - credit_s) / 60), (*partial.order, number), credit_s, now)


def _is_closing(task: Task) -> bool:
    needs = task.procedure.needs
    needs_all_before = needs is not None and needs.procedure is None
    return needs_all_before or task.procedure.route == "radiated" or task.inspection is not None


def _opening(tasks: Sequence[Task], hours: WorkingTime, kept: int) -> tuple[int, _Moment]:
    """How many tasks stay at the start, being short and in no need of a wait, and where the run then stands."""
    now = _Moment()
    for number, task in enumerate(tasks):
        timing = _Timing.of(task)
        after = _place(timing, now, hours).after
        waits = after.time_s > now.time_s + timing.takes_s + 1.0
        if number >= kept and (waits or timing.takes_s >= _SHORT_S):
            return number, now
        now = after
    return len(tasks), now


def _block(tasks: Sequence[Task]) -> _Block:
    return _Block(list(tasks), [_Timing.of(task) for task in tasks])


def _blocks(tasks: Sequence[Task]) -> list[_Block]:
    """One block for each long task. Of a stretch of one unit's short ones, one with calls and one without."""
    blocks: dict[object, _Block] = {}
    stretch = 0
    for task in tasks:
        timing = _Timing.of(task)
        stands_alone = timing.takes_s >= _SHORT_S or task.procedure.needs is not None
        stretch += stands_alone
        key = stretch if stands_alone else (stretch, task.units, bool(timing.calls))
        block = blocks.setdefault(key, _Block([], []))
        block.tasks.append(task)
        block.timings.append(timing)
    return list(blocks.values())


def _needed_blocks(block: _Block, earlier: Sequence[_Block]) -> frozenset[int]:
    """The places of those among the earlier blocks whose readings a block needs."""
    needed = {
        (task.procedure.needs.procedure, unit) for task in block.tasks if task.procedure.needs for unit in task.units
    }
    return frozenset(
        number
        for number, other in enumerate(earlier)
        if any((task.name, unit) in needed for task in other.tasks for unit in task.units)
    )
