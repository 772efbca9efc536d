"""The name and unit of each column, from the rows just above a block."""

import re

from bench.files.tables.blocks import Block, Row
from bench.files.tables.dialect import quantity
from bench.files.tables.settings import setting_named
from bench.files.units import Label, label, unit_named

_NO_HEADINGS = re.compile(r"(trace ?)?data:?|begin( \w+)?|[-=_#!+: ]*", re.I)
"""A word that opens the data, or a ruled line."""
_COUNTER = re.compile(r"sequence|index|samples?|points?|n[or]?\.?|id|row|", re.I)
_TRACE_TITLE = re.compile(r"trace ?(\d+|[a-f]):?", re.I)


def column_labels(block: Block, *, typed: bool) -> list[Label]:
    """One label a column. In a `typed` table, which has no settings, any row of words above may be the headings."""
    labels = [Label("", unit) for unit in block.units]
    for row in reversed(_heading_rows(block, typed)):
        for index, place in enumerate(block.columns):
            old, new = labels[index], label(_cell(row, place))
            labels[index] = Label(new.name or old.name, old.unit or new.unit, new.remark or old.remark)
    return labels


def unheaded_columns(block: Block, *, typed: bool) -> int:
    """How many columns of numbers lie beyond the last heading, as when decimal commas have split the numbers."""
    rows = [row for row in _heading_rows(block, typed) if sum(map(bool, row)) > 1]
    last = max((place for row in rows for place, cell in enumerate(row) if cell), default=block.columns[-1])
    return sum(place > last for place in block.columns)


def is_counter(heading: Label) -> bool:
    """Whether a heading is that of a column that numbers the rows."""
    return bool(heading.name and not heading.unit and _COUNTER.fullmatch(heading.name))


def trace_titles(header: list[Row]) -> list[Label]:
    """The titles, such as `Trace 1`, in the last row that holds no other words, with any unit in that row."""
    for row in reversed(header):
        words = [cell for cell in row if cell and not quantity(cell) and not unit_named(cell)]
        if words and all(map(_TRACE_TITLE.fullmatch, words)):
            unit = next(filter(None, map(unit_named, row)), None)
            return [Label(word.rstrip(":"), unit) for word in words]
    return []


def _heading_rows(block: Block, typed: bool) -> list[Row]:
    """A row of names, a row of units, or the one over the other."""
    rows = [row for row in block.header if not _NO_HEADINGS.fullmatch("".join(row))]
    for row in rows:
        if row and (names := re.fullmatch(r"! ?data (?!unit)(.+)", row[0], re.I)):
            return [[names[1], *row[1:]]]
    if not rows or not any(_cell(rows[-1], place) for place in block.columns):
        return []
    first, *others = (_cell(rows[-1], place) for place in block.columns)
    if all(not label(cell).name for cell in others) and (not label(first).name or is_counter(label(first))):
        above = [row for row in rows[-2:-1] if _names_columns(row, block.columns, typed)]
        return [*above, rows[-1]]
    return [row for row in rows[-1:] if _names_columns(row, block.columns, typed)]


def _names_columns(row: Row, columns: list[int], typed: bool) -> bool:
    first, *others = cells = [_cell(row, place) for place in columns]
    if not others:
        return bool(first) and not setting_named(first) and (typed or bool(label(first).unit))
    if any(others) and (not first or label(first).is_axis or is_counter(label(first))):
        return not label(first).name.lower().startswith("time") or not any(re.search(r"\d:\d\d", c) for c in others)
    return (
        all(cells[:2])
        and (typed or bool(label(first).unit) or label(others[0]).is_axis)
        and not any(map(quantity, cells))
    )


def _cell(row: Row, place: int) -> str:
    return row[place] if place < len(row) else ""
