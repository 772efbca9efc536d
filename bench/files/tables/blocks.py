"""Cutting a text into blocks: each a run of rows of numbers, with the rows of words above it."""

import math
import re
from collections import Counter
from dataclasses import dataclass
from itertools import islice, takewhile

import numpy as np
from numpy.typing import NDArray

from bench.files.tables.dialect import Dialect, quantity
from bench.files.tables.lines import Lines
from bench.files.units import factor, label, unit_named
from limits.reading.text import shown

MAX_HEADER_LINES = 2000
MAX_BLOCKS = 256
MAX_COLUMNS = 64

Row = list[str]

_ROWS_THAT_SET_THE_COLUMNS = 25
_PIECE_CHARACTERS = 1 << 18
_COMMENT_MARKS = ("#", "!", "%", "//")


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


def read_blocks(lines: Lines, dialect: Dialect) -> tuple[list[Block], list[Row]]:
    """Every block, and the rows of words after the last."""
    blocks: list[Block] = []
    header: list[Row] = []
    while (line := lines.peek()) is not None:
        cells, _ = dialect.parted(line)
        if _opens_block(cells, header):
            blocks.append(_BlockReader(lines, dialect, header).read())
            header = []
        else:
            header.append(dialect.cells(next(lines)))
        if len(header) > MAX_HEADER_LINES or len(blocks) > MAX_BLOCKS:
            raise lines.refusal(
                f"has over {MAX_HEADER_LINES} lines of words on end, or over {MAX_BLOCKS} tables; export one trace"
            )
    return blocks, header


def _axis_place(header: list[Row]) -> int:
    """Where the row above names the axis. Cells to the left of it may hold words, such as a band's name."""
    headings = header[-1] if header and not any(map(quantity, header[-1])) else []
    return next((place for place, cell in enumerate(headings) if label(cell).name and label(cell).is_axis), 0)


def _opens_block(cells: Row, header: list[Row]) -> bool:
    filled = [cell for cell in cells if cell]
    if filled and quantity(filled[0]):
        return len(filled) == 1 or sum(map(bool, map(quantity, filled))) > 1
    place = _axis_place(header)
    return 0 < place < len(cells) - 1 and bool(quantity(cells[place]) and quantity(cells[place + 1]))


class _BlockReader:
    def __init__(self, lines: Lines, dialect: Dialect, header: list[Row]) -> None:
        self._lines = lines
        self._dialect = dialect
        self._header = header
        self._headings = header[-1] if header else []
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
        self._refuse_damaged(self._headings)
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
                self._refuse_damaged(cells, lines_ahead=True)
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
        return bool(quantity(first)) or (not first and _opens_block(cells, []))

    def _is_aside(self, line: str, cells: Row) -> bool:
        """A comment, the headings again on a new page, or a side header that outlasts the numbers."""
        return line.lstrip().startswith(_COMMENT_MARKS) or cells == self._headings or not any(cells)

    def _refuse_damaged(self, cells: Row, *, lines_ahead: bool = False) -> None:
        """A mistyped or broken row at either end of a block must not pass for a title or a footnote."""
        first, *others = (cells[place] if place < len(cells) else "" for place in self._columns)
        broken = re.fullmatch(r"[+-]?[\d.,]*(?:[eE][+-]?)?", first) and first and not quantity(first)
        mistyped = re.match(r"[+-]?\.?\d", first) and not quantity(first) and others and all(map(quantity, others))
        if mistyped or (broken and lines_ahead):
            if lines_ahead:
                next(self._lines)
            raise self._lines.refusal(f"{shown(first)} is not a number; mend the row, or export the file again")

    def _numbers(self, cells: Row) -> list[float]:
        has_line_end = self._lines.position <= len(self._lines.text)
        if len(cells) <= self._columns[-1] or not (has_line_end or cells[self._columns[-1]]):
            raise self._lines.refusal("the row is cut short; mend it, or copy or export the file again")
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
            raise self._lines.refusal(f"{shown(cell)} is not a number; mend the row, or measure it again within range")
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
                f"a value in {unit or 'no unit'} stands among values in {column_unit or 'no unit'}; "
                "give the whole column one unit"
            )
        return scale
