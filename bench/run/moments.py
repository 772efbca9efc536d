"""The moments that options name: a time of day, or a date and a time, on this computer's local clock."""

import re
from datetime import UTC, datetime, timedelta

from limits.errors import InputError

_TIME = r"([01]?\d|2[0-3])[:.]([0-5]\d)"
_FORMS = 'a time on the 24-hour clock such as 07:00, or a date too, such as "2027-01-08 17:00"'


def read_moment(option: str, text: str, now: datetime) -> datetime:
    """The moment that an option names. A time alone is the next at which the clock shows it, across summer time too."""
    text = text.strip()
    if match := re.fullmatch(_TIME, text):
        today = now.astimezone().replace(hour=int(match[1]), minute=int(match[2]), second=0, microsecond=0, tzinfo=None)
        days = ((today + timedelta(days=days)).astimezone(UTC) for days in (0, 1))
        return next(moment for moment in days if moment > now)
    if match := re.fullmatch(rf"(\d{{4}}-\d\d-\d\d)(?:\s+|T){_TIME}(.*)", text):
        try:
            return datetime.fromisoformat(f"{match[1]} {int(match[2]):02d}:{match[3]}{match[4]}").astimezone(UTC)
        except (ValueError, OverflowError, OSError):
            pass
    raise InputError(f"{option} {text}: write {_FORMS}")


def read_start(text: str) -> datetime:
    """The moment of --start, which may also be `now`."""
    now = datetime.now(UTC)
    return now if text.strip().casefold() == "now" else read_moment("--start", text, now)
