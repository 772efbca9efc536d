"""A campaign under pytest: its items are the procedures, and their outcomes follow the record."""

import inspect
import os
import re
import sys
import traceback
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import fields
from pathlib import Path
from typing import Any, NoReturn, TextIO

import pytest

from bench.errors import UNUSABLE_INPUT, BenchError, NotTestedError, RunStopped
from bench.pytest_run import selection
from bench.pytest_run.junit import Problem
from bench.pytest_run.logs import READINGS, PytestLogs
from bench.pytest_run.outcome import Outcome
from bench.results.entry import sentence
from bench.run.agenda import Agenda, Performer
from bench.run.attempts import Result
from bench.run.disk_space import check_writable
from bench.run.options import Options
from bench.run.plan import PlannedProcedure
from bench.run.plan_text import Diary, table_lines
from bench.run.procedure_check import check_declaration, check_names
from bench.run.progress import Display
from bench.run.resume import read_request
from bench.run.run_clock import start_of
from bench.run.session import DISK_FULL, Session, explain
from bench.run.stop_request import clear_stop_request
from bench.run.stop_signals import Stopper
from bench.run.waiting import AwaitedOperator
from bench.setup.understood import understood_lines
from bench.setup.working_hours import WorkingHours
from limits.errors import InputError
from reports.numbers import format_duration
from reports.wording import describe, first_lines

_OPTIONS = [each.name for each in fields(Options) if each.name != "selection"]
_HEADINGS = {
    "fail": "The beacon failed.",
    "error": "Bench error.",
    "inconclusive": "Inconclusive.",
    "not-tested": "Not tested.",
}
_MOST_CAUSES = 12
_USUAL_HOURS = "08:00-17:00"
"""By which a diary marks its calls, where the run has no working hours to keep to."""


