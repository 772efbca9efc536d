"""How a file separates its cells and writes its numbers."""

import csv
import math
import re
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

from bench.files.units import unit_named
from limits.parsing.numbers import NUMBER, parse_number, plain

_DELIMITERS = (";", "\t", ",", "|", " ")
_QUANTITY = re.compile(rf"({NUMBER}) ?(\D.*)?")
_EITHER_MARK = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_BADLY_SPLIT = re.compile(r"[\d.]\s*[;\t|]|^[+-]?[\d.]+ +[+-]?[\d.]+$|^[+-]?[\d.]+,[+-]?\d*\.\d+,")
_LONGEST_NUMBER = 60
_SIDE_HEADER_WIDTH = 3
_SIDE_GROUP_WIDTH = 6


class Quantity(NamedTuple):
    """A cell that holds a number, still as text, with the unit typed after it."""

    digits: str
    unit: str | None


def quantity(cell: str) -> Quantity | None:
    """The number in a cell; None for an empty cell or words."""
    if not 0 < len(cell) <= _LONGEST_NUMBER:
        return None
    if not (match := _QUANTITY.fullmatch(cell if cell.isascii() and " " not in cell else plain(cell))):
        return None
    unit = unit_named(match[2]) if match[2] else None
    return Quantity(match[1], unit) if unit or not match[2] else None


@dataclass(frozen=True)
class Dialect:
    """`decimal_marks` are those that the table's own numbers prove; they settle what 1,234 and 1.234 mean."""

    delimiter: str
    decimal_marks: str = ""
    side_header: bool = False
    """The settings stand in three columns to the left of each channel's numbers, not above them."""

    def cells(self, line: str) -> list[str]:
        if self.delimiter == " ":
            return _words(line)
        cells = line.split(self.delimiter)
        if '"' in line:
            with suppress(csv.Error):
                cells = next(csv.reader([line], delimiter=self.delimiter, skipinitialspace=True))
        return [cell.strip() for cell in cells]

    def parted(self, line: str) -> tuple[list[str], list[list[str]]]:
        """A line's cells with any side header blanked, and that header's rows."""
        cells = self.cells(line)
        if not self.side_header:
            return cells, []
        sides = [cells[start : start + _SIDE_HEADER_WIDTH] for start in range(0, len(cells), _SIDE_GROUP_WIDTH)]
        kept = [cell if place % _SIDE_GROUP_WIDTH >= _SIDE_HEADER_WIDTH else "" for place, cell in enumerate(cells)]
        return kept, [side for side in sides if any(side)]

    def number(self, digits: str) -> float:
        """The value of a quantity's digits. Raises ValueError if the file leaves it in doubt."""
        if (doubt := _EITHER_MARK.fullmatch(digits)) and len(self.decimal_marks) == 1:
            digits = digits.replace(doubt[1], "." if doubt[1] == self.decimal_marks else "")
        try:
            value = float(digits)
        except ValueError:
            value = float(parse_number(digits))
        if not math.isfinite(value):
            raise ValueError(f"{digits} is too large")
        return value


def detect_dialect(lines: list[str]) -> Dialect:
    """The dialect under which the most of these lines read as rows of numbers."""
    rows = {mark: [Dialect(mark).cells(line) for line in lines] for mark in _DELIMITERS}
    tables = {mark: [row for row in rows[mark] if _is_numeric(row)] for mark in _DELIMITERS}
    most = max(map(len, tables.values()))
    if 10 * most <= sum(quantity(line.strip(" ,;\t")) is not None for line in lines) or not most:
        # One column of numbers, so only the header has delimiters.
        mark = next((mark for mark in ";\t," if any(mark in line for line in lines)), ",")
        tables[mark] = [row for row in rows[mark] if not any(row[1:])]
    else:
        mark = next(mark for mark in _DELIMITERS if 2 * len(tables[mark]) > most)
    dialect = Dialect(mark, side_header=_has_side_header(rows[mark]))
    return replace(dialect, decimal_marks=_decimal_marks(tables[mark], mark))


def _decimal_marks(table: list[list[str]], delimiter: str) -> str:
    """Where no one number proves a mark, a comma in the last number of every row does: levels are not thousands."""
    rows = [numbers for row in table if (numbers := [found.digits for cell in row if (found := quantity(cell))])]
    proven = "".join({_decimal_mark(digits) for row in rows for digits in row})
    body = rows[len(rows) // 2 :]
    return proven or ("," if delimiter != "," and body and all("," in row[-1] for row in body) else "")


def _is_numeric(row: list[str]) -> bool:
    words = [cell for cell in row if not quantity(cell)]
    return len(row) - len(words) >= 2 and not any(_BADLY_SPLIT.search(word) for word in words)


def _decimal_mark(digits: str) -> str:
    """The decimal mark that a number proves, if it proves one."""
    marks = re.sub(r"[^.,]", "", digits)
    if not marks or _EITHER_MARK.fullmatch(digits):
        return ""
    return marks[-1] if marks.count(marks[-1]) == 1 else ".,".replace(marks[-1], "")


def _has_side_header(rows: list[list[str]]) -> bool:
    """Two rows on end of a name, its value, no number, and then two numbers."""
    shapes = ["".join("9" if quantity(cell) else "a" if cell else "-" for cell in row[:5]) for row in rows]
    return any(re.fullmatch(r"(a9[a-]99){2}", first + second) for first, second in pairwise(shapes))


def _words(line: str) -> list[str]:
    """Cells set apart by spaces. A unit stays with its number, and a heading with its brackets."""
    if not re.match(r"\s*[+−-]?[.,]?\d", line):
        cells = re.split(r"\s{2,}|\t|(?<=[)\]:])\s+", line.strip().lstrip("#!% "))
        if len(cells) > 1:
            return cells
    cells = []
    for word in line.strip().lstrip("#!% ").split():
        if cells and not unit_named(cells[-1]) and (unit_named(word) or word.startswith(("(", "["))):
            cells[-1] += f" {word}"
        else:
            cells.append(word)
    return cells
