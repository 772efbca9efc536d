"""Moving through the lines of a long text without splitting all of it."""

import re
from collections.abc import Iterator
from itertools import islice

from bench.errors import InputError

MAX_LINE_CHARACTERS = 4096

_FILLED = re.compile(r"""[^\s,;|"']""")
_SAMPLE_LINES = 200
_ROWS_THAT_SET_A_FORMAT = 20


class Lines:
    """A cursor over the lines that hold more than delimiters. `number` is that of the line given out last."""

    def __init__(self, text: str, source: str, position: int = 0, number: int = 0) -> None:
        self.text = text
        self.source = source
        self.position = position
        self.number = number

    def __iter__(self) -> Iterator[str]:
        return self

    def __next__(self) -> str:
        filled = _FILLED.search(self.text, self.position)
        if not filled:
            raise StopIteration
        start = max(self.position, self.text.rfind("\n", self.position, filled.start()) + 1)
        end = self._line_end(start)
        self.number += self.text.count("\n", self.position, start) + 1
        self.position = end + 1
        if end - start > MAX_LINE_CHARACTERS:
            raise self.refusal(f"is longer than {MAX_LINE_CHARACTERS} characters; save the table with one row a line")
        return self.text[start:end]

    def ahead(self) -> "Lines":
        """A second cursor at the same place, for looking ahead."""
        return Lines(self.text, self.source, self.position, self.number)

    def peek(self) -> str | None:
        return next(self.ahead(), None)

    def piece(self, characters: int) -> str:
        """About so many of the coming characters, in whole lines. They stay unread until they are skipped."""
        end = self.text.rfind("\n", self.position, self.position + characters)
        return self.text[self.position : max(end, self.position)]

    def skip(self, piece: str) -> None:
        self.position += len(piece) + 1
        self.number += piece.count("\n") + 1

    def sample(self) -> list[str]:
        """The first lines, and the last ones too, since a header may be long."""
        cursor = self.ahead()
        first = list(islice(cursor, _SAMPLE_LINES))
        last = self.text[max(cursor.position, len(self.text) - MAX_LINE_CHARACTERS) :].split("\n")[1:]
        return first + [line for line in last if _FILLED.search(line)]

    def refusal(self, cause: str) -> InputError:
        return InputError(f"{self.source}: line {self.number}: {cause}")

    def _line_end(self, start: int) -> int:
        end = self.text.find("\n", start)
        return len(self.text) if end < 0 else end


def refuse_cut_number(text: str, source: str) -> None:
    """Refuse a file that stops, with no line end, inside a number that the rows above all write more fully."""
    *above, last = text[-_ROWS_THAT_SET_A_FORMAT * 400 :].split("\n")
    lengths = [_tail_length(line) for line in above if line.strip()][1:][-_ROWS_THAT_SET_A_FORMAT:]
    if len(lengths) < _ROWS_THAT_SET_A_FORMAT or not re.match(r"[\s,;]*[+-]?\d", last) or last[-1] in " \t,;":
        return
    expected = lengths[0] if len(set(lengths)) == 1 else min(lengths) / 2
    if _tail_length(last) < expected:
        line = text.count("\n") + 1
        raise InputError(f"{source}: line {line}: the file is cut short in this row; copy or export it again")


def _tail_length(line: str) -> int:
    """How many characters the last number has from its decimal mark on."""
    marks = "[.,]" if re.search(r"\d[;\t]", line) else r"\."
    tail = re.search(rf"{marks}\d+(?:[eE][+-]?\d*)?(?=[\s,;]*$)", line[-80:])
    return len(tail[0]) if tail else 0
