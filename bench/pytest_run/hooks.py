"""A campaign under pytest: its items are the procedures, and their outcomes follow the record."""

import inspect
import os
import re
import sys
import traceback
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import fields, replace
from pathlib import Path
from typing import Any, NoReturn, TextIO

import pytest

from bench.errors import UNUSABLE_INPUT, BenchError, NotTestedError, RunStopped
from bench.pytest_run.junit import Problem
from bench.pytest_run.logs import READINGS, PytestLogs
from bench.results.entry import sentence
from bench.run.attempts import Result
from bench.run.campaign import Campaign
from bench.run.disk_space import check_writable
from bench.run.options import Options
from bench.run.plan import PlannedProcedure, Procedure, needed_bytes, plan_lines, total_s
from bench.run.procedure_check import check_declaration, check_names
from bench.run.progress import Display
from bench.run.resume import read_request
from bench.run.run_clock import time_left_s
from bench.run.session import DISK_FULL, Session, explain
from bench.run.stop_signals import Stopper
from bench.run.waiting import AwaitedOperator
from bench.setup.understood import understood_lines
from limits.errors import InputError
from reports import manifest
from reports.conformance import Assessment
from reports.files import REPORT
from reports.numbers import format_duration
from reports.wording import describe, first_lines, summary_lines, with_remark

_OPTIONS = [each.name for each in fields(Options) if each.name != "selection"]
_HEADINGS = {
    "fail": "The beacon failed.",
    "error": "Bench error.",
    "inconclusive": "Inconclusive.",
    "not-tested": "Not tested.",
}
_MOST_CAUSES = 12
_ONLY_BY_NAME = {"nightly", "screening"}
"""The markers of runs that a campaign leaves out. One of these that could not be tested has status 1."""


