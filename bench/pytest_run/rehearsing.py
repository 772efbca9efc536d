"""`plan --start`: the selected procedures are performed on a simulated copy of the bench, and only a diary is kept."""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest

from bench.pytest_run.hooks import Runner
from bench.run.attempts import Result
from bench.run.diary import WorkingHours, diary_lines, read_start
from bench.run.options import seconds_until
from bench.run.plan import needed_bytes
from bench.run.rehearsal import Rehearsal
from bench.setup.understood import understood_lines
from limits.errors import InputError


class Rehearser(Runner):
    """A runner that touches no instrument, and leaves no run behind."""

    def __init__(self, config: pytest.Config, markers: Iterable[str], shipped: Path, paths: Sequence[str]) -> None:
        option = config.option
        if option.resume or not option.plan:
            raise InputError("--start is for the plan of a new run: epirb-bench plan --start 08:00")
        self._begins = read_start(option.start)
        self._hours = WorkingHours.read(option.hours)
        super().__init__(config, markers, shipped, paths)
        self._results: list[Result] = []

    @contextmanager
    def _campaign(self) -> Iterator[None]:
        request = self.request
        self._logs.withdraw()
        self._display.say("\n".join(understood_lines(request.setup)))
        self._display.say("Rehearsing on a simulated copy of the bench. A whole campaign takes a few minutes.")
        left_s = seconds_until(request.until, self._begins) if isinstance(request.until, str) else math.inf
        self._config.add_cleanup(self._stopper.install())
        with TemporaryDirectory(prefix="epirb-rehearsal-") as folder:
            self.session = rehearsal = Rehearsal(request, Path(folder))
            with rehearsal.opened(
                needed_bytes(request.setup, list(self._steps.values()), left_s), self._stopper
            ) as bench:
                bench.station.until_s = left_s
                self._start()
                yield
        attempts = [result.attempt for result in self._results]
        self._display.say("\n".join(diary_lines(attempts, rehearsal.prompts, self._begins, self._hours)))

    def _conclude(self, name: str, result: Result) -> None:
        """What the virtual beacon reads says nothing of the real one."""
        self._results.append(result)
