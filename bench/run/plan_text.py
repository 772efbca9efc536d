"""A plan in words: as a table of durations, or as a diary with clock times and the operator's calls."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from itertools import groupby
from textwrap import wrap

from bench.control.operator_hours import SAME_CALL_S, Call, WorkingTime
from bench.run.plan import operator_tasks
from bench.run.schedule import Slot, end_s
from bench.setup.working_hours import WorkingHours
from reports.numbers import format_duration
from reports.wording import counted

_WIDTH = 110


def table_lines(slots: Sequence[Slot], serials: Sequence[str], *, unattended: bool) -> list[str]:
    """The steps with their durations. `serials` are those of all the units."""
    measured = [slot for slot in slots if not slot.task.inspection]
    width = max((len(_label(slot, serials)) for slot in measured), default=0)
    lines = [f"{'Step':<{width}}  {'Starts after':>12}  {'Takes':>12}  Operator"] if measured else []
    for slot in measured:
        tasks = operator_tasks(slot.task.setup, slot.task.procedure, is_first=not slot.start_s)
        times = f"{format_duration(slot.start_s):>12}  {format_duration(slot.takes_s):>12}  {'; '.join(tasks)}"
        text = f"not tested: {slot.skipped}" if slot.skipped else times
        lines.append(f"{_label(slot, serials):<{width}}  {text}".rstrip())
    lines += _inspection_lines([slot for slot in slots if slot.task.inspection], unattended=unattended)
    if waits_s := sum(slot.waits_s for slot in slots):
        lines.append(f"Between the steps it waits for working hours for {format_duration(waits_s)}.")
    return [*lines, f"In all about {format_duration(end_s(slots))} on a real bench, without the operator's own time."]


def _inspection_lines(slots: Sequence[Slot], *, unattended: bool) -> list[str]:
    if not slots:
        return []
    made = [slot for slot in slots if not slot.skipped]
    checks = sum(slot.takes_s > 0 for slot in made)
    clauses = ((slot.task.inspection, slot.task.setup) for slot in slots)
    unanswered = dict.fromkeys(clause.id for clause, setup in clauses if clause and clause.id not in setup.answers)
    lead = "Not tested, with no operator" if unattended else "The operator is asked about"
    return [
        f"Inspections: {len(made)}, of which {checks} end with the performance check.",
        *wrap(f"{lead}: {', '.join(unanswered) or 'none; all answers are prepared'}.", _WIDTH),
    ]


def _label(slot: Slot, serials: Sequence[str]) -> str:
    return f"{slot.task.name}{_whose(slot, serials)}"


def _whose(slot: Slot, serials: Sequence[str]) -> str:
    return f" ({', '.join(serials[unit] for unit in slot.task.units)})" if len(serials) > 1 else ""


class Diary:
    """A plan by the clock on the wall."""

    def __init__(self, slots: Sequence[Slot], serials: Sequence[str], start: datetime, hours: WorkingHours) -> None:
        self._slots = slots
        self._serials = serials
        self._start = start
        self._hours = hours

    def lines(self, *, attended: bool) -> list[str]:
        """The steps, and then the calls. An attended run begins with one, to confirm the wiring."""
        total_s = end_s(self._slots)
        ending = f"{self._shown(total_s)}  the end, after {format_duration(total_s)}"
        calls = self._call_lines() if attended else ["Nobody is called."]
        return ["", "Steps", *self._step_lines(), ending, "", "Calls of the operator", *calls]

    def _step_lines(self) -> list[str]:
        lines = []
        for inspected, group in groupby(self._slots, key=lambda slot: slot.task.inspection and slot.task.units):
            slots = list(group)
            for slot in slots[:1] if inspected else slots:
                if slot.waits_s:
                    waiting = f"waiting for working hours, {format_duration(slot.waits_s)}"
                    lines.append(f"{self._shown(slot.start_s - slot.waits_s)}  {waiting}")
                outcome = f"not-tested: {slot.skipped}." if slot.skipped else format_duration(slot.takes_s)
                inspections = f"{counted(len(slots), 'inspection')}{_whose(slot, self._serials)}"
                text = inspections if inspected else f"{_label(slot, self._serials)}, {outcome}"
                lines.append(f"{self._shown(slot.start_s)}  {text}")
        return lines

    def _call_lines(self) -> list[str]:
        working_time = WorkingTime(self._hours, self._start)
        lines, outside = [], 0
        for calls in self._joined_calls():
            from_s, until_s = calls[0].after_s, max(call.after_s + call.length_s for call in calls)
            is_within = working_time.covers(from_s, until_s - from_s)
            outside += not is_within
            more = f" Then {len(calls) - 1} more." if calls[1:] else ""
            until = f" Until about {self._local(until_s):%H:%M}." if until_s > from_s + 60 else ""
            mark = "" if is_within else "OUTSIDE HOURS  "
            lines.append(f"{self._shown(from_s)}  {mark}{calls[0].text}{more}{until}")
        return [
            *lines,
            f"{counted(len(lines), 'call')}; {outside} outside working hours ({self._hours}).",
            "A late answer moves all that follows. The operator's own time is not counted.",
        ]

    def _joined_calls(self) -> list[list[Call]]:
        """The calls in sentences, with those that are close together as one."""
        joined = [[Call(0.0, 0.0, "Confirms the wiring.")]]
        for slot in self._slots:
            for call in slot.calls:
                told = call._replace(text=f"{_label(slot, self._serials)}: {call.text}.")
                if slot.task.inspection:
                    told = call._replace(text=f"Inspections{_whose(slot, self._serials)}.")
                last = joined[-1][-1]
                if call.after_s <= last.after_s + last.length_s + SAME_CALL_S:
                    joined[-1].append(told)
                else:
                    joined.append([told])
        return joined

    def _local(self, time_s: float) -> datetime:
        return (self._start + timedelta(seconds=time_s)).astimezone()

    def _shown(self, time_s: float) -> str:
        return f"{self._local(time_s):%a %Y-%m-%d %H:%M}"
