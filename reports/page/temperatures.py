"""Results by temperature and supply: a column for each condition, a line for each limit, the worst in each cell."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from limits.model import SET_VOLTAGE, Conditions
from reports import wording
from reports.conformance import Assessment, Entry
from reports.numbers import Scale, difference_unit, format_bare, format_size, is_number, scale_for
from reports.rows import Row, judged, series, worst_rows

_MOST_COLUMNS = 9
_MOST_SET_POINTS = 5
"""A procedure that has readings at more, with no soak at them, is a ramp and has one column."""
_SOAK, _RANGE = "soak.duration_h", "normal_range_c"


@dataclass(frozen=True)
class Column:
    procedure: str
    temperature: str
    detail: str
    cells: dict[tuple[str, ...], Row]


@dataclass(frozen=True)
class Line:
    """One limit across the columns of a table."""

    name: str
    unit: str
    bounds: str
    cells: list[tuple[Row, str] | None]

    @property
    def title(self) -> str:
        return wording.with_remark(self.name, self.unit)


@dataclass(frozen=True)
class Table:
    columns: list[Column]
    lines: list[Line]

    @property
    def spans(self) -> list[tuple[str, int]]:
        return list(Counter(column.procedure for column in self.columns).items())


def tables(assessment: Assessment) -> list[Table]:
    packed: list[list[Column]] = []
    for procedure, entries in _in_the_chamber(assessment).items():
        columns = list(_columns(procedure, entries, assessment))
        for part in _parts(columns):
            if packed and len(packed[-1]) + len(part) <= _MOST_COLUMNS:
                packed[-1] += part
            else:
                packed.append(part)
    return [_table(columns, assessment) for columns in packed]


def _parts(columns: list[Column]) -> list[list[Column]]:
    """One procedure's columns, in as many tables as they need.

    The temperatures that have several supplies stay together, so that cold and hot can be read side by side.
    """
    if len(columns) <= _MOST_COLUMNS:
        return _even_parts(columns)
    supplies = Counter(column.temperature for column in columns)
    corners = [column for column in columns if supplies[column.temperature] > 1]
    on_the_way = [column for column in columns if supplies[column.temperature] == 1]
    return [*_even_parts(corners), *_even_parts(on_the_way)]


def _even_parts(columns: list[Column]) -> list[list[Column]]:
    parts = -(-len(columns) // _MOST_COLUMNS)
    return [columns[len(columns) * part // parts : len(columns) * (part + 1) // parts] for part in range(parts)]


def temperature_of(entry: Entry) -> int | None:
    """The chamber's set point at a reading, in whole degrees Celsius."""
    conditions = entry.reading.conditions
    value = conditions.get("setpoint_c", conditions.get("temperature_c"))
    return round(float(value)) if value is not None and is_number(value) else None


def _in_the_chamber(assessment: Assessment) -> dict[str, list[Entry]]:
    """The readings of each procedure that left the normal range of temperature."""
    found: dict[str, list[Entry]] = {}
    for entry in assessment.entries:
        if temperature_of(entry) is not None and entry.reading.origin != "attested":
            found.setdefault(entry.attempt.procedure, []).append(entry)
    return {name: found[name] for name in found if not all(_normal(entry, assessment) for entry in found[name])}


def _normal(entry: Entry, assessment: Assessment) -> bool:
    return climate_of(entry, assessment) == "ambient"


def climate_of(entry: Entry, assessment: Assessment) -> Literal["cold", "ambient", "hot"]:
    """Where a reading was taken against the normal range. One outside the chamber is at ambient."""
    temperature_c = temperature_of(entry)
    if temperature_c is None or _RANGE not in assessment.limits.parameters:
        return "ambient"
    low_c, high_c = assessment.limits.table(_RANGE)[0]
    return "cold" if temperature_c < low_c else "hot" if temperature_c > high_c else "ambient"


def degrees(*temperatures_c: int) -> str:
    return " to ".join(f"{each:+d}".replace("-", "−") for each in temperatures_c) + " °C"


