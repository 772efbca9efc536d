"""What the terminal shows while a run goes on: a line for each procedure, and a bar with the time left."""

import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from typing import TextIO

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn

from bench.run.terminal import drop_failed_writes
from reports.model import Progress as RunProgress
from reports.numbers import format_duration

_REDRAW_S = 0.2
_COLOURS = {"pass": "green", "fail": "bold red", "error": "magenta", "inconclusive": "yellow", "not-tested": "dim"}


class Display:
    """The lines and the bar. A terminal that has gone away, as after a hang-up, is no reason to stop."""

    def __init__(self, stream: TextIO) -> None:
        drop_failed_writes(stream)
        self._console = Console(
            file=stream,
            width=shutil.get_terminal_size().columns,
            markup=False,
            highlight=False,
            emoji=False,
            soft_wrap=True,
        )
        columns = TextColumn("{task.description}", markup=False), BarColumn(), TextColumn("{task.fields[left]}")
        self._bar = Progress(
            *columns,
            console=self._console,
            transient=True,
            auto_refresh=False,
            redirect_stdout=False,
            redirect_stderr=False,
        )
        self._task = self._bar.add_task("", left="")
        self._step = ""
        self._total_s: float | None = None
        self._drawn_s = 0.0

    def say(self, text: str, verdict: str = "") -> None:
        self.clear()
        if verdict:
            self._console.print(f"{verdict:<13}", style=_COLOURS.get(verdict), end="")
        self._console.print(text)

    def log(self, utc: datetime, text: str) -> None:
        """A line that somebody may read hours later."""
        self.say(f"{utc:%Y-%m-%d %H:%M} UTC  {text}")

    def show(self, progress: RunProgress, *, real_time: bool) -> None:
        step = f"{progress.procedure}: {progress.step}" if progress.step else progress.procedure
        new, left_s = step != self._step, progress.step_left_s
        self._step, self._total_s = step, left_s if new else self._total_s
        if not self._console.is_terminal:
            if new and real_time and left_s:
                self.log(progress.utc, f"{step}, {format_duration(left_s)}")
        elif step and ((new and real_time) or time.monotonic() > self._drawn_s + _REDRAW_S):
            self._drawn_s = time.monotonic()
            left = [
                f"{format_duration(each)} {what}"
                for each, what in ((left_s, "left of this step"), (progress.run_left_s, "left of the run"))
                if each
            ]
            done_s = (self._total_s or 0.0) - (left_s or 0.0)
            self._bar.start()
            self._bar.update(
                self._task,
                description=step,
                total=self._total_s or 1.0,
                completed=done_s,
                left=", ".join(left),
                refresh=True,
            )

    @contextmanager
    def cleared(self) -> Iterator[None]:
        """Around a prompt."""
        self.clear()
        yield

    def clear(self) -> None:
        if self._bar.live.is_started:
            self._bar.stop()
