"""Cutting a text into blocks: each a run of rows of numbers, with the rows of words above it."""

import math
import re
from collections import Counter
from dataclasses import dataclass
from itertools import islice, takewhile
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bench.errors import InputError
from bench.files.tables.dialect import Dialect, quantity
from bench.files.tables.lines import Lines
from bench.files.units import factor, label, unit_named
from limits.parsing.text import shown

MAX_HEADER_LINES = 2000
MAX_HEADER_CELLS = 50_000
MAX_BLOCKS = 256
MAX_COLUMNS = 64

Row = list[str]

_ROWS_THAT_SET_THE_COLUMNS = 25
_PIECE_CHARACTERS = 1 << 16
_COMMENT = re.compile(r"\s*(?:[!%]|//|#(?![A-Z/0]+[!?,;\t]))")
"""A spreadsheet's #N/A or #DIV/0! is no comment."""
_MARKERS = re.compile(r"\W*(?:marker|mkr|peak)s?[ _]?(?:table|list|results?|data|no|number|name|id)?\W*", re.I)
_MARKER = re.compile(r"(?:m|d|mkr|marker|delta|peak|Δ)? ?\d{1,2}(?: ?[RΔ]\d?)?:?", re.I)
_MEANT_AS_NUMBER = re.compile(r"\d|^#|^[+-]?(?:nan|inf|n/?a)\b", re.I)


@dataclass
class Block:
    """`values` has one column for each of `columns`, the places of the numbers among a row's cells."""

    header: list[Row]
    side_header: list[Row]
    columns: list[int]
    units: list[str | None]
    """The units typed beside the numbers themselves."""
    values: NDArray[np.float64]
    """NaN stands for an empty cell."""
    line_numbers: NDArray[np.int32]


class Table(NamedTuple):
    """Every block, the rows of words after the last, and how many rows of markers were passed over."""

    blocks: list[Block]
    footer: list[Row]
    marker_rows: int


def read_blocks(lines: Lines, dialect: Dialect) -> Table:
    """A list of markers or peaks is skipped, unless it is the only table, as in a loss typed from markers."""
    table = _read_blocks(lines.ahead(), dialect, skip_markers=True)
    if table.marker_rows and all(block.values.size == 1 for block in table.blocks):
        return _read_blocks(lines, dialect, skip_markers=False)
    return table


def _read_blocks(lines: Lines, dialect: Dialect, *, skip_markers: bool) -> Table:
    blocks: list[Block] = []
    header: list[Row] = []
    header_cells = marker_rows = 0
    while (line := lines.peek()) is not None:
        cells, _ = dialect.parted(line)
        if skip_markers and _is_marker(cells) and _heads_markers(header):
            header.pop()
            while (line := lines.peek()) is not None and _is_marker(dialect.cells(line)):
                next(lines)
                marker_rows += 1
            header.append([])
        elif _opens_block(cells, header) and not _COMMENT.match(line):
            blocks.append(_BlockReader(lines, dialect, header).read())
            header = []
        else:
            header.append(dialect.cells(next(lines)))
            header_cells += len(cells)
        if header_cells > MAX_HEADER_CELLS:
            raise lines.refusal(f"has over {MAX_HEADER_CELLS} cells outside its tables; export one trace")
        if len(header) > MAX_HEADER_LINES or len(blocks) > MAX_BLOCKS:
            raise lines.refusal(
                f"has over {MAX_HEADER_LINES} consecutive lines of text, or over {MAX_BLOCKS} tables; export one trace"
            )
    return Table(blocks, header, marker_rows)


def _is_marker(cells: Row) -> bool:
    return sum(map(bool, cells)) > 1 and bool(_MARKER.fullmatch(next(filter(None, cells))))


def _heads_markers(header: list[Row]) -> bool:
    """Whether the last row is the headings of markers, by its own first word or by the title above it."""
    title, headings = ([cell for cell in row if cell] for row in [[], [], *header][-2:])
    if len(headings) < 2 or any(map(quantity, headings)) or label(headings[0]).is_axis:
        return False
    return bool(_MARKERS.fullmatch(headings[0]) or (len(title) == 1 and _MARKERS.fullmatch(title[0])))


