"""Results by temperature and supply: a column for each condition, a line for each limit, the worst in each cell."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from limits.model import Scalar
from reports import wording
from reports.conformance import Assessment, Entry
from reports.numbers import is_number
from reports.rows import Row, judged, series, worst_rows

_MOST_COLUMNS = 6
_MOST_SET_POINTS = 5
"""A procedure with more is a ramp, and has one column."""
_SUPPLY = ("supply_v", "power")


@dataclass(frozen=True)
class Column:
    procedure: str
    temperature: str
    detail: str
    cells: dict[tuple[str, ...], Row]


@dataclass(frozen=True)
class Line:
    row: Row
    bounds: str
    cells: list[tuple[Row, str] | None]


@dataclass(frozen=True)
class Table:
    columns: list[Column]
    lines: list[Line]


def tables(assessment: Assessment) -> list[Table]:
    packed: list[list[Column]] = []
    for procedure, entries in _in_the_chamber(assessment).items():
        columns = list(_columns(procedure, entries, assessment))
        for part in _even_parts(columns):
            if packed and len(packed[-1]) + len(part) <= _MOST_COLUMNS:
                packed[-1] += part
            else:
                packed.append(part)
    return [_table(columns, assessment) for columns in packed]


def _even_parts(columns: list[Column]) -> list[list[Column]]:
    parts = -(-len(columns) // _MOST_COLUMNS)
    return [columns[len(columns) * part // parts : len(columns) * (part + 1) // parts] for part in range(parts)]


def _temperature_c(entry: Entry) -> float | None:
    conditions = entry.reading.conditions
    value = conditions.get("setpoint_c", conditions.get("temperature_c"))
    return round(float(value)) if value is not None and is_number(value) else None


def _in_the_chamber(assessment: Assessment) -> dict[str, list[Entry]]:
    """The beacon's readings of each procedure that left the normal range or changed the temperature."""
    on_beacon = {limit.measurement for limit in assessment.limits.limits if limit.otherwise == "fail"}
    found: dict[str, list[Entry]] = {}
    temperatures: dict[str, set[float]] = {}
    for entry in assessment.entries:
        if (temperature_c := _temperature_c(entry)) is not None:
            temperatures.setdefault(entry.attempt.procedure, set()).add(temperature_c)
            if entry.reading.id in on_beacon and entry.reading.origin != "attested":
                found.setdefault(entry.attempt.procedure, []).append(entry)
    low_c, high_c = assessment.limits.table("normal_range_c")[0]
    return {name: found[name] for name in found if not all(low_c <= each <= high_c for each in temperatures[name])}


def _columns(procedure: str, entries: Sequence[Entry], assessment: Assessment) -> Iterator[Column]:
    set_points = sorted({_temperature_c(entry) or 0.0 for entry in entries})
    ramp = len(set_points) > _MOST_SET_POINTS
    groups: dict[tuple[float, float, str], list[Entry]] = {}
    for entry in entries:
        conditions = entry.reading.conditions
        volts = conditions.get("supply_v", 0.0)
        detail: dict[str, Scalar] = {name: conditions[name] for name in (*_SUPPLY, *_history(conditions))
                                     if name in conditions}  # fmt: skip
        key = 0.0 if ramp else _temperature_c(entry) or 0.0, float(volts), wording.conditions_text(detail)
        groups.setdefault(key, []).append(entry)
    for (temperature_c, _, detail_text), group in sorted(groups.items()):
        span_c = (set_points[0], set_points[-1]) if ramp else (temperature_c,)
        rows = worst_rows(judged(group), assessment.limits)
        cells = {series(row.entry, row.judgement): row for row in rows}
        if cells:
            label = " to ".join(f"{each:+.0f}".replace("-", "−") for each in span_c) + " °C"
            yield Column(procedure, label, detail_text, cells)


def _history(conditions: dict[str, Scalar]) -> list[str]:
    """Conditions that say what the beacon went through before, such as a stowage temperature."""
    return [name for name in conditions if name.endswith("_c") and name not in ("setpoint_c", "temperature_c")]


def _table(columns: list[Column], assessment: Assessment) -> Table:
    firsts = {key: row for column in reversed(columns) for key, row in column.cells.items()}
    order = {name: place for place, name in enumerate(assessment.limits.quantities)}
    lines, seen = [], set()
    for key, row in sorted(firsts.items(), key=lambda pair: (order[pair[1].reading.id], pair[0][1:])):
        rows = [column.cells.get(key) for column in columns]
        bounds = {each.bounds for each in rows if each}
        text = row.bounds if len(bounds) == 1 else wording.limit_text(row.limit, assessment.limits)
        # Two standards may set the same limit.
        if (said := (row.reading.id, key[1:], text)) not in seen:
            seen.add(said)
            cells = [each and (each, wording.value_text(each.reading, with_uncertainty=False)) for each in rows]
            lines.append(Line(row, text, cells))
    return Table(columns, lines)
