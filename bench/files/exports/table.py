"""CSV and text exports, and typed tables."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from bench.errors import InputError
from bench.files.exports.anritsu import is_anritsu, read_anritsu
from bench.files.exports.axis import (
    computed_axis,
    is_in_seconds,
    refuse_early_stop,
    refuse_missing_points,
    stated_interval_s,
    stated_unit,
)
from bench.files.exports.export import Export, Trace
from bench.files.exports.sweep_log import is_sweep_log, read_sweep_log
from bench.files.tables.blocks import Block, Row, read_blocks
from bench.files.tables.dialect import detect_dialect
from bench.files.tables.headings import column_labels, is_counter, trace_titles, unheaded_columns
from bench.files.tables.lines import Lines, refuse_cut_number
from bench.files.tables.settings import Settings
from bench.files.units import HERTZ, SECONDS, VOLTS, Label, is_axis_unit
from limits.parsing.text import read_text
from limits.parsing.units import MILLIHERTZ, MILLIHERTZ_CAUSE

MAX_TABLE_BYTES = 128_000_000

_OVERRANGE = 9e37
"""SCPI instruments write 9.9e37 for a value out of range and 9.91e37 for none."""
_NO_DATA_BELOW_DB = -500
"""Analyzers fill an unused trace with one impossibly low level."""


def read_table(path: Path) -> Export:
    text, source = read_text(path, MAX_TABLE_BYTES), str(path)
    if is_sweep_log(text):
        return read_sweep_log(text, source)
    if is_anritsu(text):
        return read_anritsu(text, source)
    lines = Lines(text, source)
    dialect = detect_dialect(lines.sample())
    blocks, footer, marker_rows = read_blocks(lines, dialect)
    blocks = _without_stray_numbers(blocks)
    if not blocks:
        raise InputError(f"{source}: holds no table of numbers; export the trace as CSV, with its data")
    refuse_cut_number(text, source)
    settings = Settings(dialect)
    parts = []
    for block in blocks:
        settings.read(block.header + block.side_header)
        parts.append(_part(block, settings, source))
    _refuse_lost_ending(blocks[-1], footer, Settings(dialect), source)
    export = _joined(parts, blocks)
    if marker_rows:
        export = export.noted("The table of markers is skipped.")
    if _has_paired_times(export):
        export = export.as_minima_and_maxima().noted(
            "Each time comes twice, so its values are read as a minimum and a maximum."
        )
    return export


def _has_paired_times(export: Export) -> bool:
    """Times that repeat for want of digits fit the stated interval, and are no pairs."""
    x = export.x
    is_paired = len(x) > 2 and np.array_equal(x[::2], x[1::2]) and bool((np.diff(x[::2]) > 0).all())
    if not is_paired or export.x_unit in HERTZ:
        return False
    return not export.stated_interval_s or not math.isclose(
        2 * export.stated_interval_s, (x[-1] - x[0]) * SECONDS[export.x_unit or "s"] / (len(x) / 2 - 1), rel_tol=0.01
    )


def _without_stray_numbers(blocks: list[Block]) -> list[Block]:
    """A lone number above or below a table, such as a year, belongs to its title or notes."""
    kept: list[Block] = []
    carried: list[Row] = []
    for block in blocks:
        if block.values.size == 1 and not (kept and block is blocks[-1] and block.header):
            carried += block.header
        else:
            kept.append(replace(block, header=carried + block.header))
            carried = []
    return kept


def _part(block: Block, settings: Settings, source: str) -> Export:
    """The traces of one block."""
    where = f"{source}: line {block.line_numbers[-1]}"
    if (settings.number("segments") or 0) > 1:
        raise InputError(f"{source}: holds a sequence of segments, with gaps between them; save one segment")
    refuse_missing_points(settings, len(block.values), where)
    if unheaded_columns(block, typed=not settings):
        raise InputError(
            f"{source}: line {block.line_numbers[0]}: has more numbers than headings; "
            "write decimal points, put semicolons between cells, or head every column"
        )
    labels = column_labels(block, typed=not settings)
    if MILLIHERTZ in (settings.unit("x_unit"), *(heading.unit for heading in labels)):
        raise InputError(f"{source}: line {block.line_numbers[0]}: the frequency {MILLIHERTZ_CAUSE}")
    block = _without_gaps(block, source, trim=labels[0].unit in SECONDS or stated_interval_s(settings) is not None)
    axis = _axis_column(block, labels, settings)
    if axis is None or _counts_rows(block, labels[axis], axis, settings):
        counts = np.arange(len(block.values), dtype=np.float64) if axis is None else block.values[:, axis]
        x, x_unit = computed_axis(settings, counts, source)
        part = Export(source, x, x_unit, _traces(block, labels, axis, settings, source))
    else:
        block = _rising(block, axis, source)
        x, unit = block.values[:, axis].copy(), labels[axis].unit
        traces = _traces(block, labels, axis, settings, source)
        part = Export(source, x, unit if is_axis_unit(unit) else stated_unit(settings, x), traces)
        if part.x_unit is None and is_in_seconds(settings, labels[axis], x):
            part = replace(part, x_unit="s").noted("The times have no unit; they are taken as seconds.")
    if part.x_unit in HERTZ:
        refuse_early_stop(settings, part.x_in("Hz"), where)
    impedance = re.match(r"[1-9]\d{1,2}(?!\d)", "".join(settings.words("impedance")[:1]))
    return replace(
        part,
        rbw_hz=settings.number("rbw", "Hz"),
        center_hz=settings.number("center", "Hz"),
        stated_interval_s=stated_interval_s(settings),
        impedance_ohm=float(impedance[0]) if impedance else part.impedance_ohm,
    )


def _without_gaps(block: Block, source: str, *, trim: bool) -> Block:
    """Oscilloscopes leave cells empty at the ends of a record. A gap anywhere else is refused."""
    whole = np.isfinite(block.values.max(axis=1))
    kept = slice(whole.argmax(), len(whole) - whole[::-1].argmax()) if trim else slice(None)
    if not whole[kept].all():
        line = block.line_numbers[kept][whole[kept].argmin()]
        raise InputError(f"{source}: line {line}: a cell is empty; fill it in, or remove the row")
    return replace(block, values=block.values[kept], line_numbers=block.line_numbers[kept])


def _axis_column(block: Block, labels: list[Label], settings: Settings) -> int | None:
    """The column headed as frequency or time; else the first, unless it plainly holds levels."""
    if len(labels) == 1:
        return None
    if headed := [index for index, heading in enumerate(labels) if heading.is_axis]:
        return headed[0]
    rises = [(np.diff(column) >= 0).all() for column in block.values.T[:2]]
    if settings and not rises[0] and rises[1] and block.values[0, 1] == settings.number("start"):
        return 1
    has_level_unit = labels[0].unit is not None or re.fullmatch(r"(ch|c)\d", labels[0].name, re.I)
    return None if has_level_unit else 0


def _counts_rows(block: Block, heading: Label, axis: int, settings: Settings) -> bool:
    """Whether the axis column only numbers the samples, whose times follow from the settings."""
    steps = np.diff(block.values[:, axis])
    is_timed = stated_interval_s(settings) is not None
    return is_timed and heading.unit is None and bool((steps >= 1).all() and np.median(steps if len(steps) else 0) == 1)


def _rising(block: Block, axis: int, source: str) -> Block:
    """A table that runs wholly downwards is turned over. A row out of order is as likely a slip in its unit."""
    x = block.values[:, axis]
    steps = np.sign(np.diff(x))
    direction = -1 if steps.sum() < 0 else 1
    if (wrong := np.flatnonzero(steps == -direction)).size:
        raise InputError(
            f"{source}: line {block.line_numbers[wrong[0] + 1]}: {x[wrong[0] + 1]:.10g} is out of order after "
            f"{x[wrong[0]]:.10g}; check the value and its unit, and sort the rows"
        )
    return replace(block, values=block.values[::direction], line_numbers=block.line_numbers[::direction])


def _traces(block: Block, labels: list[Label], axis: int | None, settings: Settings, source: str) -> list[Trace]:
    columns = [
        index
        for index, heading in enumerate(labels)
        if index != axis and not is_counter(heading) and not _repeats_axis(block, labels, index, axis, source)
    ]
    named = _completed([labels[index] for index in columns], trace_titles(block.header), settings)
    traces = []
    for index, heading in zip(columns, named, strict=True):
        y = block.values[:, index].copy()
        if y.min() == y.max() and (y[0] > _OVERRANGE or (y[0] < _NO_DATA_BELOW_DB and heading.unit not in VOLTS)):
            continue
        if np.abs(y).max() > _OVERRANGE:
            line = block.line_numbers[np.abs(y).argmax()]
            raise InputError(f"{source}: line {line}: the instrument was out of range here; measure it again")
        traces.append(Trace(heading.name, y, heading.unit))
    return traces


def _completed(headings: list[Label], titles: list[Label], settings: Settings) -> Iterator[Label]:
    """Each trace's name and unit, from its title, its heading or the settings."""
    stated = settings.words("names")
    for order, heading in enumerate(headings):
        has_title = len(titles) == len(headings) or (len(titles) == 1 and not heading.name)
        title = titles[order % len(titles)] if has_title else Label("")
        unit = heading.unit or title.unit or settings.unit("y_unit", order)
        name = heading.name if unit or not heading.remark else f"{heading.name} ({heading.remark})"
        if len(stated) >= len(headings) and name.lower() in ("", "value"):
            name = stated[order]
        yield Label(title.name or name or f"Trace{order + 1}", unit)