def _axis_place(headings: Row) -> int | None:
    """Where a row of words names the axis. In a table under it, other cells may hold words, such as a band's name."""
    labels = [] if any(map(quantity, headings)) else [label(cell) for cell in headings]
    return next((place for place, heading in enumerate(labels) if heading.names_axis), None)


def _opens_block(cells: Row, header: list[Row]) -> bool:
    numbers = [place for place, cell in enumerate(cells) if quantity(cell)]
    if not numbers:
        return False
    if not any(cells[: numbers[0]]):
        return len(numbers) > 1 or not any(cells[numbers[0] + 1 :])
    return len(numbers) > 1 and bool(header) and _axis_place(header[-1]) in numbers


class _BlockReader:
    def __init__(self, lines: Lines, dialect: Dialect, header: list[Row]) -> None:
        self._lines = lines
        self._dialect = dialect
        self._header = header
        self._headings = next((row for row in reversed(header) if re.search(r"\w", "".join(row))), [])
        rows = (dialect.parted(line)[0] for line in islice(lines.ahead(), _ROWS_THAT_SET_THE_COLUMNS))
        first_rows = list(takewhile(lambda row: _opens_block(row, header), rows))
        counts = Counter(place for row in first_rows for place, cell in enumerate(row) if quantity(cell))
        self._columns = sorted(place for place, count in counts.items() if 2 * count >= max(counts.values()))
        self._units: list[str | None] = [None] * len(self._columns)
        self._bare_units: dict[int, str | None] = {}
        self._side_header: list[Row] = []
        self._last_line = ""
        self._pieces: list[NDArray[np.float64]] = []
        self._line_numbers: list[NDArray[np.int32]] = []

    def read(self) -> Block:
        if len(self._columns) > MAX_COLUMNS:
            raise self._lines.refusal(f"the table below has over {MAX_COLUMNS} columns; export fewer traces")
        self._refuse_damaged_first_row()
        more = self._read_slowly(_ROWS_THAT_SET_THE_COLUMNS * 4)
        while more:
            piece = self._lines.piece(_PIECE_CHARACTERS)
            more = self._read_quickly(piece) or self._read_slowly(piece.count("\n") + 1)
        values, line_numbers = np.concatenate(self._pieces), np.concatenate(self._line_numbers)
        return Block(self._header, self._side_header, self._columns, self._units, values, line_numbers)

    def _read_quickly(self, piece: str) -> bool:
        """Take a piece whose rows are all bare numbers, laid out like the last row. False leaves it unread."""
        rows, delimiter = piece.split("\n"), self._dialect.delimiter
        if not piece.strip() or any(self._units) or '"' in piece:
            return False
        if delimiter != " " and piece.count(delimiter) != len(rows) * self._last_line.count(delimiter):
            return False
        if self._dialect.decimal_marks == "," and delimiter != ",":
            if "." in piece:
                return False
            rows = piece.replace(",", ".").split("\n")
        try:
            if delimiter == " ":
                values = np.loadtxt(rows, comments=None, ndmin=2)
            else:
                values = np.loadtxt(rows, delimiter=delimiter, usecols=self._columns, comments=None, ndmin=2)
        except ValueError:
            return False
        if values.shape != (len(rows), len(self._columns)) or not np.isfinite(values).all():
            return False
        self._pieces.append(values)
        self._line_numbers.append(np.arange(len(rows), dtype=np.int32) + self._lines.number + 1)
        self._lines.skip(piece)
        return True

    def _read_slowly(self, count: int) -> bool:
        """Take up to `count` lines cell by cell. False once the block has ended."""
        rows, line_numbers, more = [], [], True
        for _ in range(count):
            line = self._lines.peek()
            cells, sides = self._dialect.parted(line or "")
            if line is None or not (self._is_row(cells) or self._is_aside(line, cells)):
                self._refuse_damaged_last_row(cells)
                more = False
                break
            self._last_line = next(self._lines)
            self._side_header += sides[: MAX_HEADER_LINES - len(self._side_header)]
            if self._is_row(cells):
                rows.append(self._numbers(cells))
                line_numbers.append(self._lines.number)
        self._pieces.append(np.array(rows, dtype=np.float64).reshape(-1, len(self._columns)))
        self._line_numbers.append(np.array(line_numbers, dtype=np.int32))
        return more

    def _is_row(self, cells: Row) -> bool:
        first = "".join(cells[self._columns[0] :][:1])
        return bool(quantity(first)) or (not first and any(map(quantity, self._own(cells))))

    def _is_aside(self, line: str, cells: Row) -> bool:
        """A comment, the headings again on a new page, or a side header that outlasts the numbers."""
        return bool(_COMMENT.match(line)) or cells == self._headings or not any(cells)

    def _refuse_damaged_first_row(self) -> None:
        """A mistyped first row must not pass for the headings."""
        cells = self._own(self._headings)
        under_headings = len(self._header) > 1 and _axis_place(self._header[-2]) in self._columns
        is_headings = label(cells[0]).is_axis or not any(map(quantity, cells))
        if not is_headings and (under_headings or (re.match(r"[+-]?\.?\d", cells[0]) and all(cells))):
            raise self._not_a_number(next((cell for cell in cells if not quantity(cell)), cells[0]))

    def _refuse_damaged_last_row(self, row: Row) -> None:
        """A mistyped or broken last row must not pass for a footnote."""
        first, *others = self._own(row)
        broken = re.fullmatch(r"[+-]|[+-]?[\d.,]+[eE][+-]?", first)
        if broken or (_MEANT_AS_NUMBER.search(first) and others and all(map(quantity, others))):
            next(self._lines)
            raise self._not_a_number(first)

    def _own(self, row: Row) -> Row:
        return [row[place] if place < len(row) else "" for place in self._columns]

    def _not_a_number(self, cell: str) -> InputError:
        return self._lines.refusal(f"{shown(cell)} is not a number; correct the row, or measure and export it again")

    def _numbers(self, cells: Row) -> list[float]:
        has_line_end = self._lines.position <= len(self._lines.text)
        stops_at_delimiter = [bool(cell) for cell in self._own(cells)[-2:]] == [True, False]
        if len(cells) <= self._columns[-1] or (stops_at_delimiter and not has_line_end):
            raise self._lines.refusal("the row is cut short; correct it, or copy or export the file again")
        for place, cell in enumerate(cells):
            if cell and place not in self._columns and quantity(cell) and not "".join(self._headings[place:][:1]):
                raise self._lines.refusal(
                    "the row has more numbers than the others; write decimal points, or put semicolons between cells"
                )
        return [self._number(cells, index) for index in range(len(self._columns))]

    def _number(self, cells: Row, index: int) -> float:
        cell, following = [*cells[self._columns[index] :], ""][:2]
        if not cell:
            return math.nan
        if not (found := quantity(cell)):
            raise self._not_a_number(cell)
        unit = found.unit or (unit_named(following) if following else None)
        try:
            return self._dialect.number(found.digits) * self._scale(unit, index)
        except ValueError as error:
            raise self._lines.refusal(str(error)) from None

    def _scale(self, unit: str | None, index: int) -> float:
        """The factor to the column's unit: that of its first number, or of its heading if that number has none."""
        if index not in self._bare_units:
            heading = "".join(self._headings[self._columns[index] :][:1])
            self._bare_units[index] = label(heading).unit
            self._units[index] = unit
        column_unit = self._units[index] or self._bare_units[index]
        scale = factor(unit or self._bare_units[index], column_unit)
        if scale is None:
            raise ValueError(
                f"a value in {unit or 'no unit'} is among values in {column_unit or 'no unit'}; "
                "give the whole column one unit"
            )
        return scale
