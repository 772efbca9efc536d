"""Reading a value that an inspector has written down."""

import calendar
import re
from contextlib import suppress
from datetime import date

from limits.model import Observed
from limits.parsing.fields import parse_date, parse_quantity
from limits.parsing.numbers import parse_number
from limits.parsing.text import shown

_UNIT_IN_NAME = re.compile(r" \(([^()]+)\)$")
_MONTH_ONLY = re.compile(
    r"(?P<year>\d{4})[-/. ]+(?P<month>\w{1,9})|(?P<month_first>\w{1,9})[-/. ]+(?P<year_last>\d{4})"
)


def title_in(name: str) -> str:
    """`height (m)` as the title of a measurement."""
    bare = _UNIT_IN_NAME.sub("", name)
    return bare[:1].upper() + bare[1:]


def observed_value(name: str, observed: Observed, text: str, today: date) -> float:
    """The number that is judged; for a date, the days from `today` to it. Raises ValueError with the cause."""
    if observed.kind == "date":
        return (_date(text) - today).days
    in_brackets = _UNIT_IN_NAME.search(name)
    typed = re.sub(r" ?: ?1$", "", text.strip()) if not observed.unit else text
    with suppress(ValueError):
        typed = f"{parse_number(typed)} {in_brackets[1] if in_brackets else ''}"
    value = parse_quantity(typed, observed.unit)
    if value < 0 and observed.unit not in ("°C", "dB", "dBm"):
        raise ValueError(f"{shown(text)} is below zero")
    if observed.kind == "count" and not value.is_integer():
        raise ValueError(f"{shown(text)} is not a whole number")
    return int(value) if observed.kind == "count" else value


def _date(text: str) -> date:
    """A label may give only a month, which is good until its last day."""
    if match := _MONTH_ONLY.fullmatch(text.strip()):
        with suppress(ValueError):
            first = parse_date(f"{match['year'] or match['year_last']}-{match['month'] or match['month_first']}-01")
            return first.replace(day=calendar.monthrange(first.year, first.month)[1])
    return parse_date(text)
