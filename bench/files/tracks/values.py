"""Coordinates and times as tracks write them. Each function raises ValueError with the cause."""

import re
from datetime import UTC, datetime, time

from limits.parsing.dates import parse_date
from limits.parsing.quantities import parse_quantity
from limits.parsing.text import shown

_CLOCK = r"(\d{1,2}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))? ?([ap]m)?"
_STAMP = re.compile(rf"(.+?)(?:t|,? +){_CLOCK} ?(?:z|utc|gmt)?(?:([+-])(\d\d):?(\d\d)?)?", re.I)


def coordinate_deg(text: str, hemispheres: str) -> float:
    """A latitude (`hemispheres` NS) or a longitude (EW). Neither has thousands, so a comma is a decimal mark."""
    text = text.strip().replace(",", ".")
    side = re.search(r"^[NSEW]|[NSEW]$", text.upper())
    if side and side[0] not in hemispheres:
        raise ValueError(f"{shown(text)} is not {' or '.join(hemispheres)}; check the order of the columns")
    return parse_quantity(text, "deg")


def time_of_day_s(text: str) -> float | None:
    """Seconds from midnight for h:mm:ss; None for any other form."""
    clock = re.fullmatch(rf"{_CLOCK} ?(?:z|utc)?", text, re.I)
    return _seconds(*clock.groups()) if clock and clock[3] else None


def posix_time_s(text: str) -> float:
    """A date with its time, which is UTC unless it gives an offset."""
    if not (stamp := _STAMP.fullmatch(text.strip()[:100])):
        raise ValueError(f"{shown(text)} is not a date and time; write one such as 2026-12-20T14:30:00Z")
    midnight = datetime.combine(parse_date(stamp[1]), time(), UTC)
    offset_s = (3600 * int(stamp[7] or 0) + 60 * int(stamp[8] or 0)) * (-1 if stamp[6] == "-" else 1)
    return midnight.timestamp() + _seconds(*stamp.group(2, 3, 4, 5)) - offset_s


def _seconds(hours: str, minutes: str, seconds: str | None, half: str | None) -> float:
    hour = int(hours) % 12 + 12 * (half.lower() == "pm") if half else int(hours)
    return 3600 * hour + 60 * int(minutes) + float((seconds or "0").replace(",", "."))
