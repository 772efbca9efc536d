"""Dates in the usual spellings. One that could mean two days is refused."""

import re
from datetime import date

from limits.parsing.numbers import plain
from limits.parsing.text import shown

# Spelt out, because the names that `calendar` and `strptime` know follow the computer's language.
_MONTHS = "january february march april may june july august september october november december"
_MIDNIGHT = re.compile(r"(?:t|,? )(?:0?0:00(?::00(?:\.0+)?)?|12:00(?::00)? ?am) ?(?:z|utc|[+-]\d\d:?\d\d)?$")
_FILLERS = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? |(?<=\d)(?:st|nd|rd|th)\b(?: of)?")
_FIX = "write it as year-month-day, such as 2026-12-20"


def parse_date(text: str) -> date:
    """The day that `text` names. Raises ValueError with the cause."""
    typed = _FILLERS.sub("", _MIDNIGHT.sub("", plain(text).lower()))
    if compact := re.fullmatch(r"((?:19|2\d)\d\d)(\d\d)(\d\d)", typed):
        typed = "-".join(compact.groups())
    parts = re.findall(r"[0-9]+|[a-z]+", typed)
    days = set()
    if len(parts) == 3 and re.fullmatch(r"[0-9a-z ,./-]+", typed):
        days = {day for order in _orders(parts, dotted=typed.count(".") >= 2) if (day := _day(*order))}
    if len(days) > 1:
        raise ValueError(f"{shown(text)} is ambiguous; write {' or '.join(map(str, sorted(days)))}")
    if not days:
        raise ValueError(f"{shown(text)} is not a date with a day, a month and a four-digit year; {_FIX}")
    return days.pop()


def _orders(parts: list[str], *, dotted: bool) -> list[tuple[str, str, str]]:
    """The (year, month, day) readings in use. Those who write dates with points put the day first."""
    first, second, third = parts
    if len(first) == 4 and first.isdigit():
        return [(first, second, third)]
    if dotted and first.isdigit():
        return [(third, second, first)]
    return [(third, second, first), (third, first, second)]


def _day(year: str, month: str, day: str) -> date | None:
    for number, name in enumerate(_MONTHS.split(), start=1):
        if len(month) >= 3 and name.startswith(month):
            month = str(number)
    try:
        return date(int(year), int(month), int(day)) if len(year) == 4 else None
    except (ValueError, OverflowError):
        return None
