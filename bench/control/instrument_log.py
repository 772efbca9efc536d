"""The exchange with the instruments, a line for each command and reply."""

import threading
from collections import Counter, deque
from contextlib import suppress
from pathlib import Path
from typing import TextIO

from bench.clock import Clock
from reports.files import INSTRUMENT_LOG

FILE = INSTRUMENT_LOG
ROUTINE_AFTER = 500
"""A query that has had the same reply so often is routine, and is then only counted."""
_SHOWN_BEFORE_A_FAULT = 100


class InstrumentLog:
    """Writes to one file for each unit, once it has them. A full disk loses lines, but never stops a command."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._early: list[str] = []
        self._files: list[TextIO] = []
        self._sent = ""
        self._last_exchange = ""
        self._repeats = 0
        self._times = Counter[int]()
        self._routine = deque[tuple[float, str, str]](maxlen=_SHOWN_BEFORE_A_FAULT)
        """The latest exchanges that were left out since the last line: time, query and reply."""
        self._left_out = 0
        self._lock = threading.Lock()
        """Instruments are made safe side by side."""

    def __call__(self, role: str, direction: str, text: str) -> None:
        with self._lock:
            self._log(role, direction, text)

    def _log(self, role: str, direction: str, text: str) -> None:
        line = f"{role} {direction} {text}"
        if direction == ">":
            self._release()
            self._sent = line
            return
        exchange = self._sent + line
        if exchange == self._last_exchange:  # The same poll with the same reply is only counted.
            self._sent, self._repeats = "", self._repeats + 1
            return
        self._times[hash(exchange)] += 1
        if direction == "<" and self._sent and self._times[hash(exchange)] > ROUTINE_AFTER:
            self._routine.append((self._clock.now_s(), self._sent, line))
            self._sent, self._left_out, self._last_exchange = "", self._left_out + 1, ""
            return
        if direction == "!":
            self._show_routine()
        self._release()
        self._write(line)
        self._last_exchange = exchange

    def open(self, *paths: Path) -> None:
        for path in paths:
            self._files.append(path.open("a", encoding="utf-8", errors="backslashreplace"))
            self._files[-1].writelines(self._early)

    def flush(self) -> None:
        for file in self._files:
            with suppress(OSError):
                file.flush()

    def close(self) -> None:
        self._show_routine()
        self._release()
        for file in self._files:
            with suppress(OSError):
                file.close()
        self._files = []

    def _release(self) -> None:
        if self._sent:
            sent, self._sent = self._sent, ""
            self._write(sent)

    def _show_routine(self) -> None:
        """What led up to a fault, or to the end, is written in full."""
        latest = list(self._routine)
        self._left_out -= len(latest)
        for time_s, sent, reply in latest:
            self._write(sent, time_s)
            self._write(reply, time_s)

    def _write(self, line: str, time_s: float | None = None) -> None:
        counts = f"{'':12} (and {self._repeats} times more)\n" if self._repeats else ""
        counts += f"{'':12} ({self._left_out} routine)\n" if self._left_out else ""
        text = f"{counts}{self._clock.now_s() if time_s is None else time_s:12.3f} {line}\n"
        self._repeats, self._left_out, self._last_exchange = 0, 0, ""
        self._routine.clear()
        if not self._files:
            self._early.append(text)
        for file in self._files:
            with suppress(OSError):
                file.write(text)