def _columns(procedure: str, entries: Sequence[Entry], assessment: Assessment) -> Iterator[Column]:
    on_beacon = {limit.measurement for limit in assessment.limits.limits if limit.otherwise == "fail"}
    set_points = sorted({temperature_of(entry) or 0 for entry in entries if entry.reading.id in on_beacon})
    soaked_c = {temperature_of(entry) for entry in entries if entry.reading.id == _SOAK}
    ramp = len(set(set_points) - soaked_c) > _MOST_SET_POINTS
    groups: dict[tuple[int, float, str], list[Entry]] = {}
    stowed = ""
    for entry in entries:
        conditions, temperature_c = entry.reading.conditions, temperature_of(entry) or 0
        if entry.reading.id == _SOAK:
            stowed = "" if _normal(entry, assessment) else f", after {degrees(temperature_c)}"
        elif entry.reading.id in on_beacon:
            supply = _supply_as_set(conditions)
            detail = wording.conditions_text(supply)
            detail += stowed if _normal(entry, assessment) and not ramp else ""
            key = 0 if ramp else temperature_c, float(supply.get("supply_v", 0.0)), detail.removeprefix(", ")
            groups.setdefault(key, []).append(entry)
    for (temperature_c, _, detail), group in sorted(groups.items(), key=lambda pair: pair[0][:2]):
        if rows := worst_rows(judged(group), assessment.limits):
            label = degrees(set_points[0], set_points[-1]) if ramp else degrees(temperature_c)
            yield Column(procedure, label, detail, {series(row.entry, row.judgement): row for row in rows})


def _supply_as_set(conditions: Conditions) -> Conditions:
    """The power that a column stands for. It goes by the set voltage, since the last digit read back varies."""
    if "supply_v" in conditions:
        return {"supply_v": conditions.get(SET_VOLTAGE, conditions["supply_v"])}
    return {"power": conditions["power"]} if "power" in conditions else {}


def _table(columns: list[Column], assessment: Assessment) -> Table:
    firsts = {key: row for column in columns for key, row in column.cells.items()}
    order = {name: place for place, name in enumerate(assessment.limits.quantities)}
    several = len({row.variant for row in firsts.values()} - {""}) > 1
    lines: dict[tuple[str, str], Line] = {}
    for key, row in sorted(firsts.items(), key=lambda pair: (order[pair[1].reading.id], pair[0][1:])):
        title = f"{row.title_with_case} at {row.variant}" if several and row.variant else row.title_with_case
        line = line_of(title, row, [column.cells.get(key) for column in columns])
        # Two standards may set the same limit.
        lines.setdefault((line.title, line.bounds + row.bounds), line)
    return Table(columns, list(lines.values()))


def line_of(title: str, row: Row, rows: list[Row | None]) -> Line:
    """Cells on one scale, which is its unit. A value that has a nominal one is given as its error."""
    unit, bounds = row.reading.shown_unit, row.bounds
    sizes = [abs(bound - _nominal(row)) for bound in _bounds(row)]
    sizes += [abs(float(each.reading.value or 0) - _nominal(each)) for each in rows if each and _numeric(each)]
    if row.limit.about and sizes:
        title, unit = f"{title}, error", difference_unit(unit)
        alike = len({each.bounds.partition("±")[2] for each in rows if each}) == 1
        bounds = f"± {format_size(sizes[0], unit, 4)}" if alike else wording.limit_text(row.limit, row.limits)
    scale = scale_for(unit, max(sizes, default=0.0))
    return Line(
        title,
        scale.symbol,
        bounds,
        [_cell(each, scale) if each else None for each in rows],
    )


def _numeric(row: Row) -> bool:
    return is_number(row.reading.value) and bool(_bounds(row))


def _bounds(row: Row) -> list[float]:
    return [bound for bound in (row.judgement.low, row.judgement.high) if bound is not None]


def _nominal(row: Row) -> float:
    return float(row.reading.conditions.get(row.limit.about or "", 0.0))


def _cell(row: Row, scale: Scale) -> tuple[Row, str]:
    if not _numeric(row):
        return row, "same" if row.verdict == "pass" and row.limit.same_as else row.value
    nominal = _nominal(row)
    bounds = tuple(bound - nominal for bound in _bounds(row))
    text = format_bare(float(row.reading.value or 0) - nominal, scale, row.reading.uncertainty, bounds)
    return row, f"≥ {text}" if row.reading.at_least else text
