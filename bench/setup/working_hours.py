"""The hours in which a laboratory's operator can be called."""

import re
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import Self

DAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_WEEKDAYS = frozenset(range(5))
_EVERY_DAY = frozenset(range(len(DAYS)))
_NAMED_SETS = {"": _WEEKDAYS, "weekdays": _WEEKDAYS, "daily": _EVERY_DAY, "every day": _EVERY_DAY}
_WHOLE_DAY = timedelta(days=1)

_TO = r"\s*(?:[-–—]|\bto\b|\buntil\b|\bthrough\b)\s*"
_TIME = r"\d[\d:.]*(?:\s*[ap]\.?m\b\.?)?"
_WHOLE = re.compile(rf"(?P<before>\D*?)(?:from\s+)?(?P<start>{_TIME}){_TO}(?P<end>{_TIME})(?P<after>\D*)")
_TIME_PARTS = re.compile(r"(?P<hour>\d\d?)(?:[:.]?(?P<minute>[0-5]\d))?\s*(?:(?P<half>[ap])\.?m\.?)?")
_FORM = "write the start and the end of the working day, such as 08:00-17:00 or Mon-Sat 07:30-16:00"


@dataclass(frozen=True)
class WorkingHours:
    """The same hours on each working day, by this computer's local time. The end is the first moment outside them."""

    start: timedelta
    end: timedelta
    """Both are times on the wall clock, counted from midnight, so that a day can end at 24:00."""
    days: frozenset[int] = _WEEKDAYS
    """Monday is 0."""

    @classmethod
    def read(cls, text: str) -> Self:
        """The hours that a text gives. Raises ValueError, with the remedy, for one that is unclear."""
        parts = _WHOLE.fullmatch(" ".join(text.casefold().split()))
        if parts is None:
            raise ValueError(_FORM)
        start, end = _read_times(parts["start"], parts["end"])
        before, after = (parts[name].strip(" ,;:()") for name in ("before", "after"))
        if before and after:
            raise ValueError(f"give the days in one place; {_FORM}")
        return cls(start, end, _read_days(before or after))

    def cover(self, moment: datetime) -> bool:
        """Whether a moment is in working hours. One without a time zone is taken as local."""
        return self.next_start(moment) == moment

    def next_start(self, moment: datetime) -> datetime:
        """The first moment in working hours from this one on."""
        return max(moment, _on_the_clock(self._working_day(moment), self.start, like=moment))

    def end_after(self, moment: datetime) -> datetime:
        """The end of the working day that covers a moment, or else of the next one."""
        return _on_the_clock(self._working_day(moment), self.end, like=moment)

    def _working_day(self, moment: datetime) -> date:
        """The first working day that has not ended at a moment."""
        day = moment.astimezone().date()
        while day.weekday() not in self.days or _on_the_clock(day, self.end, like=moment) <= moment:
            day += _WHOLE_DAY
        return day

    def __str__(self) -> str:
        return f"{_days_in_words(self.days)}, {_shown(self.start)} to {_shown(self.end)}"


def _on_the_clock(day: date, time_of_day: timedelta, like: datetime) -> datetime:
    """The moment at which the local clock shows a time on a day, in the time zone of another moment."""
    local = datetime.combine(day, time()) + time_of_day
    return local.astimezone(like.tzinfo) if like.tzinfo else local


def _read_times(start_text: str, end_text: str) -> tuple[timedelta, timedelta]:
    first, last = _TIME_PARTS.fullmatch(start_text), _TIME_PARTS.fullmatch(end_text)
    if first is None or last is None:
        raise ValueError(_FORM)
    one_lacks_its_half = bool(first["half"]) != bool(last["half"])
    end_may_be_afternoon = not last["half"] and len(last["hour"]) == 1
    if one_lacks_its_half or end_may_be_afternoon:
        raise ValueError("morning or afternoon is unclear; use the 24-hour clock, such as 09:00-17:00")
    start, end = _time_of_day(first), _time_of_day(last)
    if end <= start:
        raise ValueError("the working day must end after it starts, and by 24:00")
    return start, end


def _time_of_day(parts: re.Match[str]) -> timedelta:
    hour, half = int(parts["hour"]), parts["half"]
    is_on_the_dial = not half or 1 <= hour <= 12
    if half:
        hour = hour % 12 + (12 if half == "p" else 0)
    found = timedelta(hours=hour, minutes=int(parts["minute"] or 0))
    if found > _WHOLE_DAY or not is_on_the_dial:
        raise ValueError(f"{parts[0]} is not a time of day")
    return found


def _read_days(text: str) -> frozenset[int]:
    """The days in a list of names and ranges. A range may run over the weekend, as Sun-Thu does."""
    if text in _NAMED_SETS:
        return _NAMED_SETS[text]
    days: set[int] = set()
    for item in re.split(r"(?:[\s,;/&+]|\band\b)+", re.sub(_TO, "-", text)):
        first_name, dash, last_name = item.partition("-")
        first = _read_day(first_name)
        further = (_read_day(last_name) - first) % len(DAYS) if dash else 0
        if dash and not further:
            raise ValueError(f"{item} could be one day or the whole week; name the day, or write daily")
        days.update((first + step) % len(DAYS) for step in range(further + 1))
    return frozenset(days)


def _read_day(name: str) -> int:
    """A day by its name, or by any start of it that no other day shares."""
    written = name.rstrip(".")
    stem = written.removesuffix("s") if len(written) > 3 else written  # Mondays, Weds.
    matches = [number for number, day in enumerate(DAYS) if day.casefold().startswith(stem)]
    if len(matches) != 1:
        raise ValueError(f"{name!r} does not name one day; write Mon, Tue, Wed, Thu, Fri, Sat or Sun")
    return matches[0]


def _days_in_words(days: frozenset[int]) -> str:
    numbers = sorted(days)
    *others, last = (DAYS[number] for number in numbers)
    is_unbroken = numbers[-1] - numbers[0] == len(others)
    if is_unbroken and len(others) > 1:
        return f"{others[0]} to {last}"
    return f"{', '.join(others)} and {last}" if others else last


def _shown(time_of_day: timedelta) -> str:
    hour, minute = divmod(time_of_day // timedelta(minutes=1), 60)
    return f"{hour:02d}:{minute:02d}"