class Runner:
    """The pytest plugin of one run: it selects the procedures, performs them on the bench and writes the reports."""

    def __init__(self, config: pytest.Config, markers: Iterable[str], shipped: Path, paths: Sequence[str]) -> None:
        """`markers` select procedures, `shipped` is the folder of the product's own, and `paths` are those named."""
        option = config.option
        if getattr(option, "numprocesses", None):
            raise InputError("-n: procedures share one bench and cannot run side by side")
        selection = {name: getattr(option, name) for name in ("markexpr", "keyword") if getattr(option, name)}
        if paths and list(paths) != [str(shipped)]:
            selection["paths"] = list(paths)
        if option.resume and option.run_dir and not option.plan:  # There, a killed run's record cannot even be read.
            check_writable(Path(option.run_dir))
        request = read_request(Options(**{name: getattr(option, name) for name in _OPTIONS}, selection=selection))
        option.markexpr, option.keyword = (request.selection.get(name, "") for name in ("markexpr", "keyword"))
        config.args[:] = [*request.selection.get("paths", [str(shipped)]), *request.procedures]
        self._shipped = shipped
        self._left_s = time_left_s(request)
        self._page = request.folder / REPORT
        self._in_hand: str | None = None
        """The procedure that has begun in this process and has no outcome yet."""
        self.request = request
        self._config = config
        self._markers = set(markers)
        self._collected: list[pytest.Item] = []
        self._stopper = Stopper()
        self._assessment: Assessment | None = None
        self._refused = self._begun = self._no_go = False
        self._display = Display(_own_stdout(config))
        self._logs = PytestLogs(config, request.folder, request.setup.limits)
        config.pluginmanager.register(self._logs)

    def pytest_itemcollected(self, item: pytest.Item) -> None:
        """A procedure with no marker of its own is selected by the markers of its traits."""
        self._collected.append(item)
        if not any(marker.name in self._markers for marker in item.iter_markers()):
            for trait in self._markers.intersection(_declared(item).applies):
                item.add_marker(trait)

    @pytest.hookimpl(trylast=True)
    def pytest_collection_modifyitems(self, items: list[pytest.Item]) -> None:
        """Of what -m and -k have left, keep what applies to this beacon. Some runs must be asked for by name."""
        unasked = _ONLY_BY_NAME - set(re.findall(r"\w+", self._config.option.markexpr))
        unfit = [item for item in items if not self._applies(item) or any(map(item.get_closest_marker, unasked))]
        if any(item.get_closest_marker("nightly") for item in items if item not in unfit):
            self.request = replace(self.request, nightly=True)
        self._config.hook.pytest_deselected(items=unfit)
        # A soak that a killed run left goes on first, since any other procedure would disturb it.
        in_hand = self.request.in_hand
        kept = self._rewired_least([item for item in items if item not in unfit])
        items[:] = sorted(kept, key=lambda item: _name(item) != in_hand)

    def _applies(self, item: pytest.Item) -> bool:
        """pytest keeps an item with no clause for a beacon that has no inspection."""
        applies = _declared(item).applies
        no_clause = isinstance(item, pytest.Function) and item.name.endswith("[NOTSET]")
        return not no_clause and not (applies and self.request.setup.beacon.traits().isdisjoint(applies))

    def _rewired_least(self, items: list[pytest.Item]) -> list[pytest.Item]:
        """A laboratory's own procedures join the shipped ones before the beacon is moved to the turntable."""
        shipped = [item for item in items if item.path.is_relative_to(self._shipped)]
        own = sorted((item for item in items if item not in shipped), key=_is_radiated)
        move = next((place for place, item in enumerate(shipped) if _is_radiated(item)), len(shipped))
        return [*shipped[:move], *own, *shipped[move:]]

    def pytest_report_collectionfinish(self) -> list[str]:
        setup = self.request.setup
        bench = "the simulated bench" if setup.self_simulated else setup.bench_source
        return [f"Testing {setup.beacon.maker} {setup.beacon.model}, serial {setup.beacon.serial}, on {bench}"]

    @pytest.hookimpl(wrapper=True)
    def pytest_runtestloop(self, session: pytest.Session) -> Generator[None, object, object]:
        option, setup = self._config.option, self.request.setup
        self._steps = {
            item: PlannedProcedure(_name(item), _declared(item)) for item in session.items if _is_procedure(item)
        }
        if session.testsfailed or option.collectonly:
            self._logs.withdraw()
            return (yield)
        self._check_procedures()
        names = [step.name for step in self._steps.values()]
        if not names:
            known = dict.fromkeys(_name(each).partition("[")[0] for each in self._collected if self._applies(each))
            self._refuse(
                f"no procedure is selected that applies to this beacon; -m takes {', '.join(sorted(self._markers))}, "
                f"and -k takes {', '.join(known)}"
            )
        if twice := [name for name in names if names.count(name) > 1]:
            self._refuse(f"two procedures are named {twice[0]}; rename one")
        if self.request.in_hand not in (None, *names) and not option.plan:
            self._refuse(
                f"{self.request.in_hand} was interrupted, and is not selected; select it, or abandon "
                f"it with epirb-bench safe {self.request.folder}"
            )
        if option.plan and not option.start:
            self._display.say("\n".join([*understood_lines(setup), *self._plan_lines()]))
            self._display.say("For clock times and each call of the operator, add --start.")
            self._logs.withdraw()
            session.items.clear()
            return (yield)
        if reporter := self._config.pluginmanager.get_plugin("terminalreporter"):
            reporter.showfspath, reporter.reportchars = False, ""
        try:
            with self._campaign():
                return (yield)
        except InputError as error:
            self._refuse(str(error))

    def _plan_lines(self) -> list[str]:
        request = self.request
        done = (
            {each.procedure for each in request.earlier.attempts if each.state == "finished"} if request.earlier else ()
        )
        steps = [step for step in self._steps.values() if step.name not in done]
        return plan_lines(request.setup, steps, self._left_s, unattended=request.unattended or request.nightly)

    def _check_procedures(self) -> None:
        try:
            for item in self._collected:
                check_declaration(_name(item), _declared(item))
            for item, step in self._steps.items():
                if isinstance(item, pytest.Function):
                    check_names(step.name, step.procedure, item.obj, self.request.setup)
        except InputError as error:
            self._refuse(str(error))

    def _refuse(self, message: str) -> NoReturn:
        if self._assessment is None:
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
        steps = list(self._steps.values())
        try:
            with self.session.opened(needed_bytes(self.request.setup, steps, self._left_s), self._stopper):
                if not self.request.setup.self_simulated:
                    self._display.say("\n".join(self._plan_lines()))
                self._start()
                yield
        finally:
            if self.session.begun:
                self._begun = True
                self._publish()

    def _start(self) -> None:
        steps = list(self._steps.values())
        resumable = {each.name for each in steps if each.procedure.resumable}
        self._running = Campaign(self.session)
        self._running.start(resumable.__contains__, route=steps[0].procedure.route)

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

    def _publish(self) -> None:
        from reports import screening
        from reports.documents import publish

        folder = self.request.folder
        try:
            self._assessment = assessment = publish(folder)
            self._page = screening.write_page(assessment) or self._page
        except (OSError, InputError) as error:
            self._display.say(
                f"The reports could not be written ({error}); make room and run: epirb-bench report {folder}"
            )
            return
        run = assessment.runs[-1]
        remarks = {"simulated": run.header.simulated, "interrupted": run.progress.state != "finished"}
        remark = ", ".join(word for word, holds in remarks.items() if holds)
        verdict = with_remark(f"Verdict: {assessment.verdict}", remark)
        self._logs.summary = [verdict, *summary_lines(assessment)]
        if screening.is_screening(run):
            self._no_go = screening.result(run) != "GO"
            self._logs.summary = [with_remark(f"Screening: {screening.result(run)}", remark), *screening.causes(run)]

    def _problems(self) -> Iterator[Problem]:
        """What is wrong with the run as a whole, which no procedure's own outcome need show."""
        if self.session.reason:
            yield Problem(self._in_hand or "run", "error", f"Interrupted: {self.session.reason}.")
        if self._assessment is None:
            yield Problem("report", "error", "The reports could not be written.")
        elif self._assessment.verdict == "does-not-conform":
            yield Problem("verdict", "failure", "\n".join(self._logs.summary))
        elif self._no_go:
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
        steps, bench = list(self._steps.values()), self.session.bench
        ahead = [each for each in steps[steps.index(step) :] if not self._running.finished(each.name)]
        self.session.run_end_s = bench.now_s() + total_s(bench.setup, ahead, bench.until_s - bench.now_s())
        self._in_hand = step.name
        try:
            result = self._running.perform(step.name, step.procedure, method, lambda: _call(function, arguments))
        except Exception as error:  # Nothing is known about the bench's state any more, so the run ends.
            if explain(error) != DISK_FULL:
                self._display.say(traceback.format_exc())
            raise RunStopped(explain(error)) from error
        self._in_hand = None
        pyfuncitem.stash[READINGS] = result.readings
        self._conclude(step.name, result)
        return True

    def _conclude(self, name: str, result: Result) -> None:
        attempt, verdict, limits = result.attempt, result.verdict, self.request.setup.limits
        causes = [describe(reading, limits) for reading in result.readings if reading.verdict == verdict != "pass"]
        causes = list(dict.fromkeys([sentence(attempt.note), *causes] if attempt.note else causes))
        took = "done earlier" if result.earlier else format_duration((attempt.end_s or 0.0) - attempt.start_s)
        self._display.say(f"{name} ({took})" + (f": {causes[0]}" if causes else ""), verdict)
        if verdict == "not-tested" and not any(
            item.get_closest_marker(marker) for item in self._steps if _name(item) == name for marker in _ONLY_BY_NAME
        ):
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
        if not self._begun or (self._refused and not self.session.warnings):
            return
        if any(self._problems()) or session.exitstatus == pytest.ExitCode.INTERRUPTED:
            session.exitstatus = pytest.ExitCode.TESTS_FAILED

    @pytest.hookimpl(wrapper=True)
    def pytest_unconfigure(self) -> Generator[None, object, object]:
        """Close the run last, whatever another plugin raises."""
        try:
            return (yield)
        finally:
            if self._begun:
                self._close()

    def _close(self) -> None:
        """Seal the run, send the last notice and print the closing lines. What a person must do at once comes last."""
        folder, lines, headline = self.request.folder, [], "the reports could not be written"
        if self._assessment:
            headline, *summary = self._logs.summary
            lines = [*summary, headline, f"Report: {self._page}"]
        try:
            self._logs.gather(list(self._problems()))
            if self._assessment:
                manifest.seal(folder)
        except (OSError, InputError) as error:
            lines.insert(0, f"The run could not be sealed: {error}")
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


def _name(item: pytest.Item) -> str:
    return item.name.removeprefix("test_")


def _is_procedure(item: pytest.Item) -> bool:
    return "bench" in getattr(item, "fixturenames", ())


def _is_radiated(item: pytest.Item) -> bool:
    return _declared(item).route == "radiated"


def _declared(item: pytest.Item) -> Procedure:
    marker = item.get_closest_marker("procedure")
    declared: Procedure = marker.args[0] if marker else Procedure()
    return declared


def _call(function: Callable[..., object], arguments: dict[str, object]) -> None:
    """pytest's own ways of ending a test leave no reading, so none of them can be taken for a result."""
    try:
        function(**arguments)
    except pytest.skip.Exception as error:
        raise NotTestedError(str(error)) from error
    except (AssertionError, pytest.fail.Exception) as error:
        raise BenchError(f"an assertion in the procedure failed: {error}") from error