class Runner:
    """The pytest plugin of one run: it selects the procedures, performs them on the bench and writes the reports."""

    def __init__(self, config: pytest.Config, markers: Iterable[str], shipped: Path, paths: Sequence[str]) -> None:
        """`markers` select procedures, `shipped` is the folder of the product's own, and `paths` are those named."""
        option = config.option
        if getattr(option, "numprocesses", None):
            raise InputError("-n: procedures share one bench and cannot run side by side")
        selected = {name: getattr(option, name) for name in ("markexpr", "keyword") if getattr(option, name)}
        if paths and list(paths) != [str(shipped)]:
            selected["paths"] = list(paths)
        if option.resume and option.run_dir and not option.plan:  # There, a killed run's record cannot even be read.
            check_writable(Path(option.run_dir))
        request = read_request(Options(**{name: getattr(option, name) for name in _OPTIONS}, selection=selected))
        if request.start and not (option.plan or request.setup.self_simulated):
            raise InputError("--start is for a plan, or for the simulated bench: epirb-bench plan --start 08:00")
        option.markexpr, option.keyword = (request.selection.get(name, "") for name in ("markexpr", "keyword"))
        config.args[:] = [*request.selection.get("paths", [str(shipped)]), *request.procedures]
        self._start = start_of(request)
        request.deadline(self._start)
        self.request = request
        self.setups = [unit.setup for unit in request.units]
        self._shipped = shipped
        self._in_hand: str | None = None
        """The procedure that has begun in this process and has no outcome yet."""
        self._config = config
        self._markers = set(markers)
        self._collected: list[pytest.Item] = []
        self._stopper = Stopper()
        self._outcome: Outcome | None = None
        self._refused = False
        self._display = Display(_own_stdout(config))
        self._logs = PytestLogs(config, request.home)
        config.pluginmanager.register(self._logs)

    @pytest.hookimpl(wrapper=True)
    def pytest_generate_tests(self, metafunc: pytest.Metafunc) -> Generator[None, object, object]:
        """In a batch, a procedure is an item for each unit."""
        result = yield
        if self.request.batch_folder and "bench" in metafunc.fixturenames:
            metafunc.parametrize("bench", range(len(self.setups)), indirect=True, ids=selection.unit_ids(self.setups))
        return result

    def pytest_itemcollected(self, item: pytest.Item) -> None:
        """A procedure with no marker of its own is selected by the markers of its traits."""
        self._collected.append(item)
        if not any(marker.name in self._markers for marker in item.iter_markers()):
            for trait in self._markers.intersection(selection.declared(item).applies):
                item.add_marker(trait)

    @pytest.hookimpl(trylast=True)
    def pytest_collection_modifyitems(self, items: list[pytest.Item]) -> None:
        """Of what -m and -k have left, keep what applies to the beacon. Some runs must be asked for by name."""
        unasked = selection.ONLY_BY_NAME - set(re.findall(r"\w+", self._config.option.markexpr))
        kept: list[pytest.Item] = []
        unfit: list[pytest.Item] = []
        for item in items:
            is_fit = selection.applies(item, self.setups) and not any(map(item.get_closest_marker, unasked))
            (kept if is_fit else unfit).append(item)
        if any(item.get_closest_marker("nightly") for item in kept):
            self.request = self.request.as_nightly()
        self._config.hook.pytest_deselected(items=unfit)
        items[:] = selection.rewired_least(kept, self._shipped)

    def pytest_report_collectionfinish(self) -> list[str]:
        setup = self.request.setup
        bench = "the simulated bench" if setup.self_simulated else setup.bench_source
        beacons = (each.beacon for each in self.setups)
        return [f"Testing {beacon.maker} {beacon.model}, serial {beacon.serial}, on {bench}" for beacon in beacons]

    @pytest.hookimpl(wrapper=True)
    def pytest_runtestloop(self, session: pytest.Session) -> Generator[None, object, object]:
        option = self._config.option
        self._steps = {item: selection.planned(item) for item in session.items if selection.is_procedure(item)}
        if session.testsfailed or option.collectonly:
            self._logs.withdraw()
            return (yield)
        try:
            self._check_procedures()
            self._agenda = Agenda(self.request, list(self._steps.values()), self._start)
        except InputError as error:
            self._refuse(str(error))
        if option.plan:
            self._display.say("\n".join(self._whole_plan()))
            self._logs.withdraw()
            session.items.clear()
            return (yield)
        self._put_in_order(session.items)
        if reporter := self._config.pluginmanager.get_plugin("terminalreporter"):
            reporter.showfspath, reporter.reportchars = False, ""
        try:
            with self._campaign():
                return (yield)
        except InputError as error:
            self._refuse(str(error))

    def _check_procedures(self) -> None:
        """Raise `InputError` for a selection that cannot run, or for a misspelt name in a procedure."""
        for item in self._collected:
            check_declaration(selection.name_of(item), selection.declared(item))
        for item, step in self._steps.items():
            if isinstance(item, pytest.Function):
                check_names(step.name, step.procedure, item.obj, self.setups[step.unit])
        selected = [(step.name, step.unit) for step in self._steps.values()]
        if not selected:
            fitting = (each for each in self._collected if selection.applies(each, self.setups))
            known = dict.fromkeys(selection.name_of(each).partition("[")[0] for each in fitting)
            raise InputError(
                f"no procedure is selected that applies to this beacon; -m takes {', '.join(sorted(self._markers))}, "
                f"and -k takes {', '.join(known)}"
            )
        if twice := [name for name, unit in selected if selected.count((name, unit)) > 1]:
            raise InputError(f"two procedures are named {twice[0]}; rename one")
        for number, unit in enumerate(self.request.units):
            if unit.in_hand and (unit.in_hand, number) not in selected and not self._config.option.plan:
                raise InputError(
                    f"{unit.in_hand} was interrupted, and is not selected; select it, or abandon "
                    f"it with epirb-bench safe {self.request.home}"
                )

    def _put_in_order(self, items: list[pytest.Item]) -> None:
        """Give the procedures the agenda's order. Any other tests keep their places."""
        places = {(task.name, unit): place for place, task in enumerate(self._agenda.tasks) for unit in task.units}
        procedures = iter(sorted(self._steps, key=lambda item: places[self._steps[item].name, self._steps[item].unit]))
        items[:] = [next(procedures) if item in self._steps else item for item in items]

    def _whole_plan(self) -> list[str]:
        request, serials = self.request, [setup.beacon.serial for setup in self.setups]
        understood = [
            f"{setup.beacon.serial}: {line}" if request.batch_folder else line
            for setup in self.setups
            for line in understood_lines(setup)
        ]
        if request.start is None:
            return [*understood, *self._plan_table(), "For clock times and each call of the operator, add --start."]
        hours = request.working_hours or WorkingHours.read(_USUAL_HOURS)
        diary = Diary(self._agenda.slots(), serials, self._start, hours).lines(attended=not request.asks_nobody)
        advice = "To have the run keep to them, give working_hours in the bench file."
        return [*understood, *diary, *([] if request.working_hours or request.asks_nobody else [advice])]

    def _plan_table(self) -> list[str]:
        serials = [setup.beacon.serial for setup in self.setups]
        return table_lines(self._agenda.slots(), serials, unattended=self.request.asks_nobody)

    def _refuse(self, message: str) -> NoReturn:
        if not (self._outcome and self._outcome.units):
            self._logs.withdraw()
        self._refused = True
        self._config.add_cleanup(lambda: print(f"epirb-bench: {message}", file=sys.stderr))
        pytest.exit("nothing was switched on", returncode=UNUSABLE_INPUT)

    @contextmanager
    def _campaign(self) -> Iterator[None]:
        person = AwaitedOperator(self._terminal) if self._at_terminal() else None
        self.session = Session(self.request, self._display, person)
        if person:
            person.session = self.session
        self._config.add_cleanup(self._stopper.install())
        try:
            with self.session.opened(self._agenda.needed_bytes(), self._stopper):
                clear_stop_request(self.request.home)
                if not self.request.setup.self_simulated:
                    self._display.say("\n".join(self._plan_table()))
                self._performer = Performer(self._agenda, self.session)
                self._performer.start()
                yield
        finally:
            if self.session.begun:
                clear_stop_request(self.request.home)
                self._outcome = Outcome(self.request, self._display.say)
                self._logs.summary = [self._outcome.headline, *self._outcome.summary] if self._outcome.units else []

    def _at_terminal(self) -> bool:
        """Between tests pytest still holds standard input, so it is let go for the moment."""
        capture = self._config.pluginmanager.get_plugin("capturemanager")
        if capture:
            capture.suspend(in_=True)
        try:
            return bool(sys.stdin and sys.stdin.isatty())
        finally:
            if capture:
                capture.resume()
                capture.suspend()

    @contextmanager
    def _terminal(self) -> Iterator[None]:
        capture = self._config.pluginmanager.get_plugin("capturemanager")
        self._display.clear()
        if capture:
            capture.suspend(in_=True)
        try:
            yield
        finally:
            if capture:
                capture.resume()

    def _problems(self, outcome: Outcome) -> Iterator[Problem]:
        """What is wrong with the run as a whole, which no procedure's own outcome need show."""
        if self.session.reason:
            yield Problem(self._in_hand or "run", "error", f"Interrupted: {self.session.reason}.")
        if not outcome.is_whole:
            yield Problem("report", "error", "The reports could not be written.")
        if any(unit.does_not_conform for unit in outcome.units.values()):
            yield Problem("verdict", "failure", "\n".join(self._logs.summary))
        elif any(unit.no_go for unit in outcome.units.values()):
            yield Problem("verdict", "error", "\n".join(self._logs.summary))
        if self.session.warnings:
            yield Problem("safe", "error", f"NOT SAFE: {' '.join(self.session.warnings)}")

    @pytest.hookimpl(tryfirst=True)
    def pytest_pyfunc_call(self, pyfuncitem: pytest.Function) -> bool | None:
        if (step := self._steps.get(pyfuncitem)) is None:
            return None
        function = pyfuncitem.obj
        arguments = {name: pyfuncitem.funcargs[name] for name in inspect.signature(function).parameters}
        method = " ".join((function.__doc__ or "").split())
        self._in_hand = step.name
        try:
            result = self._performer.result(step, method, lambda: _call(function, arguments))
        except Exception as error:  # Nothing is known about the bench's state any more, so the run ends.
            if explain(error) != DISK_FULL:
                self._display.say(traceback.format_exc())
            raise RunStopped(explain(error)) from error
        self._in_hand = None
        pyfuncitem.stash[READINGS] = result.readings, self.setups[step.unit].limits
        self._conclude(pyfuncitem, step, result)
        return True

    def _conclude(self, item: pytest.Item, step: PlannedProcedure, result: Result) -> None:
        """Print a procedure's line, and give its item the outcome that the record has."""
        attempt, verdict, limits = result.attempt, result.verdict, self.setups[step.unit].limits
        causes = [describe(reading, limits) for reading in result.readings if reading.verdict == verdict != "pass"]
        ending = [sentence(attempt.note)] if attempt.note else []
        causes = list(dict.fromkeys([*causes, *ending] if verdict == "fail" else [*ending, *causes]))
        took = "done earlier" if result.earlier else format_duration((attempt.end_s or 0.0) - attempt.start_s)
        line = f"{step.name} ({took})" + (f": {causes[0]}" if causes else "")
        self._display.say(self.session.benches[step.unit].unit.named(line), verdict)
        if verdict == "not-tested" and not any(map(item.get_closest_marker, selection.ONLY_BY_NAME)):
            pytest.skip(f"Not tested. {causes[0]}")
        if verdict != "pass":
            pytest.fail("\n".join([_HEADINGS[verdict], *first_lines(causes, _MOST_CAUSES)]), pytrace=False)

    @pytest.hookimpl(wrapper=True)
    def pytest_report_teststatus(self) -> Generator[None, Any, Any]:
        """The display has a line for each procedure, so pytest's dots are left out."""
        status = yield
        return status if self._config.option.verbose > 0 else (status[0], "", "")

    @pytest.hookimpl(tryfirst=True)
    def pytest_sessionfinish(self, session: pytest.Session) -> None:
        """Status 2 is for unusable input, so 1 is for a run that is interrupted, unsafe, or failed before a resume."""
        if self._outcome is None or (self._refused and not self.session.warnings):
            return
        if any(self._problems(self._outcome)) or session.exitstatus == pytest.ExitCode.INTERRUPTED:
            session.exitstatus = pytest.ExitCode.TESTS_FAILED

    @pytest.hookimpl(wrapper=True)
    def pytest_unconfigure(self) -> Generator[None, object, object]:
        """Close the run last, whatever another plugin raises."""
        try:
            return (yield)
        finally:
            if self._outcome:
                self._close(self._outcome)

    def _close(self, outcome: Outcome) -> None:
        """Seal the run, send the last notice and print the closing lines. What a person must do at once comes last."""
        lines, page, headline = [], outcome.page, outcome.headline
        try:
            self._logs.gather(list(self._problems(outcome)), [unit.folder for unit in self.request.units])
            page = outcome.seal()
        except (OSError, InputError) as error:
            lines.append(f"The run could not be sealed: {error}")
        if outcome.units:
            lines += [*outcome.summary, headline, f"Report: {page}"]
        lines += [f"NOT SAFE: {warning}" for warning in self.session.warnings]
        title = f"NOT SAFE. {headline}" if self.session.warnings else headline
        self.session.notices.send(f"EPIRB bench: {title}", "\n".join(lines) or title)
        if undelivered := self.session.notices.undelivered():
            lines.insert(0, f"{undelivered} of the notices could not be delivered.")
        self._display.say("\n" + "\n".join(lines))


def _own_stdout(config: pytest.Config) -> TextIO:
    """The terminal itself, which pytest's capture takes away from `sys.stdout` during a test."""
    try:
        stream = os.fdopen(os.dup(sys.stdout.fileno()), "w", encoding=sys.stdout.encoding, errors="replace")
    except (OSError, ValueError):
        return sys.stdout

    def close() -> None:
        with suppress(OSError):
            stream.close()

    config.add_cleanup(close)
    return stream


def _call(function: Callable[..., object], arguments: dict[str, object]) -> None:
    """pytest's own ways of ending a test leave no reading, so none of them can be taken for a result."""
    try:
        function(**arguments)
    except pytest.skip.Exception as error:
        raise NotTestedError(str(error)) from error
    except (AssertionError, pytest.fail.Exception) as error:
        raise BenchError(f"an assertion in the procedure failed: {error}") from error
