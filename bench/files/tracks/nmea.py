"""NMEA 0183: the GGA and RMC sentences of any talker. Other sentences, and those that report no fix, are passed by."""

import re
from collections.abc import Iterator
from datetime import UTC, datetime
from functools import reduce
from operator import xor

from bench.files.tracks.track import Fix, Flaw, past_midnight
from limits.parsing.text import shown

_SENTENCE = re.compile(r"\$((?!P)[A-Z]{2}([A-Z]{3}),[^*$]*)(?:\*([0-9A-F]{2}))?", re.I | re.A)
_BINARY = re.compile(r"[\0-\x08\x0e-\x1f]")
_FIRST_GPS_YEAR = 1980


def nmea_fixes(text: str) -> Iterator[Fix | Flaw]:
    previous: Fix | None = None
    for number, line in enumerate(text.split("\n"), start=1):
        if _BINARY.search(line):
            yield Flaw.BINARY
        for body, kind, checksum in _SENTENCE.findall(line):
            is_whole = checksum and int(checksum, 16) == reduce(xor, map(ord, body))
            if kind.upper() not in ("GGA", "RMC"):
                if not is_whole:
                    yield Flaw.BROKEN_OTHER
            elif not is_whole:
                yield Flaw.BROKEN_FIX
            else:
                try:
                    if fix := _fix(body, kind, f"line {number}", previous):
                        yield (previous := fix)
                except ValueError:
                    yield Flaw.BROKEN_FIX


def _fix(body: str, kind: str, where: str, previous: Fix | None) -> Fix | None:
    """None for a sentence that reports no fix. Raises ValueError for a field that cannot be read."""
    fields = [*body.upper().split(","), *[""] * 10]
    if kind.upper() == "GGA":
        has_fix, position, day = fields[6] not in ("", "0"), fields[2:6], ""
    else:
        has_fix, position, day = fields[2] == "A", fields[3:7], fields[9]
    if not has_fix:
        return None
    if not (clock := re.fullmatch(r"([01]\d|2[0-3])([0-5]\d)([0-5]\d(?:\.\d*)?)", fields[1])):
        raise ValueError(f"{shown(fields[1])} is not a time as hhmmss")
    of_day_s = 3600 * int(clock[1]) + 60 * int(clock[2]) + float(clock[3])
    utc_s = _midnight_s(day) + of_day_s if day else None
    time_s = past_midnight(of_day_s, previous.time_s if previous else None)
    if previous and previous.utc_s is not None:
        # Once the date is known it is carried on, and it settles a gap of more than half a day.
        time_s = time_s if utc_s is None else past_midnight(of_day_s, previous.time_s + utc_s - previous.utc_s)
        utc_s = previous.utc_s + time_s - previous.time_s
    return Fix(where, time_s, _degrees(position[:2], "NS"), _degrees(position[2:], "EW"), utc_s)


def _midnight_s(day: str) -> float:
    if not re.fullmatch(r"\d{6}", day):
        raise ValueError(f"{shown(day)} is not a date as ddmmyy")
    year = _FIRST_GPS_YEAR + (int(day[4:]) - _FIRST_GPS_YEAR) % 100
    return datetime(year, int(day[2:4]), int(day[:2]), tzinfo=UTC).timestamp()


def _degrees(fields: list[str], sides: str) -> float:
    value, side = fields
    parts = re.fullmatch(r"(\d{1,3})([0-5]\d(?:\.\d*)?)", value)
    if not parts or side not in tuple(sides):
        raise ValueError(f"{shown(value + side)} is not degrees and minutes with {sides[0]} or {sides[1]}")
    return (int(parts[1]) + float(parts[2]) / 60) * (1 if side == sides[0] else -1)
