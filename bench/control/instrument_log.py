"""The exchange with the instruments, a line for each command and reply."""

from contextlib import suppress
from pathlib import Path
from typing import TextIO

from bench.clock import Clock

FILE = "instruments.log"


class InstrumentLog:
    """Keeps its lines until it is given a file. A full disk loses lines, but never stops a command."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._early: list[str] = []
        self._file: TextIO | None = None
        self._sent = ""
        self._last_exchange = ""
        self._repeats = 0

    def __call__(self, role: str, direction: str, text: str) -> None:
        line = f"{role} {direction} {text}"
        if direction == ">":
            self._release()
            self._sent = line
        elif self._sent + line == self._last_exchange:  # The same poll with the same reply is only counted.
            self._sent, self._repeats = "", self._repeats + 1
        else:
            exchange = self._sent + line
            self._release()
            self._write(line)
            self._last_exchange = exchange

    def open(self, path: Path) -> None:
        self._file = path.open("a", encoding="utf-8", errors="backslashreplace")
        self._file.writelines(self._early)

    def flush(self) -> None:
        with suppress(OSError):
            if self._file:
                self._file.flush()

    def close(self) -> None:
        self._release()
        with suppress(OSError):
            if self._file:
                self._file.close()
        self._file = None

    def _release(self) -> None:
        if self._sent:
            sent, self._sent = self._sent, ""
            self._write(sent)

    def _write(self, line: str) -> None:
        repeats = f"{'':12} (and {self._repeats} times more)\n" if self._repeats else ""
        text = f"{repeats}{self._clock.now_s():12.3f} {line}\n"
        self._repeats, self._last_exchange = 0, ""
        if self._file is None:
            self._early.append(text)
            return
        with suppress(OSError):
            self._file.write(text)
