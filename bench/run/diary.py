"""A run by the clock on the wall: when each step starts, and when the operator is called."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime, time, timedelta
from typing import NamedTuple, Self

from bench.run.options import seconds_until
from limits.errors import InputError
from limits.loading import inspection_procedure
from reports.model import Attempt
from reports.numbers import format_duration
from reports.wording import counted

SAME_CALL_S = 900.0
"""Nobody goes far for a shorter pause, so prompts this close together are one call."""
_SATURDAY = 5
_TIME = r"([01]?\d|2[0-3])[:.]([0-5]\d)"
_INSPECTIONS = inspection_procedure("").partition("[")[0]


class Prompt(NamedTuple):
    time_s: float
    text: str


class WorkingHours(NamedTuple):
    """From Monday to Friday."""

    first: time
    last: time

    @classmethod
    def read(cls, text: str) -> Self:
        if match := re.fullmatch(rf"{_TIME}\s*[-–]\s*{_TIME}", text.strip()):
            first_hour, first_minute, last_hour, last_minute = map(int, match.groups())
            hours = cls(time(first_hour, first_minute), time(last_hour, last_minute))
            if hours.first < hours.last:
                return hours
        raise InputError(f"--hours {text}: write the start and the end of the working day, such as 08:00-17:00")

    def cover(self, moment: datetime) -> bool:
        return moment.weekday() < _SATURDAY and self.first <= moment.time() <= self.last


def read_start(text: str) -> datetime:
    """`now`, the next time that the clock shows HH:MM, or a date and a time."""
    now, text = datetime.now(UTC), text.strip()
    if text.casefold() == "now":
        return now
    if re.fullmatch(_TIME, text):
        return now + timedelta(seconds=seconds_until(text, now))
    try:
        if re.search(r"[ T]\d\d:\d\d", text):
            return datetime.fromisoformat(text).astimezone(UTC)
    except ValueError:
        pass
    raise InputError(f'--start {text}: write now, a time such as 08:00, or a date too, such as "2027-01-04 08:00"')


def diary_lines(
    attempts: Sequence[Attempt], prompts: Sequence[Prompt], start: datetime, hours: WorkingHours
) -> list[str]:
    def local(time_s: float) -> datetime:
        return (start + timedelta(seconds=time_s)).astimezone()

    def shown(time_s: float) -> str:
        return f"{local(time_s):%a %Y-%m-%d %H:%M}"

    lines, inspections = ["", "Steps"], [each for each in attempts if each.procedure.startswith(f"{_INSPECTIONS}[")]
    for attempt in attempts:
        if attempt not in inspections:
            takes = format_duration((attempt.end_s or attempt.start_s) - attempt.start_s)
            outcome = takes if attempt.state == "finished" else f"{attempt.state}: {attempt.note}"
            lines.append(f"{shown(attempt.start_s)}  {attempt.procedure}, {outcome}")
        elif attempt is inspections[0]:
            lines.append(f"{shown(attempt.start_s)}  {counted(len(inspections), 'inspection')}")
    end_s = max((each.end_s or 0.0 for each in attempts), default=0.0)
    lines += [f"{shown(end_s)}  the end, after {format_duration(end_s)}", "", "Calls of the operator"]
    calls, outside = _calls(prompts), 0
    for call in calls:
        first, last = call[0], call[-1]
        within = all(hours.cover(local(each.time_s)) for each in call)
        outside += not within
        more = f" Then {len(call) - 1} more, until {local(last.time_s):%H:%M}." if call[1:] else ""
        lines.append(f"{shown(first.time_s)}  {'' if within else 'OUTSIDE HOURS  '}{first.text}{more}")
    return [
        *lines,
        f"{counted(len(calls), 'call')} with {counted(len(prompts), 'prompt')}; {outside} outside working hours "
        f"({hours.first:%H:%M} to {hours.last:%H:%M}, Monday to Friday).",
        "A late answer moves all that follows by as much. The operator's own time is not counted.",
    ]


def _calls(prompts: Sequence[Prompt]) -> list[list[Prompt]]:
    calls: list[list[Prompt]] = []
    for prompt in prompts:
        if calls and prompt.time_s <= calls[-1][-1].time_s + SAME_CALL_S:
            calls[-1].append(prompt)
        else:
            calls.append([prompt])
    return calls