def _repeats_axis(block: Block, labels: list[Label], index: int, axis: int | None, source: str) -> bool:
    """Traces set side by side may each bring the axis again."""
    if axis is None:
        return False
    same = np.array_equal(block.values[:, index], block.values[:, axis])
    if labels[index].is_axis and labels[index] == labels[axis] and not same:
        raise InputError(f"{source}: its traces have different axes; export each to a file of its own")
    return labels[index].is_axis or (same and len(labels) > 2 and not labels[index].name)


def _refuse_lost_ending(last: Block, footer: list[Row], settings: Settings, source: str) -> None:
    """Refuse a file that announces another trace after its last number, or lacks the END of its BEGIN."""
    settings.read(footer)
    begun = any(re.fullmatch(r"BEGIN( \w+)?", "".join(row)) for row in last.header)
    if settings.number("points") or (begun and not any("".join(row).upper() == "END" for row in footer)):
        raise InputError(
            f"{source}: line {last.line_numbers[-1]}: is cut short after this row; copy or export it again"
        )


def _joined(parts: list[Export], blocks: list[Block]) -> Export:
    """Blocks one below the other are further traces over the same axis."""
    first = parts[0]
    for part, block in zip(parts[1:], blocks[1:], strict=True):
        if part.x_unit != first.x_unit or not np.array_equal(part.x, first.x):
            raise InputError(
                f"{first.source}: line {block.line_numbers[0]}: the table goes on with other frequencies or times "
                "after a row of text; correct or remove that row, or keep one table in a file"
            )
    traces = [trace for part in parts for trace in part.traces]
    if not traces:
        raise InputError(f"{first.source}: none of its traces holds data; export a trace that is switched on")
    seen: Counter[str] = Counter()
    for index, trace in enumerate(traces):
        seen[trace.name] += 1
        if seen[trace.name] > 1:
            traces[index] = replace(trace, name=f"{trace.name} ({seen[trace.name]})")
    return replace(first, traces=traces)
