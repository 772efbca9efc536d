"""A track as a table, whose headings name a time, a latitude and a longitude in any order."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from bench.errors import InputError
from bench.files.tables.blocks import MAX_COLUMNS, Row
from bench.files.tables.dialect import Dialect, Quantity, detect_dialect, quantity
from bench.files.tables.lines import Lines, refuse_cut_number
from bench.files.tracks.track import Fix, Flaw, past_midnight
from bench.files.tracks.values import coordinate_deg, posix_time_s, time_of_day_s
from bench.files.units import SECONDS, Label, label
from limits.parsing.text import shown

_HEADINGS = {
    "latitude": r"lat(itude)?",
    "longitude": r"lo?ng?|longitude",
    "elapsed": r"elapsed(time|seconds)?|timeelapsed|offset",
    "time": r"t?|(utc|gps)?(date)?time(stamp)?(utc)?|utc|epoch",
    "date": r"(utc)?date(utc)?",
}
_MAX_TITLE_LINES = 100
_POSIX_TIMES_S = (1e9, 1e10)
"""A count of seconds in this range is a date, from 2001 on, and not a time elapsed."""


@dataclass(frozen=True)
class _Columns:
    headings: Row
    places: dict[str, int]

    @property
    def time_column(self) -> str:
        return next(column for column in ("elapsed", "time", "date") if column in self.places)

    def cell(self, cells: Row, column: str) -> str:
        return cells[self.places[column]]

    def coordinate(self, cells: Row, column: str, hemispheres: str) -> float:
        """The hemisphere may stand in the cell, in the next column or in the heading, as in `Longitude (°W)`."""
        text, following = [*cells[self.places[column] :], ""][:2]
        if following.upper() in tuple(hemispheres):
            return coordinate_deg(f"{text} {following}", hemispheres)
        degrees = coordinate_deg(text, hemispheres)
        heading = self.headings[self.places[column]]
        is_negated = re.search(r"(?<![a-z/])(s|w|south|west)(?![a-z/])", heading, re.I) and quantity(text)
        return -degrees if is_negated else degrees


def table_fixes(text: str, source: str) -> Iterator[Fix | Flaw]:
    refuse_cut_number(text, source)
    lines = Lines(text, source)
    delimiter, columns = _find_headings(lines)
    dialect = Dialect(delimiter, detect_dialect(lines.sample()).decimal_marks)
    previous = None
    for line in lines:
        cells = dialect.cells(line)
        if line.lstrip().startswith("#") or cells == columns.headings or not re.search(r"\d", line):
            continue
        if len(cells) <= max(columns.places.values()) or any(cells[len(columns.headings) :]):
            raise lines.refusal("the row is cut short, or has more cells than headings; correct it or remove it")
        if not all(columns.cell(cells, column) for column in (columns.time_column, "latitude", "longitude")):
            yield Flaw.INCOMPLETE
            continue
        try:
            time_s, utc_s = _time(cells, columns, dialect, previous)
            position = columns.coordinate(cells, "latitude", "NS"), columns.coordinate(cells, "longitude", "EW")
        except ValueError as error:
            raise lines.refusal(str(error)) from None
        previous = time_s
        yield Fix(f"line {lines.number}", time_s, *position, utc_s)


def _find_headings(lines: Lines) -> tuple[str, _Columns]:
    for line in islice(lines, _MAX_TITLE_LINES):
        if "lat" not in line.lower():
            continue
        for delimiter in ";\t,| ":
            cells = Dialect(delimiter).cells(line)
            found = {column: _places(cells[:MAX_COLUMNS], pattern) for column, pattern in _HEADINGS.items()}
            if not (found["latitude"] and found["longitude"] and (found["elapsed"] or found["time"] or found["date"])):
                continue
            if len(found["latitude"]) + len(found["longitude"]) > 2:
                raise lines.refusal("has two columns of latitude or longitude; keep one of each")
            return delimiter, _Columns(cells, {column: places[0] for column, places in found.items() if places})
    raise InputError(
        f"{lines.source}: is not GPX or NMEA, and has no headings; head the columns time, latitude, longitude"
    )


def _places(cells: Row, pattern: str) -> list[int]:
    labels = [label(re.sub(r"(?i)[ _]°?(n|e|w|north|south|east|west)$", "", cell)) for cell in cells]
    names = [re.sub(r"[^a-z]", "", each.name.lower()) if each.name or each.unit in SECONDS else "-" for each in labels]
    return [place for place, name in enumerate(names) if re.fullmatch(pattern, name)]


def _time(cells: Row, columns: _Columns, dialect: Dialect, previous_s: float | None) -> tuple[float, float | None]:
    """The row's time on the track's clock, and its POSIX time if it has a date."""
    column = columns.time_column
    text = columns.cell(cells, column)
    if found := quantity(text):
        seconds = _counted_s(found, label(columns.headings[columns.places[column]]), dialect, previous_s is None)
        return seconds, seconds if seconds >= _POSIX_TIMES_S[0] else None
    if column == "time" and "date" in columns.places:
        text = f"{columns.cell(cells, 'date')} {text}"
    elif (of_day_s := time_of_day_s(text)) is not None:
        return of_day_s if column == "elapsed" else past_midnight(of_day_s, previous_s), None
    utc_s = posix_time_s(text)
    return utc_s, utc_s


def _counted_s(count: Quantity, heading: Label, dialect: Dialect, is_first: bool) -> float:
    """A bare count is seconds, unless it starts where hhmmss or a spreadsheet's count of days might."""
    unit = count.unit or heading.unit
    in_doubt = is_first and re.fullmatch(r"\d{5,8}([.,]\d+)?", count.digits)
    if unit is None and not in_doubt and heading.remark.lower() in ("", "utc"):
        unit = "s"
    if unit not in SECONDS or (seconds := dialect.number(count.digits) * SECONDS[unit]) >= _POSIX_TIMES_S[1]:
        raise ValueError(
            f"the unit of the time {shown(count.digits)} is unclear; "
            "put it in the heading, as in Time (s), or write times as 2026-12-20 14:30:00"
        )
    return seconds
